#include "python/live/jobs.hpp"

#include "python/live/walks.hpp"
#include "python/results/builders.hpp"

namespace blest {

LiveTraversal::LiveTraversal(nb::handle rows, const nb::tuple& sources, u32 depth)
    : LiveSearch(rows, nb::none(), depth) {
  start({PySequence_Fast_ITEMS(sources.ptr()), sources.size()});
  next_rank_ = seen().size();
}

void LiveTraversal::give(Items items) {
  items_ = items;
  if (items == Items::layers) stop_at(SIZE_MAX);  // the caller may add nodes between two layers
}

template <class Ready>
bool LiveTraversal::search_until(Pause pause, Ready ready) {
  while (!ready())
    if ((exhausted = done()) || !advance(limit, pause)) return ready();
  return true;
}

nb::object LiveTraversal::next() {
  nb::object item = items_ == Items::layers     ? next_layer()
                    : items_ == Items::families ? next_family()
                                                : next_edge();
  given += item.is_valid();
  return item;
}

nb::object LiveTraversal::next_layer() {
  if (last_layer_ && !last_layer_changed_) {
    const std::span now(PySequence_Fast_ITEMS(last_layer_.ptr()), nb::len(last_layer_));
    PyObject* const* const keys = seen().keys();
    last_layer_changed_ = !std::equal(now.begin(), now.end(), keys + layers().start(given - 1),
                                      keys + layers().start(given));
    if (!last_layer_changed_) last_layer_.reset();
  }
  if ((exhausted = last_layer_changed_)) return {};
  if (!search_until(Pause::layer, [&] { return given < layers().size(); })) return {};
  return last_layer_ = labels().list(layers().start(given), layers().start(given + 1));
}

nb::object LiveTraversal::next_edge() {
  if (!search_until(Pause::node, [&] { return next_rank_ < seen().size(); })) return {};
  PyObject *const tail = seen().keys()[parent(next_rank_)], *const head = seen().keys()[next_rank_];
  ++next_rank_;
  return items_ == Items::edges ? pair(tail, head) : pair(head, tail);
}

nb::object LiveTraversal::next_family() {
  const auto complete = [&] {
    return next_rank_ < seen().size() && parent(next_rank_) < scanned();
  };
  if (!search_until(Pause::parent, complete)) return {};
  const u32 first = next_rank_;
  while (next_rank_ < seen().size() && parent(next_rank_) == parent(first)) ++next_rank_;
  return pair(seen().keys()[parent(first)], labels().list(first, next_rank_));
}

nb::object LiveTraversal::members(size_t first, std::optional<size_t> last) const {
  const size_t end = std::min(last.value_or(SIZE_MAX), layers().size());
  ResultLabels found = labels();
  return layer_set(found, layers(), std::min(first, end), end);
}

std::vector<u32> LiveTraversal::layer_sizes() const {
  std::vector<u32> sizes;
  for (size_t level = 0; level < layers().size(); ++level)
    sizes.push_back(layers().start(level + 1) - layers().start(level));
  return sizes;
}

u32 LiveTraversal::find(nb::handle node) const {
  Neighbor wanted = Neighbor::of(node);
  return seen().find(wanted).rank;
}

bool LiveTraversal::run_to(nb::handle target, bool as_dijkstra) {
  u32 rank;
  while ((rank = find(target)) == SeenNodes::kUnseen && !done()) advance(UINT64_MAX, Pause::layer);
  if (rank == SeenNodes::kUnseen) return false;
  while (as_dijkstra && scanned() < rank && !done()) advance(UINT64_MAX, Pause::parent);
  return true;
}

nb::object LiveTraversal::path_to(nb::handle target) const {
  const u32 rank = find(target);
  return rank == SeenNodes::kUnseen ? nb::none() : joined_path(*this, rank, *this, 0, true);
}

nb::object LiveTraversal::paths_to(nb::handle target) const {
  const u32 rank = find(target);
  return rank == SeenNodes::kUnseen ? nb::none() : nb::cast(AllPaths(*this, rank, target));
}

nb::object LiveTraversal::parents_of(nb::handle node) const {
  const u32 rank = find(node);
  if (rank == SeenNodes::kUnseen) return nb::none();
  ResultLabels found = labels();
  return nb::make_tuple(parent_list(found, all_parents()[rank]), layers().level_of(rank));
}

int LiveTraversal::traverse(visitproc visit, void* arg) const {
  Py_VISIT(last_layer_.ptr());
  return LiveSearch::traverse(visit, arg);
}

LivePath::LivePath(nb::handle successors, nb::handle predecessors, nb::handle source,
                   nb::handle target)
    : ends_{{successors, nb::none(), UINT32_MAX}, {predecessors, nb::none(), UINT32_MAX}},
      same_ends_(are_equal(target.ptr(), source.ptr())) {
  for (int side : {0, 1}) {
    PyObject* const end = (side ? target : source).ptr();
    ends_[side].start({&end, 1});
    ends_[side].meet(ends_[!side]);
  }
}

bool LivePath::run(u64 limit) {
  const auto fringe = [&](int side) { return ends_[side].seen().size() - ends_[side].scanned(); };
  while (!same_ends_ && !ends_[0].done() && !ends_[1].done()) {
    if (!in_layer_) side_ = fringe(0) > fringe(1);
    const u64 left = limit - std::min(limit, ends_[!side_].work());
    if ((in_layer_ = !ends_[side_].advance(left, LiveSearch::Pause::layer))) return false;
  }
  return true;
}

// The node where the two meet bears the name under which it was found.
nb::object LivePath::path() const {
  if (same_ends_) return joined_path(ends_[0], 0, ends_[1], 0, true);
  u32 ranks[2];
  ranks[side_] = ends_[side_].seen().size() - 1;
  ranks[!side_] = ends_[side_].met_rank();
  if (ranks[!side_] == SeenNodes::kUnseen) return nb::none();
  return joined_path(ends_[0], ranks[0], ends_[1], ranks[1], !side_);
}

int LivePath::traverse(visitproc visit, void* arg) const {
  return traverse_all(visit, arg, ends_[0], ends_[1]);
}

LiveComponents::LiveComponents(nb::handle rows, nb::handle more_rows, nb::handle nodes,
                               size_t count, bool counts_down, bool first_only)
    : search_(rows, more_rows, UINT32_MAX),
      nodes_(nb::borrow(nodes)),
      roots_(iterator_of(nodes)),
      count_(count),
      counts_down_(counts_down),
      first_only_(first_only) {}

// False at the limit.
bool LiveComponents::find_one(u64 work) {
  const SeenNodes& seen = search_.seen();
  while (search_.done()) {
    if (passed_++ % kRowsAtOnce == 0) search_.prefetch_nodes(nodes_, prefetch_cursor_);
    const nb::object root = next_of(roots_);
    if ((done_ = !root)) return true;
    Neighbor node = Neighbor::of(root);
    if (passed_ % 65536 == 0) answer_signals();
    if (seen.find(node).rank != SeenNodes::kUnseen) continue;
    search_.stop_at(seen.size() + count_ - (counts_down_ ? seen.distinct() : 0));
    search_.start({&node.key, 1});
  }
  if (!search_.advance(work)) return false;
  ends_.push_back(seen.size());
  return true;
}

bool LiveComponents::run(u64 work) {
  const auto has_all = [&] { return first_only_ ? found() : search_.seen().distinct() == count_; };
  while (!done_ && !found_odd_cycle() && !(search_.done() && has_all()))
    if (!find_one(work)) return false;
  return done_ = true;
}

nb::object LiveComponents::next() {
  if (given == found() && !done_ && !find_one(limit)) return {};
  if ((exhausted = given == found())) return {};
  ResultLabels labels = search_.labels();
  ++given;
  return node_set(labels, ends_[given - 1], ends_[given]);
}

int LiveComponents::traverse(visitproc visit, void* arg) const {
  Py_VISIT(nodes_.ptr());
  Py_VISIT(roots_.ptr());
  return search_.traverse(visit, arg);
}

}  // namespace blest
