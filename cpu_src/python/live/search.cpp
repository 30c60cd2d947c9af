#include "python/live/search.hpp"

#include "python/gil.hpp"
#include "python/live/sieve.hpp"
#include "python/settings.hpp"

namespace blest {
namespace {

// A graph with fewer nodes stays in the cache, and prefetching slowed its searches.
constexpr Py_ssize_t kPrefetchFromNodes = 6000;
// In a graph of 100 nodes the sieve made searches slower, since nothing there waits for memory.
constexpr Py_ssize_t kSiftFromNodes = 2000;
// The nodes that the sieve takes at once. Fewer do not repay its set-up, and what it keeps of more
// would leave the cache.
constexpr u32 kFewestSifted = 8, kMostSifted = 1024;
constexpr u64 kMostSiftedEdges = 1 << 15;
// A smaller search is over before a thread has been started and woken.
constexpr u64 kThreadsFromWork = 1 << 14;

}  // namespace

void Turns::give(u64 work) {
  next_ = work + kInterval;
  unlocked([] {});
  answer_signals();
}

LiveSearch::LiveSearch(nb::handle rows, nb::handle more_rows, u32 depth, bool direct)
    : direct_(direct),
      rows_(rows, direct_),
      seen_(direct_),
      depth_(depth),
      stop_at_(rows_.most_nodes()) {
  if (!more_rows.is_none()) more_rows_.emplace(more_rows, direct_);
  parents_.reserve(32);
  starts_.reserve(8);
}

void LiveSearch::start(std::span<PyObject* const> sources) {
  scanned_ = first_rank_ = seen_.size();
  for (PyObject* source : sources) {
    Neighbor node = Neighbor::of(source);
    const SeenNodes::Place place = seen_.find(node);
    if (place.rank != SeenNodes::kUnseen && place.rank >= first_rank_) continue;
    parents_.push_back(0);
    seen_.add(node, place);
    work_ += kNodeWork;
  }
  starts_.assign({first_rank_});
  finish();
  done_ = !depth_ || sources.empty();
}

void LiveSearch::keep_all_parents() {
  keeps_all_parents_ = true;
  stop_at_ = SIZE_MAX;
}

void LiveSearch::refuse_attribute(nb::handle name, bool multigraph) {
  refused_attribute_ = nb::borrow(name);
  multigraph_ = multigraph;
  stop_at_ = SIZE_MAX;  // an edge between two nodes that were reached may be a shorter way
  if (done_) check_unread_rows();
}

bool LiveSearch::advance(u64 limit, Pause pause) {
  while (!done_) {
    turns_.give_at(work_);
    if (!row_.is_open()) {
      if (scanned_ == starts_.back()) {
        close_layer();
        if (pause >= Pause::layer) break;
        continue;
      }
      if (work_ >= limit) return false;
      if (can_sift(pause) && read_many_rows(limit)) continue;
      if (scanned_ >= prefetched_) prefetch_rows();
      (in_more_rows_ ? *more_rows_ : rows_)
          .open(seen_.keys()[scanned_], seen_.hashes()[scanned_], row_);
    }
    const u32 before = seen_.size();
    if (!read_row(std::min(limit, turns_.next()), pause)) {
      if (done_ || (pause == Pause::node && seen_.size() > before)) break;
      if (work_ >= limit) return false;
      continue;
    }
    row_.close();
    if (more_rows_ && (in_more_rows_ = !in_more_rows_)) continue;
    ++scanned_;
    if (seen_.size() == stop_at_ && !seeks_odd_cycle_) finish();
    if (pause >= Pause::parent) break;
  }
  return true;
}

bool LiveSearch::can_sift(Pause pause) const {
  const auto is_plain = [](const Rows& rows) {
    return rows.dict() && !rows.has_filters() && PyDict_GET_SIZE(rows.dict()) >= kSiftFromNodes;
  };
  return starts_.back() - scanned_ >= kFewestSifted && scanned_ >= sift_from_ && direct_ &&
         pause <= Pause::layer && !in_more_rows_ && is_plain(rows_) &&
         (!more_rows_ || is_plain(*more_rows_)) && !opposite_ && !refused_attribute_ &&
         !keeps_all_parents_ && !seeks_odd_cycle_;
}

// Does through the sieve what `read_row` would do for the next nodes of the layer, with the same
// work. Tells whether it did any.
bool LiveSearch::read_many_rows(u64 limit) {
  if (!threads_ && work_ >= kThreadsFromWork) threads_ = settings::threads();
  // The search may end at any row, so the sieve reads ahead no further than it has come.
  const u64 edges = std::min({(limit - work_) / (1 + kNodeWork), work_, kMostSiftedEdges});
  PyObject* const dicts[] = {rows_.dict(), more_rows_ ? more_rows_->dict() : nullptr};
  Sieve sieve({dicts, more_rows_ ? 2u : 1u}, seen_, first_rank_);
  const u32 before = scanned_;
  if (edges >= kFewestSifted * kNodeWork)
    sieve.sift(before, std::min(starts_.back(), before + kMostSifted), edges,
               std::max(threads_, 1));
  bool blocked = sieve.was_blocked();
  sieve.for_each([&](const Sieve::Sifted& row) {
    if (work_ + row.edges * (1 + kNodeWork) >= limit) return false;
    for (internals::Item item : row.unseen) {
      const auto place = seen_.find_plainly(item);
      if (!place) {  // `read_row` takes this row from its start, and finds the earlier items
                     // reached
        blocked = true;
        return false;
      }
      if (place->rank != SeenNodes::kUnseen && place->rank >= first_rank_) continue;
      parents_.push_back(scanned_);
      seen_.add(item, *place);
      work_ += kNodeWork;
    }
    work_ += row.edges;
    ++scanned_;
    if (seen_.size() == stop_at_) finish();
    return !done_;
  });
  seen_.copy_short_values();
  if (blocked || scanned_ == before) sift_from_ = scanned_ + kRowsAtOnce;
  return scanned_ > before;
}

// Tells whether it came to the end of the row.
bool LiveSearch::read_row(u64 limit, Pause pause) {
  const Rows& rows = in_more_rows_ ? *more_rows_ : rows_;
  PyObject* const node = seen_.keys()[scanned_];
  while (work_ < limit) {
    if (prefetched_) prefetch_in_row();
    Neighbor neighbor;
    if (!row_.next(neighbor, direct_)) return true;
    ++work_;
    if (refused_attribute_ && Rows::has_attribute(row_, neighbor, refused_attribute_, multigraph_))
        [[unlikely]]
      throw WeightFound();
    const SeenNodes::Place place = seen_.find(neighbor);
    if (place.rank != SeenNodes::kUnseen && place.rank >= first_rank_) {
      if (keeps_all_parents_ && place.rank >= starts_.back() && rows.admit(node, row_, neighbor))
        links_.emplace_back(place.rank, scanned_);
      if (!seeks_odd_cycle_ || place.rank < starts_.end()[-2] || place.rank >= starts_.back())
        continue;
      if (!(found_odd_cycle_ = rows.admit(node, row_, neighbor))) continue;
      finish();
      break;
    }
    if (!rows.admit(node, row_, neighbor)) continue;
    if (keeps_all_parents_) links_.emplace_back(seen_.size(), scanned_);
    parents_.push_back(scanned_);
    seen_.add(neighbor, place);
    work_ += kNodeWork;
    if (opposite_ && (met_rank_ = opposite_->seen_.find(neighbor).rank) != SeenNodes::kUnseen)
      finish();
    if (done_ || pause == Pause::node) break;
  }
  return false;
}

void LiveSearch::close_layer() {
  const bool empty = seen_.size() == starts_.back();
  finish();
  done_ = empty || layers().size() > depth_;
  if (done_ && refused_attribute_) check_unread_rows();
}

void LiveSearch::finish() {
  if (seen_.size() > starts_.back()) starts_.push_back(seen_.size());
  done_ = true;
}

// Six dependent fetches lead from a node to the marks of its neighbours. Each is made for many
// nodes before the next begins. These are only hints: the search itself reads everything again.
void LiveSearch::prefetch_rows() {
  for (const Rows* rows : {&rows_, more_rows_ ? &*more_rows_ : nullptr}) {
    PyObject* const dict = rows ? rows->dict() : nullptr;
    if (!dict || PyDict_GET_SIZE(dict) < kPrefetchFromNodes) continue;
    const u32 count = std::min(kRowsAtOnce, seen_.size() - scanned_);
    prefetched_ = scanned_ + count;
    if (count < 3) continue;
    nb::object found[kRowsAtOnce];
    PyObject* const* const nodes = seen_.keys() + scanned_;
    PyObject* guessed[kRowsAtOnce];
    if (direct_) internals::guess_values(dict, {nodes, count}, seen_.hashes() + scanned_, guessed);
    for (u32 i = 0; i < count; ++i)
      if (direct_)
        found[i] = nb::borrow(guessed[i]);
      else if (PyLong_CheckExact(nodes[i]) || PyUnicode_CheckExact(nodes[i]))
        found[i] = find_value(dict, nodes[i]);
    internals::Item items[kRowsAtOnce * Row::kPeekAhead], *end = items;
    for (const nb::object& row : std::span(found, count))
      if (row) internals::prefetch_table(row.ptr(), direct_);
    for (const nb::object& row : std::span(found, count)) {
      if (!row || !PyDict_CheckExact(row.ptr())) continue;
      const internals::Item* const full = end + Row::kPeekAhead;
      for (Py_ssize_t at = 0; end < full && internals::next_item(row.ptr(), at, *end, direct_);)
        ++end;
    }
    seen_.prefetch_all({items, end});
  }
}

// The same for the rest of a long row.
void LiveSearch::prefetch_in_row() {
  internals::Item item;
  if (!row_.peek(Row::kPeekAhead / 2, item, direct_)) return;
  seen_.prefetch_match(seen_.hash_at_hand(item));
  if (!row_.peek(Row::kPeekAhead + Row::kPeekAhead / 2, item, direct_)) return;
  internals::prefetch_key(item.key);
  seen_.prefetch_slot(item.hash);
}

void LiveSearch::prefetch_nodes(nb::handle nodes, Py_ssize_t& cursor) const {
  if (!PyDict_CheckExact(nodes.ptr()) || PyDict_GET_SIZE(nodes.ptr()) < kPrefetchFromNodes) return;
  internals::Item items[kRowsAtOnce], *end = items;
  while (end < std::end(items) && internals::next_item(nodes.ptr(), cursor, *end, direct_)) ++end;
  seen_.prefetch_all({items, end});
}

// Dijkstra's search also reads the rows of its last layer, where a weight of 0 would lead on.
void LiveSearch::check_unread_rows() {
  for (u32 rank = scanned_; rank < seen_.size(); ++rank) {
    if (rows_.row_has_attribute(seen_.keys()[rank], seen_.hashes()[rank], refused_attribute_,
                                multigraph_, work_))
      throw WeightFound();
    turns_.give_at(work_);
  }
}

u32 LiveSearch::rank_of(const LiveSearch& other, u32 rank) const {
  Neighbor node{{other.seen_.hashes()[rank], other.seen_.keys()[rank], nullptr}, {}, {}};
  return seen_.find(node).rank;
}

Adjacency LiveSearch::all_parents() const { return Adjacency::of_pairs(seen_.size(), links_); }

int LiveSearch::traverse(visitproc visit, void* arg) const {
  Py_VISIT(refused_attribute_.ptr());
  const int stop = more_rows_ ? more_rows_->traverse(visit, arg) : 0;
  return stop ? stop : traverse_all(visit, arg, rows_, row_, seen_);
}

nb::object joined_path(const LiveSearch& forward, u32 forward_rank, const LiveSearch& backward,
                       u32 backward_rank, bool forward_name) {
  std::vector<PyObject*> nodes{forward_name ? forward.seen().keys()[forward_rank]
                                            : backward.seen().keys()[backward_rank]};
  const auto add_ancestors = [&](const LiveSearch& end, u32 rank) {
    while (rank >= end.layers().start(1))
      nodes.push_back(end.seen().keys()[rank = end.parent(rank)]);
  };
  add_ancestors(forward, forward_rank);
  std::ranges::reverse(nodes);
  add_ancestors(backward, backward_rank);
  return ResultLabels(nodes.data(), nullptr, nullptr, false)
      .list(0, static_cast<u32>(nodes.size()));
}

}  // namespace blest
