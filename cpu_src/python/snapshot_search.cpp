#include "python/snapshot_search.hpp"

#include "python/gil.hpp"

namespace blest {

void SnapshotSearch::keep_order(bool exact, bool parents) {
  if (ordered_) throw std::invalid_argument("the order is set already");
  ordered_.emplace(*this, parents ? Order::tree : exact ? Order::discovery : Order::nodes);
}

void SnapshotSearch::advance_by(u64 budget) {
  std::function<bool()> by_scan;
  if (ordered_) by_scan = [&] { return ordered_->find_thin_layer(); };
  const u64 before = work();
  // The first level that the kernel finds may have to build the slices.
  const bool quick = ordered_ || bvss().has_slices() || bvss().out().edges() < kUnlockFromWork;
  if (quick && next_work() < kUnlockFromWork) advance(std::min(budget, kUnlockFromWork), by_scan);
  const u64 spent = work() - before;
  if (done() || (spent && spent + next_work() >= budget)) return;
  unlocked([&] { advance(budget - spent, by_scan); });
}

void SnapshotSearch::put_in_order(size_t last) {
  if (last > layers().size()) throw std::invalid_argument("no such layer");
  u64 work = 0;
  for (size_t level = ordered().layers(); level < last && work < kUnlockFromWork; ++level)
    work += layers()[level].vertices + (level ? layers()[level - 1].edges : 0);
  unlocked_if(work, [&] { ordered().extend(last); });
}

size_t SnapshotSearch::run_end(size_t first, u64 vertices) const {
  size_t last = first;
  for (u64 total = 0; last < layers().size(); ++last)
    if ((total += layers()[last].vertices) > vertices && last > first) break;
  return last;
}

nb::object SnapshotSearch::orderless_members(const nb::tuple& labels, const nb::tuple& sources,
                                             size_t first, size_t last) {
  if (first > last || last > layers().size() || sources.size() != this->sources().size())
    throw std::invalid_argument("not the layers or the sources of this search");
  const auto chosen = layers().subspan(first, last - first);
  size_t size = 0;
  for (const Layer& layer : chosen) size += layer.vertices;
  const ResultLabels found({bvss().graph.get(), {}, nullptr, nullptr}, labels, sources, threads());
  if (!found.set_is_orderless(size)) return nb::none();
  Buffer<u8> members(bvss().sets());
  for (const Layer& layer : chosen)
    for_each_set(layer, [&](u32 set, u32 alpha) { members[set] |= static_cast<u8>(alpha); });
  return found.orderless_set(members, size, this->sources());
}

nb::object SnapshotSearch::all_parents(const nb::tuple& labels, const nb::tuple& sources,
                                       i64 vertex) {
  ResultLabels found = labels_up_to(layers().size(), labels, sources, false);
  const Adjacency parents = unlocked_if(work(), [&] { return ordered().all_parents(); });
  if (vertex < 0) return parent_dict(found, parents);
  for (u32 rank = 0; rank < parents.n(); ++rank)
    if (found.discovered().order[rank] == vertex)
      return nb::make_tuple(parent_list(found, parents[rank]), ordered().bounds().level_of(rank));
  return nb::none();
}

ResultLabels SnapshotSearch::labels_up_to(size_t last, const nb::tuple& labels,
                                          const nb::tuple& sources, bool parents) {
  if (sources.size() != this->sources().size() || (parents && !ordered().discovered().parents))
    throw std::invalid_argument("not the sources or the order of this search");
  put_in_order(last);
  return ResultLabels(ordered().discovered(), labels, sources, threads());
}

DiscoveryOrder& SnapshotSearch::ordered() {
  if (!ordered_) throw std::invalid_argument("the order is not set");
  return *ordered_;
}

}  // namespace blest
