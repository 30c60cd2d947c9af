#include "python/live/walks.hpp"

namespace blest {

LiveStrongComponents::LiveStrongComponents(nb::handle rows, nb::handle nodes, size_t count,
                                           bool first_only)
    : rows_(rows, direct_), roots_(iterator_of(nodes)), count_(count), first_only_(first_only) {}

void LiveStrongComponents::enter(const Neighbor& node, SeenNodes::Place place) {
  const u32 rank = seen_.size();
  lowest_.push_back(rank);
  seen_.add(node, place);
  Row row;
  rows_.open(seen_.keys()[rank], node.hash, row);
  path_.push_back({rank, std::move(row)});
  work_ += kNodeWork;
}

// Tells whether the node that it leaves closes a component.
bool LiveStrongComponents::leave() {
  const Frame frame = std::move(path_.back());
  path_.pop_back();
  if (lowest_[frame.rank] < frame.rank) {
    finished_.push_back(frame.rank);
    lowest_[path_.back().rank] = std::min(lowest_[path_.back().rank], lowest_[frame.rank]);
    return false;
  }
  members_.push_back(frame.rank);
  for (; !finished_.empty() && finished_.back() > frame.rank; finished_.pop_back())
    members_.push_back(finished_.back());
  for (size_t i = ends_.back(); i < members_.size(); ++i) lowest_[members_[i]] = kAssigned;
  ends_.push_back(static_cast<u32>(members_.size()));
  return true;
}

void LiveStrongComponents::take_the_rest() {
  members_.insert(members_.end(), finished_.begin(), finished_.end());
  for (const Frame& frame : path_) members_.push_back(frame.rank);
  ends_.push_back(static_cast<u32>(members_.size()));
  done_ = true;
}

// False at the limit.
bool LiveStrongComponents::find_one(u64 limit) {
  while (!done_) {
    if (work_ >= limit) return false;
    gil_.share_at(++work_);
    if (path_.empty()) {
      const nb::object root = next_of(roots_);
      if ((done_ = !root)) break;
      Neighbor node = Neighbor::of(root);
      if (const auto place = seen_.find(node); place.rank == SeenNodes::kUnseen) enter(node, place);
      continue;
    }
    Frame& top = path_.back();
    Neighbor head;
    if (!top.row.next(head, direct_)) {
      if (leave()) break;
      continue;
    }
    const SeenNodes::Place place = seen_.find(head);
    const bool unseen = place.rank == SeenNodes::kUnseen;
    if (!unseen && lowest_[place.rank] >= lowest_[top.rank]) continue;
    if (!rows_.admit(seen_.keys()[top.rank], top.row, head)) continue;
    if (unseen) {
      enter(head, place);
      continue;
    }
    lowest_[top.rank] = lowest_[place.rank];
    if (ends_early && lowest_[top.rank] == path_.front().rank && seen_.size() == count_)
      take_the_rest();
  }
  return true;
}

bool LiveStrongComponents::run(u64 work) {
  while (!done_ && !(first_only_ && found()))
    if (!find_one(work)) return false;
  return true;
}

nb::object LiveStrongComponents::next() {
  if (given_ == found()) find_one(UINT64_MAX);
  if (given_ == found()) return {};
  nb::object set = own(PySet_New(nullptr));
  for (u32 i = ends_[given_]; i < ends_[given_ + 1]; ++i)
    add_to_set(set, seen_.keys()[members_[i]]);
  ++given_;
  return set;
}

int LiveStrongComponents::traverse(visitproc visit, void* arg) const {
  Py_VISIT(roots_.ptr());
  for (const Frame& frame : path_)
    if (const int stop = frame.row.traverse(visit, arg)) return stop;
  return traverse_all(visit, arg, rows_, seen_);
}

LiveGenerations::LiveGenerations(nb::handle successors, nb::handle predecessors, nb::handle nodes)
    : rows_(successors, direct_) {
  const Rows into(predecessors, direct_);
  const nb::object all = iterator_of(nodes);
  while (const nb::object label = next_of(all)) {
    Neighbor node = Neighbor::of(label);
    in_degrees_.push_back(static_cast<u32>(into.degree(node.key, node.hash)));
    seen_.add(node, seen_.find(node));
    if (in_degrees_.back())
      ++waiting_;
    else
      append(generation_, label);
    gil_.share_at(work_ += kNodeWork);
  }
}

nb::object LiveGenerations::next() {
  constexpr char kChanged[] = "Graph changed during iteration";
  if (!generation_.size()) return {};
  const nb::list generation = std::exchange(generation_, nb::list());
  for (nb::handle node : generation) {
    Row row;
    try {
      rows_.open(node.ptr(), hash_of(node.ptr()), row);
    } catch (const nb::python_error& error) {
      if (error.matches(PyExc_KeyError)) throw std::runtime_error(kChanged);
      throw;
    }
    for (;; ++work_) {
      Neighbor child;
      if (!row.next(child, direct_)) break;
      if (!rows_.admit(node.ptr(), row, child)) continue;
      const u32 rank = seen_.find(child).rank;
      if (rank == SeenNodes::kUnseen || !in_degrees_[rank]) throw std::runtime_error(kChanged);
      if (--in_degrees_[rank]) continue;
      append(generation_, child.key);
      --waiting_;
    }
    gil_.share_at(work_ += kNodeWork);
  }
  return generation;
}

int LiveGenerations::traverse(visitproc visit, void* arg) const {
  Py_VISIT(generation_.ptr());
  return traverse_all(visit, arg, rows_, seen_);
}

}  // namespace blest
