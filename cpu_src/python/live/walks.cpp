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
    turns_.give_at(++work_);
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
    turns_.give_at(work_ += kNodeWork);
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
    turns_.give_at(work_ += kNodeWork);
  }
  return generation;
}

int LiveGenerations::traverse(visitproc visit, void* arg) const {
  Py_VISIT(generation_.ptr());
  return traverse_all(visit, arg, rows_, seen_);
}

LiveLabeledEdges::LiveLabeledEdges(nb::handle rows, const nb::tuple& sources, u32 missing,
                                   bool directed, const nb::tuple& names)
    : rows_(rows, direct_),
      levels_(sources.size()),
      names_(names),
      end_(missing < sources.size() ? missing : UINT32_MAX),
      directed_(directed) {
  if (names.size() != kNone) throw std::invalid_argument("one name for each kind of edge");
  for (nb::handle source : sources) {
    Neighbor node = Neighbor::of(source);
    seen_.add(node, seen_.find(node));
  }
}

LiveLabeledEdges::Kind LiveLabeledEdges::kind_of(u32 rank) const {
  if (rank == SeenNodes::kUnseen) return kTree;
  if (levels_[rank] > levels_[scanned_]) return kForward;
  if (levels_[rank] == levels_[scanned_]) return directed_ || rank >= scanned_ ? kLevel : kNone;
  return directed_ ? kReverse : kNone;
}

nb::object LiveLabeledEdges::next() {
  while (scanned_ < std::min(seen_.size(), end_)) {
    turns_.give_at(++work_);
    PyObject* const tail = seen_.keys()[scanned_];
    if (!row_.is_open()) rows_.open(tail, seen_.hashes()[scanned_], row_);
    Neighbor head;
    if (!row_.next(head, direct_)) {
      row_.close();
      ++scanned_;
      continue;
    }
    const SeenNodes::Place place = seen_.find(head);
    const Kind kind = kind_of(place.rank);
    if (kind == kNone || !rows_.admit(tail, row_, head)) continue;
    if (kind == kTree) {
      levels_.push_back(levels_[scanned_] + 1);
      seen_.add(head, place);
    }
    head.hold();  // making a tuple may start a collection
    return own(PyTuple_Pack(3, tail, head.key, PyTuple_GET_ITEM(names_.ptr(), kind)));
  }
  return {};
}

int LiveLabeledEdges::traverse(visitproc visit, void* arg) const {
  Py_VISIT(names_.ptr());
  return traverse_all(visit, arg, rows_, seen_, row_);
}

AllPaths::AllPaths(const LiveSearch& search, u32 rank, nb::handle target)
    : labels_(search.labels().list(0, rank)), parents_(search.all_parents()), path_{{rank, 0}} {
  append(labels_, target);
}

nb::object AllPaths::next() {
  while (!path_.empty()) {
    auto& [rank, tried] = path_.back();
    if (rank == 0) {
      nb::object path = own(PyList_New(std::ssize(path_)));
      for (size_t i = path_.size(); const auto& step : path_)
        PyList_SET_ITEM(path.ptr(), --i, Py_NewRef(item(labels_, step.first)));
      path_.pop_back();
      return path;
    }
    if (tried == parents_.degree(rank))
      path_.pop_back();
    else
      path_.push_back({parents_[rank][tried++], 0});
  }
  return {};
}

int AllPaths::traverse(visitproc visit, void* arg) const {
  Py_VISIT(labels_.ptr());
  return 0;
}

nb::object path_by_turns(nb::handle successors, nb::handle predecessors, nb::handle source,
                         nb::handle target, nb::handle weight, bool multigraph, bool as_found) {
  LiveSearch ends[] = {{successors, nb::none(), UINT32_MAX},
                       {predecessors, nb::none(), UINT32_MAX}};
  for (int side : {0, 1}) {
    PyObject* const end = (side ? target : source).ptr();
    ends[side].stop_at(SIZE_MAX);
    ends[side].start({&end, 1});
    if (!weight.is_none()) ends[side].refuse_attribute(weight, multigraph);
  }
  if (are_equal(source.ptr(), target.ptr())) return joined_path(ends[0], 0, ends[1], 0, true);

  const auto has_fringe = [](const LiveSearch& end) { return end.scanned() < end.seen().size(); };
  size_t shortest = SIZE_MAX;
  u32 meeting[2] = {};
  bool found_forward = true;
  for (int side = 0; has_fringe(ends[0]) && has_fringe(ends[1]); side = !side) {
    LiveSearch &near = ends[side], &far = ends[!side];
    const u32 turn = near.scanned(), known = near.seen().size();
    if (far.rank_of(near, turn) < far.scanned())
      return joined_path(ends[0], meeting[0], ends[1], meeting[1], found_forward || !as_found);
    while (near.scanned() == turn) near.advance(UINT64_MAX, LiveSearch::Pause::parent);
    for (u32 rank = known; rank < near.seen().size(); ++rank) {
      const u32 there = far.rank_of(near, rank);
      if (there == SeenNodes::kUnseen) continue;
      const size_t length = near.layers().level_of(rank) + far.layers().level_of(there);
      if (length >= shortest) continue;
      shortest = length;
      meeting[side] = rank;
      meeting[!side] = there;
      found_forward = !side;
    }
  }
  return nb::none();
}

}  // namespace blest
