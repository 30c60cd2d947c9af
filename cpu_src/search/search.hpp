// One breadth-first search on the CPU. It finds each layer as a set, a level at a time, and
// touches nothing of the graph that the layers do not.
//
// A top-down level is the paper's pull over the active slice sets: eager (Algorithm 2) for a small
// frontier, and lazy (Algorithm 3), on several threads, for a large one. A level goes bottom-up
// (Beamer, Asanovic and Patterson, SC 2012) where that is estimated to be cheaper.
#pragma once

#include <functional>

#include "search/cpu_bvss.hpp"

namespace blest {

class Search {
 public:
  // Finds layer 0. `depth` is the last level to search. Sources may repeat.
  Search(std::shared_ptr<const CpuBvss> bvss, std::span<const u32> sources, u32 depth, int threads);
  Search(const Search&) = delete;
  ~Search();

  // Finds a layer, and further ones while the work of this call stays under `budget`.
  // Before each level, `instead` may find the layer itself, give it to `add_list`, and return true.
  // That is how DiscoveryOrder::find_thin_layer spares the kernel a thin level.
  void advance(u64 budget, const std::function<bool()>& instead = nullptr);
  // The vertices must stay where they are. An empty list ends the search.
  void add_list(std::span<const u32> vertices);
  // After this it can only be destroyed, and then reads none of its lists.
  void abandon() { intact_ = false; }
  // The levels found so far, in node order, with -1 for the rest.
  void write_levels(std::span<i32> out);

  bool done() const { return done_; }
  u32 depth() const { return depth_; }
  int threads() const { return threads_; }
  u64 reached() const { return reached_; }
  // An estimate of the edges that leave the vertices not yet reached.
  u64 unreached_edges() const {
    return bvss_->out().edges() - std::min(bvss_->out().edges(), reached_edges_);
  }
  // Work is counted in slices pulled, or their worth.
  u64 work() const { return work_; }
  u64 next_work() const { return done_ ? 0 : next_work_; }
  bool next_is_bottom_up() const { return next_is_bottom_up_; }
  u32 bottom_up_levels() const { return bottom_up_levels_; }
  const CpuBvss& bvss() const { return *bvss_; }
  const std::vector<u32>& sources() const { return sources_; }  // without repeats
  std::span<const Layer> layers() const { return {scratch_->layers.data(), found_}; }

  // Calls visit(set, alpha) for the parts of the layer. In a list, a slice set may come again.
  template <class Visit>
  void for_each_set(const Layer& layer, Visit visit) const {
    if (layer.list) {
      for (u32 v : std::span(layer.list, layer.vertices)) visit(v / 8, 1u << v % 8);
    } else if (layer.entries) {
      for (const Entry& entry : std::span(&scratch_->entries[layer.first], layer.entries))
        visit(entry.set, entry.alpha);
    } else {
      for_each_set_of(&scratch_->bitmaps[layer.first], visit);
    }
  }

  template <class Visit>
  void for_each_vertex(const Layer& layer, Visit visit) const {
    const auto bits = [&](size_t base, u64 word) {
      for (; word; word &= word - 1) visit(static_cast<u32>(base + std::countr_zero(word)));
    };
    if (layer.list || layer.entries)
      return for_each_set(layer, [&](u32 set, u32 alpha) { bits(set * 8, alpha); });
    for (size_t w = 0; w < bvss_->words(); ++w) bits(w * 64, scratch_->bitmaps[layer.first + w]);
  }

  // Sets marks[v] to 1 for the layer's vertices. Each mark is 0 or 1.
  void mark(const Layer& layer, u8* marks) const;

 private:
  template <class Visit>
  void for_each_set_of(const u64* bitmap, Visit visit) const {
    for (size_t w = 0; w < bvss_->words(); ++w)
      for (u64 word = bitmap[w]; word;) {
        const int shift = std::countr_zero(word) & ~7;
        visit(static_cast<u32>(w * 8 + shift / 8), static_cast<u32>(word >> shift & 0xff));
        word &= ~(u64{0xff} << shift);
      }
  }

  const Layer& frontier() const { return layers().back(); }
  void step();
  void take_in_lists();
  u64 top_down_work() const;
  u64 bottom_up_work() const;
  void top_down();
  void bottom_up(u64 work);
  void add_layer(std::span<const u32> vertices);
  void close_queued(size_t queued);
  void close_marked(int bitmaps);
  void keep_bitmap(const Tally& tally);
  void push(const Layer& layer);
  void paint(const Layer& layer, u32 value, void* marks, int width) const;

  std::shared_ptr<const CpuBvss> bvss_;
  const Slices* slices_ = nullptr;  // from the first level that the kernel finds
  std::unique_ptr<SearchScratch> scratch_;
  std::vector<u32> sources_;
  size_t found_ = 0, marked_layers_ = 1;  // layers; those that `visited` holds
  u32 depth_;
  int threads_;
  bool done_ = false;
  bool intact_ = false;  // no exception has left the scratch memory half changed
  u32 bottom_up_levels_ = 0;
  size_t entries_used_ = 0, words_used_ = 0;
  size_t spans_ = 0;  // of the frontier, if it is a thin layer
  u64 frontier_sets_ = 0, frontier_lanes_ = 0;
  u64 reached_ = 0, reached_edges_ = 0, work_ = 0, next_work_ = 0;
  bool next_is_bottom_up_ = false;
};

}  // namespace blest
