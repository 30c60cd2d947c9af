// Gives the nodes that a search reached, by rank, as the label objects that NetworkX would return.
#pragma once

#include <functional>

#include "python/internals/guard.hpp"
#include "search/discovered.hpp"

namespace blest {

struct Names;

class ResultLabels {
 public:
  static constexpr u32 kBatch = 512;  // the most labels that `stream` hands over at once

  // For a search of a snapshot. `sources` are the caller's own objects for the first ranks.
  ResultLabels(Discovered discovered, const Names& names, nb::tuple sources, int threads = 1);
  // For a search that met the objects themselves.
  ResultLabels(PyObject* const* keys, const Py_hash_t* hashes, const u32* parents, bool direct)
      : discovered_{nullptr, {}, nullptr, parents}, keys_(keys), hashes_(hashes), direct_(direct) {}

  // A list of the labels of ranks [begin, end). If `rooted`, the first has no parent.
  nb::object list(u32 begin, u32 end, bool rooted = false);
  nb::object at(u32 rank);
  // Speeds up `at` for these ranks.
  void prefetch_all(std::span<const u32> ranks) const;

  // Hands new references to the labels of [begin, end) to take(first rank, labels), in batches, in
  // any order and from any thread. One of the threads calls `beside`, if it is given. The
  // references are counted only by the time that it returns, and it throws only before it has
  // handed over any. Tells whether any label is a container, which the collector must know.
  using Take = std::function<void(u32, std::span<PyObject*>)>;
  bool stream(u32 begin, u32 end, const Take& take, const std::function<void()>& beside = nullptr);
  // Fills `out` with the hashes of the first labels of [begin, end). Any thread may ask.
  void copy_hashes(u32 begin, u32 end, std::span<Py_hash_t> out) const;

  // Rank -> the parent's rank. Throws if the search kept none.
  const u32* parents() const;
  size_t value_limit() const;              // as LabelIndex has it, or 0
  bool direct() const { return direct_; }  // see internals/guard.hpp

 private:
  void borrow(u32 begin, u32 end, std::span<PyObject*> out) const;
  Buffer<u64> members(u32 begin, u32 end) const;
  void count_members(const u64* members, size_t first, size_t last) const;
  PyObject* equal_key(u32 rank);

  Discovered discovered_;
  PyObject* const* keys_ = nullptr;
  const Py_hash_t* hashes_ = nullptr;  // beside `keys_`, by rank
  const Names* names_ = nullptr;       // in place of those two
  PyObject** labels_ = nullptr;        // its labels by vertex; null for a range
  bool has_equal_keys_ = false;
  nb::tuple sources_;
  bool direct_;
  int threads_ = 1;
  // Siblings come in the order of their parent's row, so each look-up resumes from the last.
  u32 last_parent_ = UINT32_MAX, last_rank_ = 0;
  u64 last_place_ = 0;
};

}  // namespace blest
