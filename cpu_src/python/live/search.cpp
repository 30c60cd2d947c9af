#include "python/live/search.hpp"

#include "python/gil.hpp"

namespace blest {
namespace {

// A graph with fewer nodes stays in the cache, and prefetching slowed its searches.
constexpr Py_ssize_t kPrefetchFromNodes = 6000;
// Rows whose fetches overlap.
constexpr u32 kRowsAtOnce = 32;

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
    internals::guess_values(dict, {seen_.keys() + scanned_, count}, seen_.hashes() + scanned_,
                            found, direct_);
    internals::Item items[kRowsAtOnce * Row::kPeekAhead], *end = items;
    for (const nb::object& row : std::span(found, count))
      if (row) internals::prefetch_table(row.ptr(), direct_);
    for (const nb::object& row : std::span(found, count)) {
      if (!row || !PyDict_CheckExact(row.ptr())) continue;
      const internals::Item* const full = end + Row::kPeekAhead;
      for (Py_ssize_t at = 0; end < full && internals::next_item(row.ptr(), at, *end, direct_);)
        internals::prefetch_key(end++->key);
    }
    for (internals::Item& item : std::span(items, end))
      seen_.prefetch_slot(item.hash = hash_at_hand(item));
    for (const internals::Item& item : std::span(items, end)) seen_.prefetch_match(item.hash);
  }
}

// The same for the rest of a long row.
void LiveSearch::prefetch_in_row() {
  internals::Item item;
  if (!row_.peek(Row::kPeekAhead / 2, item, direct_)) return;
  seen_.prefetch_match(hash_at_hand(item));
  if (!row_.peek(Row::kPeekAhead + Row::kPeekAhead / 2, item, direct_)) return;
  internals::prefetch_key(item.key);
  seen_.prefetch_slot(item.hash);
}

// -1 where it would take Python code.
Py_hash_t LiveSearch::hash_at_hand(const internals::Item& item) const {
  const Py_hash_t hash = item.hash != -1 ? item.hash : internals::stored_hash(item.key, direct_);
  const bool plain = hash == -1 && (PyUnicode_CheckExact(item.key) || PyLong_CheckExact(item.key));
  return plain ? hash_of(item.key) : hash;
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
