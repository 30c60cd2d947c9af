// Turns the vertices of a trail into the label objects that NetworkX would return.
#pragma once

#include "python/common.hpp"
#include "search/trail.hpp"

namespace blest {

class Names {
 public:
  // `labels` is what Labels.for_results gives in nx_blest/graph/labels.py: the tuple of labels, or
  // None for 0..n-1, and the respelled rows forward and backward. `sources` are the caller's own
  // objects for the first ranks.
  Names(Trail trail, const nb::tuple& labels, nb::tuple sources);

  // A list of the names of ranks [begin, end). If `rooted`, the first has no parent.
  nb::object list(u32 begin, u32 end, bool rooted = false);
  const Trail& trail() const { return trail_; }

 private:
  void fetch(u32 begin, u32 end, PyObject** out) const;
  PyObject* respelled(u32 rank);

  Trail trail_;
  nb::object labels_;
  nb::dict respelled_[2];
  nb::tuple sources_;
  // Siblings come in the order of their parent's row, so each look-up resumes from the last.
  u32 last_parent_ = UINT32_MAX, last_rank_ = 0;
  u64 last_place_ = 0;
};

}  // namespace blest
