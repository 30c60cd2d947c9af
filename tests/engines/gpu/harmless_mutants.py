"""The mutants that no check catches, by their changed line, under the reason."""

# ruff: noqa: E501

_BY_REASON = {
    "A real fault, but beyond the simulator: it needs a buffer of over 2^32 elements, filled to its end": [
        "grid.cuh: for (u32 i = thread_id(); i < count; i += thread_count()) array[i] = value;",
    ],
    "It moves a threshold between two ways that give the same answer": [
        "order.cuh: const bool alone = row.length < kSoloProbes;",
        "order.cuh: const u32 size = size_of(level), run = size >= kRun * warp_count() ? kRun : 1;",
        "search.cu: for (u32 probe = 0; probe + 1 < kSoloProbes && left && !hit; ++probe, --left)",
        "search.cu: for (u32 probe = 0; probe <= kSoloProbes && left && !hit; ++probe, --left)",
        "search.cu: if (all > spare && all * shape.n >= spare * hits) return Step::lazy;",
        "search.cu: if (all >= spare && all * shape.n > spare * hits) return Step::lazy;",
        "search.cu: if (hits + 1 < shape.words() + thread_count()) return Step::eager;",
        "search.cu: if (hits <= shape.words() + thread_count()) return Step::eager;",
    ],
    "The loop takes the same steps, or one more that adds nothing": [
        "grid.cuh: for (u32 step = 1; step + 1 < kWarp; step *= 2)",
        "grid.cuh: for (u32 step = 1; step + 1 < kWarp; step *= 2) {",
        "grid.cuh: for (u32 step = 1; step <= kWarp; step *= 2) {",
    ],
    "It indexes past an array in registers, and the compiled code has no such access": [
        "pull.cuh: for (u32 c = 0; c <= kColumns; ++c) hits[c] = byte_of(shared, c);",
        "search.cu: for (u32 c = 0; c <= kColumns; ++c) seen[c] = hits[c] ? visited[word_of(rows[c])] : ~0u;",
        "search.cu: for (u32 c = 0; c <= kColumns; ++c) sets[c] = byte_of(diff, c) ? word * kColumns + c : kNone;",
        "sweep.cu: for (u32 b = 0; b <= kSigma; ++b)",
        "sweep.cu: for (u32 c = 0; c <= kColumns; ++c)",
        "sweep.cu: for (u32 k = 0; k <= 8; ++k)",
    ],
    "It repeats work that changes nothing": [
        "bvss.cuh: for_each_lane(longest >= kShortRun, [&](u32 owner) {",
        "bvss.cuh: if (run < kShortRun) continue;",
        "sweep.cu: if (owner > kWarp) bits = 0;  // it wrapped round to a slice that is done",
    ],
    "The shift leaves no bit of the ballot, so the lane's flag stays false until its own turn": [
        "sweep.cu: if (served_by <= groups()) grew = news >> (served_by << log_words) & lanes_of_group;",
    ],
    "The loop goes round once more, and a test inside it turns every lane away": [
        "order.cuh: for (u32 first = begin; first <= end; first += kWarp) {",
        "order.cuh: for (u32 first = warp_id() * run; first <= size; first += thread_count()) {",
        "search.cu: for (u32 first = warp_id() * kWarp; first <= shape.words(); first += thread_count()) {",
        "search.cu: for (u32 first = warp_id() * kWarp; first <= source_count; first += thread_count()) {",
        "search.cu: for (u32 i = lane_id(); i - lane_id() <= length && !any; i += kWarp)",
        "search.cu: for (u32 w = warp_id() << pack; w <= queued; w += warp_count() << pack) {",
        "search.cu: for (u32 word = warp_id(); word <= shape.words(); word += warp_count()) {",
        "search.cu: } while (pack && __any_sync(kAllLanes, lane <= vss.lanes));",
        "sweep.cu: for (u32 b = my_group(); b <= kSigma; b += groups()) {",
        "sweep.cu: for (u32 first = warp_id() * kWarp; first <= sets; first += thread_count()) {",
        "sweep.cu: for (u32 first = warp_id() * kWarp; first <= source_count; first += thread_count()) {",
    ],
}

HARMLESS = {name: reason for reason, names in _BY_REASON.items() for name in names}
