// The live search: NetworkX's breadth-first search, step for step, on the graph's own dicts.
//
// It reads a row when NetworkX would and keeps only what it has reached, so it is never stale and
// costs what it touches. It can stop at any edge and go on later. Its work is the edges that it
// has read, with kNodeWork more for each node that it has found.
#pragma once

#include "python/live/seen.hpp"
#include "python/results/labels.hpp"
#include "python/slots.hpp"

namespace blest {

// Finding a node, and later its row, takes about as long as reading this many edges.
inline constexpr u64 kNodeWork = 5;
// Rows whose fetches overlap.
inline constexpr u32 kRowsAtOnce = 32;

// An edge that was read has the attribute that the caller named as the weight.
struct WeightFound : std::exception {
  const char* what() const noexcept override { return "an edge has a weight"; }
};

// A live search holds the GIL, so every so often it gives signal handlers and other threads a turn.
class Turns {
 public:
  u64 next() const { return next_; }
  void give_at(u64 work) {
    if (work >= next_) give(work);
  }

 private:
  static constexpr u64 kInterval = 1 << 18;  // five to ten milliseconds
  void give(u64 work);
  u64 next_ = kInterval;
};

class LiveSearch {
 public:
  // After each of these, `advance` can pause. Each includes those before it.
  enum class Pause { never, layer, parent, node };

  // With `more_rows`, each node's row there is read after its first. It may be None.
  LiveSearch(nb::handle rows, nb::handle more_rows, u32 depth, bool direct = internals::enabled());

  // Begins a search from these nodes. Those of earlier searches count as not reached.
  void start(std::span<PyObject* const> sources);
  // Stop as soon as so many nodes have ranks. By default, that is all that the rows have.
  void stop_at(size_t nodes) { stop_at_ = nodes; }
  // Record every edge into the next layer, and not just the first to each node.
  void keep_all_parents();
  // Throw WeightFound at an edge with this attribute.
  void refuse_attribute(nb::handle name, bool multigraph);
  // Stop at the first node that the other search has reached.
  void meet(const LiveSearch& other) { opposite_ = &other; }
  // Stop at an edge inside a layer.
  void stop_at_odd_cycle() { seeks_odd_cycle_ = true; }
  bool found_odd_cycle() const { return found_odd_cycle_; }

  // Searches on until it is done or pauses. False if, before that, its work came to `limit`.
  bool advance(u64 limit, Pause pause = Pause::never);
  // Prepares the look-ups of the next kRowsAtOnce items of a dict of nodes, if it is large.
  void prefetch_nodes(nb::handle nodes, Py_ssize_t& cursor) const;

  bool done() const { return done_; }
  u64 work() const { return work_; }
  const SeenNodes& seen() const { return seen_; }
  u32 scanned() const { return scanned_; }  // nodes whose rows have been read
  u32 parent(u32 rank) const { return parents_[rank]; }
  u32 met_rank() const { return met_rank_; }   // the last node's, in the other search
  Layers layers() const { return {starts_}; }  // the complete ones
  ResultLabels labels() const { return {seen_.keys(), seen_.hashes(), parents_.data(), direct_}; }
  // The rank here of the node that has this rank in another search.
  u32 rank_of(const LiveSearch& other, u32 rank) const;
  // For each rank, the ranks of its parents.
  Adjacency all_parents() const;
  int traverse(visitproc visit, void* arg) const;

 private:
  bool can_sift(Pause pause) const;
  bool read_many_rows(u64 limit);
  bool read_row(u64 limit, Pause pause);
  void close_layer();
  void finish();
  void prefetch_rows();
  void prefetch_in_row();
  void check_unread_rows();

  bool direct_;
  Rows rows_;
  std::optional<Rows> more_rows_;
  SeenNodes seen_;
  std::vector<u32> parents_, starts_;
  std::vector<std::pair<u32, u32>> links_;  // child and parent
  Row row_;
  const LiveSearch* opposite_ = nullptr;
  nb::object refused_attribute_;
  u32 depth_, first_rank_ = 0, scanned_ = 0, prefetched_ = 0, sift_from_ = 0,
              met_rank_ = SeenNodes::kUnseen;
  int threads_ = 0;  // until the search is large enough to ask
  size_t stop_at_;
  u64 work_ = 0;
  Turns turns_;
  bool in_more_rows_ = false, keeps_all_parents_ = false, multigraph_ = false;
  bool seeks_odd_cycle_ = false, found_odd_cycle_ = false, done_ = true;
};

// The list of the nodes from the source of `forward` to a node, and on to the source of `backward`.
// The node has these ranks in the two, and bears the name that one of them has for it.
nb::object joined_path(const LiveSearch& forward, u32 forward_rank, const LiveSearch& backward,
                       u32 backward_rank, bool forward_name);

}  // namespace blest
