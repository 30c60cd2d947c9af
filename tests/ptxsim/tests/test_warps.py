"""Instructions that lanes execute together, and warps whose lanes have parted."""

import functools
import operator

import numpy as np
import pytest

from tests.ptxsim import SCHEDULES
from tests.ptxsim.tests.harness import run, stops, words

LANES = range(32)
MMA = (
    "mma.sync.aligned.m8n8k128.row.col.s32.b1.b1.s32.{}.popc"
    " {{%r2, %r3}}, {{%r0}}, {{%r1}}, {{%r2, %r3}};"
)
every_schedule = pytest.mark.parametrize("schedule", SCHEDULES)


def mask(lanes):
    return sum(1 << lane for lane in lanes)


@every_schedule
@pytest.mark.parametrize("operation", ["and", "xor"])
def test_mma_is_the_matrix_product(schedule, operation):
    generator = np.random.default_rng(len(schedule))
    a, b = generator.integers(0, 2, (8, 128)), generator.integers(0, 2, (128, 8))
    c = generator.integers(-1000, 1000, (8, 8))
    d = c + (a @ b if operation == "and" else a @ (1 - b) + (1 - a) @ b)
    weights = 2 ** np.arange(32)
    fragments, expected = [], []
    for g, t in (divmod(lane, 4) for lane in LANES):
        k, columns = slice(32 * t, 32 * t + 32), slice(2 * t, 2 * t + 2)
        fragments.append([a[g, k] @ weights, b[k, g] @ weights, *c[g, columns]])
        expected.append(d[g, columns])
    body = f"""ld.global.v4.u32 {{%r0, %r1, %r2, %r3}}, [%src];
        {MMA.format(operation)}
        st.global.v2.u32 [%dst], {{%r2, %r3}};"""
    out, counts = run(body, np.array(fragments).astype("u4"), stride=16, schedule=schedule)
    np.testing.assert_array_equal(out.view("i4").reshape(32, 4)[:, :2], expected)
    assert counts.mma == 1


@pytest.mark.parametrize("width", [32, 8])
@pytest.mark.parametrize("b", [0, 1, 5, 19])
@pytest.mark.parametrize("mode", ["up", "down", "bfly", "idx"])
def test_shuffles_behave_as_the_cuda_intrinsics(mode, b, width):
    expected = []
    for lane in LANES:
        first = lane - lane % width
        source = {"up": lane - b, "down": lane + b, "bfly": lane ^ b, "idx": first + b % width}[
            mode
        ]
        valid = (0 if mode == "bfly" else first) <= source < first + width
        expected.append(100 + source if valid else lane)
    c = (32 - width) << 8 | (0 if mode == "up" else 31)
    body = f"""mov.u32 %r0, %t;
        shfl.sync.{mode}.b32 %r0|%p0, %r0, {b}, {c}, -1;
        @%p0 add.u32 %r0, %r0, 100;"""
    assert words(body) == expected


def test_a_shuffle_from_an_absent_lane_gets_garbage():
    assert words("shfl.sync.idx.b32 %r0, 7, 20, 31, 0xffff;", block=16) == [0xBAD4BAD5] * 16


@pytest.mark.parametrize("limit", [0, 9, 32])
def test_votes(limit):
    test = f"setp.lt.u32 %p1, %t, {limit};"
    outcomes = {"all": limit == 32, "any": limit > 0, "uni": limit != 9}
    for mode, outcome in outcomes.items():
        body = f"{test} vote.sync.{mode}.pred %p0, %p1, -1; selp.u32 %r0, 1, 0, %p0;"
        assert words(body) == [outcome] * 32
    assert words(f"{test} vote.sync.ballot.b32 %r0, !%p1, -1;") == [mask(LANES[limit:])] * 32


def test_match():
    body = "rem.u32 %r1, %t, 3; mov.b64 %d1, {0, %r1}; match.any.sync.b64 %r0, %d1, -1;"
    assert words(body) == [mask(LANES[lane % 3 :: 3]) for lane in LANES]
    assert words("match.all.sync.b32 %r0|%p0, %t, -1; @%p0 mov.u32 %r0, 1;") == [0] * 32
    assert words("match.all.sync.b32 %r0|%p0, 5, -1; @!%p0 mov.u32 %r0, 1;") == [mask(LANES)] * 32


@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("add.s32", operator.add),
        ("min.s32", min),
        ("max.u32", lambda a, b: max(a % 2**32, b % 2**32)),
        ("and.b32", operator.and_),
        ("or.b32", operator.or_),
        ("xor.b32", operator.xor),
    ],
)
def test_redux(name, model):
    values = [(lane * lane - 300) * 6 + 1 for lane in LANES]
    body = f"ld.global.u32 %r1, [%src]; redux.sync.{name} %r0, %r1, -1;"
    assert words(body, np.array(values, "i4")) == [functools.reduce(model, values) % 2**32] * 32


@every_schedule
def test_each_half_of_a_warp_may_name_only_itself(schedule):
    body = """setp.lt.u32 %p0, %t, 16;
        selp.u32 %r1, 0xffff, 0xffff0000, %p0;
        redux.sync.add.u32 %r0, %t, %r1;"""
    assert words(body, schedule=schedule) == [sum(LANES[:16])] * 16 + [sum(LANES[16:])] * 16


@every_schedule
def test_a_sync_waits_for_lanes_in_a_loop_laid_out_after_it(schedule):
    body = """mov.u32 %r1, 0;
        bra count;
    gather:
        redux.sync.add.u32 %r0, %r1, -1;
        bra end;
    count:
        setp.eq.u32 %p0, %r1, %t;
        @%p0 bra gather;
        add.u32 %r1, %r1, 1;
        bra count;
    end:"""
    assert words(body, schedule=schedule) == [sum(LANES)] * 32


@every_schedule
def test_lanes_may_meet_at_different_copies_of_a_shuffle(schedule):
    body = """setp.lt.u32 %p0, %t, 16;
        @%p0 bra low;
        shfl.sync.bfly.b32 %r0, 2, 16, 31, -1;
        bra end;
    low:
        shfl.sync.bfly.b32 %r1, 1, 16, 31, -1;
        add.u32 %r0, %r1, 10;
    end:"""
    assert words(body, schedule=schedule) == [12] * 16 + [1] * 16


PARTING = """setp.lt.u32 %p0, %t, 5;
    @%p0 bra few;
    activemask.b32 %r1;
join:
    activemask.b32 %r2;
    st.global.v2.u32 [%dst], {%r1, %r2};
    ret;
few:
    @!%p0 trap;
    activemask.b32 %r1;
    bra join;"""


@pytest.mark.parametrize("schedule", [name for name in SCHEDULES if name != "divergent"])
def test_lanes_rejoin_after_a_branch(schedule):
    out, _ = run(PARTING, stride=8, schedule=schedule)
    assert out[::2].tolist() == [mask(LANES[:5])] * 5 + [mask(LANES[5:])] * 27
    assert out[1::2].tolist() == [mask(LANES)] * 32


def test_the_divergent_schedule_does_not_rejoin_them():
    out, _ = run(PARTING, stride=8, schedule="divergent")
    assert mask(LANES) not in out[1::2]


@every_schedule
def test_a_lane_may_spin_until_its_neighbour_has_passed_the_join(schedule):
    body = """setp.eq.u32 %p0, %t, 1;
        @%p0 bra join;
    spin:
        ld.volatile.global.u32 %r0, [%out];
        setp.eq.u32 %p1, %r0, 0;
        @%p1 bra spin;
    join:
        red.global.add.u32 [%out], 1;"""
    assert run(body, schedule=schedule)[0][0] == 32


@every_schedule
def test_block_barriers_reduce(schedule):
    def reduced(form, limit):
        result = "%r0" if form == "popc.u32" else "%p0"
        body = f"setp.lt.u32 %p1, %t, {limit}; bar.red.{form} {result}, 0, %p1;"
        body += "selp.u32 %r0, 1, 0, %p0;" * (result == "%p0")
        return set(words(body, block=70, schedule=schedule))

    assert reduced("popc.u32", 45) == {45}
    assert [reduced("and.pred", 69), reduced("and.pred", 70)] == [{0}, {1}]
    assert [reduced("or.pred", 0), reduced("or.pred", 1)] == [{0}, {1}]


@every_schedule
@pytest.mark.parametrize(
    "line",
    [
        "bar.warp.sync -1;",
        "shfl.sync.idx.b32 %r0, %t, 0, 31, -1;",
        "vote.sync.ballot.b32 %r0, %p0, -1;",
        MMA.format("and"),
        "bar.sync 0;",
    ],
)
def test_a_sync_that_one_lane_skips_stops_the_kernel(line, schedule):
    with stops("sync", line):
        run(f"setp.eq.u32 %p0, %t, 39;\n@%p0 bra end;\n{line}\nend:", block=64, schedule=schedule)


def either(first, second, limit=16):
    return f"setp.lt.u32 %p0, %t, {limit};\n@%p0 {first}\n@!%p0 {second}"


@pytest.mark.parametrize(
    ("body", "saying"),
    [
        ("bar.warp.sync 0xfffffffe;", "not in its member mask"),
        (either("bar.warp.sync -1;", "bar.warp.sync 0xffff0001;"), "waits for lanes"),
        (either("bar.warp.sync -1;", "vote.sync.any.pred %p1, %p0, -1;"), "waits for lanes"),
        (either("bar.warp.sync -1;", "barrier.sync 0;"), "waits for lanes 0xffff0000"),
        (either(MMA.format("and"), MMA.format("and")), "waits for lanes"),
        (either("bar.sync 0;", "bar.sync 0;"), "other lanes wait"),
        (either("barrier.sync 0;", "barrier.sync 1;"), "another barrier"),
    ],
)
def test_lanes_that_disagree_about_a_sync_stop_the_kernel(body, saying):
    with stops("sync", "sync", saying):
        run(body)


def test_an_unaligned_barrier_may_be_reached_in_two_places():
    assert run(either("barrier.sync 0;", "barrier.sync 0;"))[1].block_barriers == 1


def test_mma_needs_a_whole_warp():
    with stops("sync", "mma"):
        run(MMA.format("and"), block=31)
