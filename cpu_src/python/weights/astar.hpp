// NetworkX's A*, on the graph's own dicts. A node may be expanded again, so a queued entry is a way
// to a node, with a parent of its own.
#pragma once

#include "python/weights/live_space.hpp"

namespace blest {

class LiveAStar {
 public:
  // `heuristic` and `cutoff` may be None.
  LiveAStar(nb::handle edges, nb::handle source, nb::handle target, nb::handle heuristic,
            nb::handle cutoff);

  bool run(u64 limit);
  u64 work() const { return space_.work(); }
  nb::object path() const;  // None if there is none

 private:
  struct Way {
    AnyNumber length;
    nb::object name;
    u32 id, before;  // the way to its parent
  };
  struct Node {
    std::optional<AnyNumber> estimate;  // once an edge has queued it
    u32 expanded = kNoId;               // the last way to it that was
  };

  void expand(u32 way);

  LiveSpace space_;
  LiveSpace::Target target_;
  nb::object heuristic_;
  std::optional<AnyNumber> cutoff_;
  PythonHeap queue_;  // of ways
  std::vector<Way> ways_;
  std::vector<Node> nodes_{1};
  u32 arrival_ = kNoId;
};

}  // namespace blest
