// Turns the vertices of a search into the label objects that NetworkX would return.
#pragma once

#include "python/common.hpp"
#include "search/discovered.hpp"

namespace blest {

// The labels, given in node order, in the order of the vertices.
nb::object by_vertex(const nb::tuple& labels, const Graph& graph);

class ResultLabels {
 public:
  // `labels` is what Labels.for_results gives in nx_blest/graph/labels.py. `sources` are the
  // caller's own objects for the first ranks.
  ResultLabels(Discovered discovered, const nb::tuple& labels, nb::tuple sources, int threads = 1);

  // A list of the names of ranks [begin, end). If `rooted`, the first has no parent.
  nb::object list(u32 begin, u32 end, bool rooted = false);

  // Hands new references to the names of [begin, end) to take(first rank, names), in batches, in
  // any order and from any thread. It throws only before it has handed over any.
  using Take = std::function<void(u32, std::span<PyObject*>)>;
  void stream(u32 begin, u32 end, const Take& take);

  // Whether a set of `size` nodes iterates alike in whatever order it is filled.
  bool set_is_orderless(size_t size) const;
  // Then the set of the vertices in a bitmap. `sources` are the vertices of the first ranks.
  nb::object orderless_set(const Buffer<u8>& members, size_t size,
                           std::span<const u32> sources) const;

  const Discovered& discovered() const { return discovered_; }

 private:
  void fetch(u32 begin, u32 end, PyObject** out) const;
  bool has_equal_keys() const { return equal_keys_[0].size() || equal_keys_[1].size(); }
  PyObject* equal_key(u32 rank);

  Discovered discovered_;
  nb::object labels_;
  nb::dict equal_keys_[2];
  size_t value_limit_;
  nb::tuple sources_;
  int threads_;
  // Siblings come in the order of their parent's row, so each look-up resumes from the last.
  u32 last_parent_ = UINT32_MAX, last_rank_ = 0;
  u64 last_place_ = 0;
};

}  // namespace blest
