// An ArraySpace that takes and gives Python's objects, as LiveSpace does.
#pragma once

#include "python/gil.hpp"
#include "python/results/labels.hpp"
#include "python/results/names.hpp"
#include "python/settings.hpp"
#include "python/weights/numbers.hpp"
#include "support/scratch_cache.hpp"
#include "weights/array_space.hpp"

namespace blest {

struct AttributeColumn : Column {
  using Column::Column;
  nb::object numpy_int;  // the type of its sums of NumPy's ints, if it has any
};

// What the weighted searches of one snapshot keep between calls: one for each end of a search.
struct WeightedScratch {
  ScratchCache<ArraySpace> ends[2];
};

class SnapshotSpace : public ArraySpace {
 public:
  static constexpr bool kNeedsGil = false;

  // `edges` is an `ArrayWeights` of nx_blest/search/weighted.py.
  SnapshotSpace(nb::handle edges, bool /*none_hides*/)
      : snapshot_(edges.attr("snapshot")),
        column_object_(edges.attr("column")),
        names_(snapshot_.attr("names")),
        scratch_(snapshot_.attr("weighted_scratch")),
        column_(nb::cast<const AttributeColumn&>(column_object_)),
        cache_(nb::cast<WeightedScratch&>(scratch_).ends[is_true(edges.attr("swaps_ends"))]),
        vertex_of_(snapshot_.attr("vertex")),
        borrowed_(cache_.take(column_.graph->n())) {
    std::swap<ArraySpace>(*this, *borrowed_);
    reset(column_);
  }
  ~SnapshotSpace() {
    std::swap<ArraySpace>(*this, *borrowed_);
    cache_.keep(std::move(borrowed_));
  }

  static Number number(nb::handle object) {
    const AnyNumber any = AnyNumber::of(object);
    if (!any.is_plain()) throw std::invalid_argument("not a plain number");
    return any.plain();
  }

  void add_source(nb::handle source) {
    ArraySpace::add_source(target(source));
    if (labels.size() > sources_.size()) sources_.append(source);
  }

  using Target = u32;  // a vertex, or kNoId
  Target target(nb::handle node) const { return static_cast<u32>(nb::cast<i64>(vertex_of_(node))); }
  bool is(u32 id, Target vertex) const { return vertices[id] == vertex; }
  u32 id_of(nb::handle node) const {
    const u32 vertex = target(node);
    return vertex == kNoId ? kNoId : ArraySpace::id_of(vertex);
  }
  bool has_renamed() const { return false; }
  bool is_order_free() const { return !column_.is_mixed() && column_.least >= 0; }

  // Calls use(labels), whose ranks are the places in `ids`. Any sources among them come first.
  template <class Use>
  nb::object with_labels(std::span<const u32> ids, bool /*first_names*/, Use use) const {
    std::vector<u32> order(ids.size());
    for (size_t i = 0; i < ids.size(); ++i) order[i] = vertices[ids[i]];
    nb::list sources;
    for (size_t i = 0; i < ids.size() && ids[i] < sources_.size(); ++i)
      sources.append(sources_[ids[i]]);
    const int threads = ids.size() < kUnlockFromWork ? 1 : settings::threads();
    ResultLabels found({column_.graph.get(), {}, order.data(), nullptr},
                       nb::cast<const Names&>(names_), nb::tuple(sources), threads);
    return use(found);
  }
  nb::object object(Number number) const {
    return number_object(number, direct_, column_.numpy_int);
  }

 private:
  nb::object snapshot_, column_object_, names_, scratch_;
  const AttributeColumn& column_;
  ScratchCache<ArraySpace>& cache_;
  nb::object vertex_of_;
  nb::list sources_;  // the caller's objects, by id
  bool direct_ = internals::enabled();
  std::unique_ptr<ArraySpace> borrowed_;  // its arrays are here for the length of the search
};

}  // namespace blest
