#include "search/search.hpp"

#include <array>
#include <cstring>
#include <stdexcept>

#include "support/interrupts.hpp"
#include "support/prefetch.hpp"
#include "support/threads.hpp"

namespace blest {
namespace {

// The costs of a level, in slices pulled, of which one takes about 0.7 ns. Set so that estimates
// follow the times of single levels, in both directions, on the benchmark's graphs.
constexpr u64 kSetWork = 16;         // finding an active set's lanes
constexpr u64 kHitWork = 4;          // testing and marking a row that a slice hits
constexpr u64 kWordWork = 16;        // passing over 64 vertices bottom-up
constexpr double kShortcutWork = 4;  // trying one vertex's shortcuts
constexpr double kRowWork = 50;      // fetching its row when they fail
constexpr double kEdgeWork = 1.5;    // scanning one edge of that row

constexpr u64 kWorkPerThread = 1 << 16;  // about what a wake-up takes
constexpr int kMaxMarkingThreads = 8;    // each has a bitmap, and one thread merges them
// Sweeping a sparser level's bitmap costs more than queueing its sets.
constexpr u64 kLazyEdgesPerWord = 8;
// The edges of a list are counted only if it could hold this share of the graph's.
constexpr u64 kCountedShare = 32;
constexpr size_t kCountedRows = 512;  // a longer list is judged by a sample of at most so many
constexpr u64 kTasksPerThread = 16;
constexpr size_t kSetsAhead = 24;  // between a prefetch and its use
constexpr size_t kWordGrain = 256;
constexpr size_t kVertexGrain = 1 << 15;

// Baseline x86-64 has no instruction for this, and the library call is slow.
constexpr auto kBitsInByte = [] {
  std::array<u8, 256> bits{};
  for (u32 byte = 0; byte < 256; ++byte) bits[byte] = static_cast<u8>(std::popcount(byte));
  return bits;
}();

u8* bytes_of(Buffer<u64>& bitmap) { return reinterpret_cast<u8*>(bitmap.data()); }

Span* add_spans(Span* end, u32 first_lane, u32 lanes, u32 alpha) {
  for (; lanes > kSpanLanes; lanes -= kSpanLanes, first_lane += kSpanLanes)
    *end++ = {first_lane, kSpanLanes * kSlicesPerLane, static_cast<u16>(alpha)};
  *end = {first_lane, static_cast<u16>(lanes * kSlicesPerLane), static_cast<u16>(alpha)};
  return end + (lanes != 0);
}

// The edges of `vertex_lanes` lanes, each counted once for every frontier vertex of its set.
u64 estimate_edges(const Bvss& bvss, u64 vertex_lanes) {
  const auto slots = static_cast<double>(bvss.masks.size() + 1);
  return static_cast<u64>(static_cast<double>(vertex_lanes) * kSlicesPerLane / kSigma *
                          (static_cast<double>(bvss.out().edges()) / slots));
}

}  // namespace

Search::Search(std::shared_ptr<const CpuBvss> bvss, std::span<const u32> sources, u32 depth,
               int threads)
    : bvss_(std::move(bvss)), depth_(depth), threads_(std::max(threads, 1)) {
  for (u32 source : sources) bvss_->graph->check_vertex(source);
  scratch_ = bvss_->search_scratch.take(bvss_.get());
  u8* const visited = bytes_of(scratch_->visited);
  for (u32 source : sources) {
    if (!(visited[source / 8] >> source % 8 & 1)) sources_.push_back(source);
    visited[source / 8] |= static_cast<u8>(1 << source % 8);
  }
  add_list(sources_);
  intact_ = true;
}

Search::~Search() {
  if (!intact_) return;
  if (reached_ > bvss_->words() / 4)
    std::memset(scratch_->visited.data(), 0, scratch_->visited.bytes());
  else
    for (const Layer& layer : layers())
      for_each_set(layer, [&](u32 set, u32) { scratch_->visited[set / 8] = 0; });
  bvss_->search_scratch.keep(std::move(scratch_));
}

u64 Search::top_down_work() const {
  return frontier_sets_ * kSetWork + frontier_lanes_ * kSlicesPerLane + frontier().edges * kHitWork;
}

u64 Search::bottom_up_work() const {
  const u64 sweep = bvss_->words() * kWordWork;
  const u64 frontier_edges = frontier().edges + 1;
  const auto left = [](u64 all, u64 used) {
    return static_cast<double>(all - std::min(all, used));
  };
  const double vertices = left(bvss_->reachable, reached_);
  const double edges = std::max(vertices, left(bvss_->out().edges(), reached_edges_));
  // The chance that an edge into an unvisited vertex comes from the frontier.
  const double hit =
      static_cast<double>(frontier_edges) / (static_cast<double>(frontier_edges) + edges);
  const double rows = std::min(vertices * (1 - hit) * (1 - hit), edges / (kShortcuts + 1));
  return sweep + static_cast<u64>(vertices * kShortcutWork + rows * kRowWork +
                                  std::min(edges, rows / hit) * kEdgeWork);
}

void Search::advance(u64 budget, const std::function<bool()>& instead) {
  if (!intact_) throw std::logic_error("the search was interrupted");
  intact_ = false;
  CheckpointPacer pacer;
  const u64 start = work_, until = work_ + std::min(budget, UINT64_MAX - work_);
  while (!done_ && (work_ == start || work_ + next_work_ <= until)) {
    pacer.spend(next_work_ / 16);
    work_ += next_work_;
    if (!instead || !instead()) step();
  }
  intact_ = true;
}

void Search::step() {
  if (frontier().list) take_in_lists();
  if (next_is_bottom_up_)
    bottom_up(next_work_);
  else
    top_down();
  marked_layers_ = found_;
}

void Search::add_list(std::span<const u32> vertices) {
  const Adjacency& out = bvss_->out();
  u64 edges = 0;
  if (vertices.size() * bvss_->longest_row * kCountedShare < out.edges())
    edges = vertices.size() * out.edges() / out.n();
  else
    for (size_t i = 0, step = vertices.size() / kCountedRows + 1; i < vertices.size(); i += step)
      edges += step * out.degree(vertices[i]);
  push({vertices.data(), 0, 0, static_cast<u32>(vertices.size()), edges});
}

// Marks the vertices of the lists as visited, and turns the last into the kernel's frontier.
void Search::take_in_lists() {
  slices_ = &bvss_->slices();
  if (!scratch_->spans)
    scratch_->spans = Buffer<Span>(
        bvss_->sets() + slices_->masks.size() / kSlicesPerLane / kSpanLanes, Pages::small);
  u8* const visited = bytes_of(scratch_->visited);
  const Layer last = scratch_->layers[--found_];
  for (; marked_layers_ < found_; ++marked_layers_)
    for_each_set(layers()[marked_layers_],
                 [&](u32 set, u32 alpha) { visited[set] |= static_cast<u8>(alpha); });
  if (found_ == 0)  // the sources were marked to find their repeats
    for (u32 v : sources_) visited[v / 8] = 0;
  reached_ -= last.vertices;
  reached_edges_ -= last.edges;
  add_layer({last.list, last.vertices});
}

void Search::top_down() {
  SearchScratch& scratch = *scratch_;
  const Slices& bvss = *slices_;
  if (!frontier().entries) {
    Span* end = scratch.spans.data();
    for_each_set(frontier(), [&](u32 set, u32 alpha) {
      const u32 first = bvss.set_lanes[set];
      end = add_spans(end, first, bvss.set_lanes[set + 1] - first, alpha);
    });
    spans_ = static_cast<size_t>(end - scratch.spans.data());
  }
  const auto pull = [&](size_t begin, size_t end, int worker, u32* queue) {
    return steps().top_down(bvss.row_ids.data(), bvss.masks.data(), &scratch.spans[begin],
                            end - begin, scratch.visited.data(), scratch.next[worker].data(),
                            queue);
  };
  const u64 edges = frontier().edges;
  if (edges < kLazyEdgesPerWord * bvss_->words())
    return close_queued(pull(0, spans_, 0, scratch.queue.data()));

  // Each thread's bitmap is swept, so it must have more edges than words.
  const int most = threads_for(std::min(threads_, kMaxMarkingThreads), edges, 2 * bvss_->words());
  const int threads = threads_for(most, top_down_work(), kWorkPerThread);
  while (std::ssize(scratch.next) < threads) scratch.next.emplace_back(bvss_->words());
  parallel_ranges(threads, spans_, spans_ / (threads * kTasksPerThread) + kTasksPerThread,
                  [&](size_t begin, size_t end, int worker) { pull(begin, end, worker, nullptr); });
  close_marked(threads);
}

// Each thread closes the words that it has found, since they are in its own cache.
void Search::bottom_up(u64 work) {
  SearchScratch& scratch = *scratch_;
  const Shortcuts& shortcuts = bvss_->shortcuts();
  const int threads = threads_for(threads_, work, kWorkPerThread);
  u64* const layer = &scratch.bitmaps[words_used_];
  std::vector<Tally> parts(ceil_div(bvss_->words(), kWordGrain));
  parallel_ranges(threads, bvss_->words(), kWordGrain, [&](size_t begin, size_t end, int) {
    steps().bottom_up(rows_of(bvss_->in()), shortcuts, scratch.visited.data(), layer, begin, end);
    parts[begin / kWordGrain] =
        steps().close_layer(layer, scratch.visited.data(), layer, scratch.visited_after.data(),
                            slices_->set_lanes.data(), begin, end);
  });
  std::swap(scratch.visited, scratch.visited_after);
  ++bottom_up_levels_;
  Tally sum{};
  for (const Tally& part : parts)
    sum = {sum.vertices + part.vertices, sum.sets + part.sets,
           sum.lanes_by_vertex + part.lanes_by_vertex, sum.lanes_by_set + part.lanes_by_set};
  keep_bitmap(sum);
}

void Search::add_layer(std::span<const u32> vertices) {
  u8* const next = bytes_of(scratch_->next[0]);
  if (vertices.size() > bvss_->words()) {
    for (u32 v : vertices) next[v / 8] |= static_cast<u8>(1 << v % 8);
    return close_marked(1);
  }
  size_t queued = 0;
  for (u32 v : vertices) {
    scratch_->queue[queued] = v / 8;
    queued += next[v / 8] == 0;
    next[v / 8] |= static_cast<u8>(1 << v % 8);
  }
  close_queued(queued);
}

// Makes a thin layer of the queued sets, and clears only what was set.
void Search::close_queued(size_t queued) {
  u8* const next = bytes_of(scratch_->next[0]);
  u8* const visited = bytes_of(scratch_->visited);
  const u32* const queue = scratch_->queue.data();
  const u32* const set_lanes = slices_->set_lanes.data();
  Entry* const entries = &scratch_->entries[entries_used_];
  Span* spans = scratch_->spans.data();
  u64 all_lanes = 0, vertex_lanes = 0, hub_edges = 0;
  u32 vertices = 0;
  for (size_t i = 0; i < queued; ++i) {
    prefetch(set_lanes + queue[i + kSetsAhead]);
    const u32 set = queue[i], alpha = std::exchange(next[set], 0);
    const u32 first = set_lanes[set], lanes = set_lanes[set + 1] - first;
    const u32 members = kBitsInByte[alpha];
    visited[set] |= static_cast<u8>(alpha);
    entries[i] = {set, alpha};
    vertices += members;
    all_lanes += lanes;
    if (lanes <= kSpanLanes) [[likely]] {
      spans = add_spans(spans, first, lanes, alpha);
      vertex_lanes += lanes * members;
    } else {  // one hub may own the whole set, so an average will not do
      spans = add_spans(spans, first, lanes, alpha);
      for (u32 bits = alpha; bits; bits &= bits - 1)
        hub_edges += bvss_->out().degree(set * kSigma + std::countr_zero(bits));
    }
  }
  spans_ = static_cast<size_t>(spans - scratch_->spans.data());
  frontier_sets_ = queued;
  frontier_lanes_ = all_lanes;
  push({nullptr, std::exchange(entries_used_, entries_used_ + queued), static_cast<u32>(queued),
        vertices, hub_edges + estimate_edges(*slices_, vertex_lanes)});
}

// Makes a layer of what the first `bitmaps` of `next` hold.
void Search::close_marked(int bitmaps) {
  const size_t words = bvss_->words();
  u64* const next = scratch_->next[0].data();
  for (int other = 1; other < bitmaps; ++other) {
    u64* const theirs = scratch_->next[other].data();
    for (size_t w = 0; w < words; ++w) next[w] |= std::exchange(theirs[w], 0);
  }
  u64* const visited = scratch_->visited.data();
  const Tally tally = steps().close_layer(next, visited, &scratch_->bitmaps[words_used_], visited,
                                          slices_->set_lanes.data(), 0, words);
  std::fill_n(next, words, 0);
  keep_bitmap(tally);
}

// Makes a layer of the bitmap after those in use, or turns that into entries if it is sparse.
void Search::keep_bitmap(const Tally& tally) {
  const size_t words = bvss_->words();
  if (tally.vertices <= words) {
    u8* const next = bytes_of(scratch_->next[0]);
    size_t queued = 0;
    for_each_set_of(&scratch_->bitmaps[words_used_], [&](u32 set, u32 alpha) {
      next[set] = static_cast<u8>(alpha);
      scratch_->queue[queued++] = set;
    });
    return close_queued(queued);
  }
  frontier_sets_ = tally.sets;
  frontier_lanes_ = tally.lanes_by_set / 8;
  push({nullptr, std::exchange(words_used_, words_used_ + words), 0,
        static_cast<u32>(tally.vertices), estimate_edges(*slices_, tally.lanes_by_vertex / 8)});
}

void Search::push(const Layer& layer) {
  if (layer.vertices) scratch_->layers[found_++] = layer;
  reached_ += layer.vertices;
  reached_edges_ += layer.edges;
  done_ = !layer.vertices || layers().size() > depth_ || reached_ == bvss_->graph->n();
  if (done_) return;
  if (layer.list) {
    next_work_ = layer.vertices * kSetWork + layer.edges * kHitWork;
    next_is_bottom_up_ = false;
    return;
  }
  const u64 down = top_down_work() + 1;
  const u64 up = down > bvss_->words() * kWordWork ? bottom_up_work() : down;
  next_work_ = std::min(down, up);
  next_is_bottom_up_ = up < down;
}

void Search::paint(const Layer& layer, u32 value, void* marks, int width) const {
  if (layer.entries)
    steps().paint_entries(&scratch_->entries[layer.first], layer.entries, value, marks, width);
  else
    steps().paint_bitmap(&scratch_->bitmaps[layer.first], bvss_->words(), value, marks, width);
}

void Search::mark(const Layer& layer, u8* marks) const {
  if (!layer.list) return paint(layer, 1, marks, 1);
  for (u32 v : std::span(layer.list, layer.vertices)) marks[v] = 1;
}

void Search::write_levels(std::span<i32> out) {
  const Graph& graph = *bvss_->graph;
  if (out.size() != graph.n()) throw std::invalid_argument("one level for each node");
  if (reached_ <= graph.n() / 16 || std::ranges::any_of(layers(), &Layer::list)) {
    std::ranges::fill(out, -1);
    for (size_t level = 0; level < layers().size(); ++level)
      for_each_vertex(layers()[level],
                      [&](u32 v) { out[graph.permutation()[v]] = static_cast<i32>(level); });
    return;
  }
  // Undoing the permutation reads at random, so it reads the narrowest array that holds the levels.
  const int width = layers().size() <= UINT8_MAX ? 1 : layers().size() <= UINT16_MAX ? 2 : 4;
  const size_t words = bvss_->words(), bytes = words * 64 * width;
  if (scratch_->marks.bytes() < bytes) scratch_->marks = Buffer<u32>(bytes / sizeof(u32));
  void* const marks = scratch_->marks.data();
  std::memset(marks, 0, bytes);
  u32 value = 0;
  for (const Layer& layer : layers()) paint(layer, ++value, marks, width);
  parallel_ranges(threads_for(threads_, graph.n(), 2 * kVertexGrain), graph.n(), kVertexGrain,
                  [&](size_t begin, size_t end, int) {
                    steps().read_levels(marks, width, &graph.vertex_of()[begin], end - begin,
                                        &out[begin]);
                  });
}

}  // namespace blest
