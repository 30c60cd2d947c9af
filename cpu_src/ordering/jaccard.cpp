// JaccardWithWindows (Elbek and Kaya, Algorithm 1). Inside each window, a slice set grows from a
// seed by the vertex whose successors are most like the union U of the set's so far.
//
// The paper compares U with every vertex of the window. Here an inverted index, from each row to
// the window's unplaced vertices that point to it, finds just those that overlap U at all.
#include <algorithm>
#include <stdexcept>

#include "graph/bvss.hpp"
#include "ordering/ordering.hpp"
#include "support/interrupts.hpp"
#include "support/threads.hpp"

namespace blest {
namespace {

// Only the start of a long index list is read, with the cap chosen to hold the reads to this many
// for each edge. A long list is a hub's, which says little of who is alike.
constexpr u64 kReadsPerEdge = 512;

class Window {
 public:
  // `number_of` is a scratch array of zeros, one for each vertex, and is left so.
  Window(const Adjacency& out, std::span<const u32> vertices, u32* number_of)
      : vertices_(vertices), members_(vertices.size()), first_row_(vertices.size() + 1) {
    std::vector<u32> heads;
    for (size_t j = 0; j < vertices.size(); ++j) {
      for (u32 head : out[vertices[j]]) {
        if (!number_of[head]) {
          heads.push_back(head);
          lists_.push_back({});
          number_of[head] = static_cast<u32>(heads.size());
        }
        rows_.push_back(number_of[head] - 1);
        ++lists_[rows_.back()].end;
      }
      first_row_[j + 1] = rows_.size();
      members_[j].degree = out.degree(vertices[j]);
      pacer_.spend(members_[j].degree + 1);
    }
    for (u32 head : heads) number_of[head] = 0;
    index();
  }

  void order(u32* out) {
    // Heavy seeds go first: they have the most to gain, and leave the light vertices to each other.
    std::vector<u32> seeds(vertices_.size());
    for (u32 j = 0; j < seeds.size(); ++j) seeds[j] = j;
    std::ranges::stable_sort(seeds, std::greater{}, [&](u32 j) { return members_[j].degree; });
    auto seed = seeds.begin();
    for (size_t i = 0; i < vertices_.size(); ++i) {
      if (i % kSigma == 0) start_set();
      u32 j = most_similar();
      while (j == kNone || members_[j].placed) j = *seed++;
      members_[j].placed = true;
      out[i] = vertices_[j];
      if (i % kSigma != kSigma - 1) absorb(j);
      pacer_.spend(candidates_.size() + 1, 1);
    }
  }

 private:
  static constexpr u32 kNone = UINT32_MAX;
  struct Member {
    u32 degree = 0, overlap = 0;
    bool placed = false;
  };
  struct List {
    u64 begin = 0, end = 0;
    u32 last_set = 0;  // the last slice set whose union held this row
  };

  std::span<const u32> rows(u32 j) const {
    return {rows_.data() + first_row_[j], members_[j].degree};
  }

  void index() {
    std::vector<u64> lengths(vertices_.size() + 1);
    u64 total = 0;
    for (List& list : lists_) {
      ++lengths[list.end];
      list.begin = list.end = total += list.end;
    }
    cap_ = length_cap(lengths, kReadsPerEdge * total);
    listed_.resize(total);
    for (auto j = static_cast<u32>(vertices_.size()); j--;) {
      for (u32 row : rows(j)) listed_[--lists_[row].begin] = j;
      pacer_.spend(members_[j].degree + 1);
    }
  }

  void start_set() {
    for (u32 j : candidates_) members_[j].overlap = 0;
    candidates_.clear();
    union_size_ = 0;
    ++set_;
  }

  // Adds a member's rows to U, and counts each new one for the vertices that share it.
  void absorb(u32 j) {
    for (u32 row : rows(j)) {
      List& list = lists_[row];
      if (std::exchange(list.last_set, set_) == set_) continue;
      ++union_size_;
      u64 at = list.begin;
      for (u32 read = 0; at < list.end && read < cap_; ++at) {
        Member& other = members_[listed_[at]];
        if (other.placed) continue;
        if (!other.overlap++) candidates_.push_back(listed_[at]);
        ++read;
      }
      pacer_.spend(at - list.begin);
      // Placed vertices leave the part that was read, so none is passed over twice.
      u64 kept = at;
      while (at-- > list.begin)
        if (!members_[listed_[at]].placed) listed_[--kept] = listed_[at];
      list.begin = kept;
    }
  }

  u32 most_similar() const {
    u32 best = kNone;
    u64 best_overlap = 0, best_union = 1;
    for (u32 j : candidates_) {
      const Member& member = members_[j];
      const u64 either = union_size_ + member.degree - member.overlap;
      if (member.overlap * best_union <= best_overlap * either || member.placed) continue;
      best = j;
      best_overlap = member.overlap;
      best_union = either;
    }
    return best;
  }

  std::span<const u32> vertices_;
  std::vector<Member> members_;
  std::vector<u64> first_row_;  // member -> its rows, which are numbered within the window
  std::vector<u32> rows_;
  std::vector<List> lists_;  // row -> its members
  std::vector<u32> listed_;
  std::vector<u32> candidates_;  // members that overlap U
  u64 union_size_ = 0;
  u32 set_ = 0, cap_ = 0;
  CheckpointPacer pacer_;
};

}  // namespace

Buffer<u32> jaccard_order(const Graph& graph, std::span<const u32> start, u64 window, int threads) {
  if (!window || window % kSigma) throw std::invalid_argument("window must be a multiple of 8");
  if (start.size() != graph.n()) throw std::invalid_argument("one position for each node");
  Buffer<u32> vertices(graph.n()), order(graph.n());
  for (u32 i = 0; i < graph.n(); ++i) {
    graph.check_vertex(start[i]);
    vertices[i] = graph.vertex_of()[start[i]];
  }
  window = std::min<u64>(window, u64{graph.n()} + kSigma);
  std::vector<Buffer<u32>> scratch(std::max(threads, 1));
  parallel_ranges(std::max(threads, 1), graph.n(), window,
                  [&](size_t begin, size_t end, int worker) {
                    if (!scratch[worker]) scratch[worker] = Buffer<u32>(graph.n());
                    Window(graph.out(), {&vertices[begin], end - begin}, scratch[worker].data())
                        .order(&order[begin]);
                  });
  return as_nodes(graph, std::move(order));
}

}  // namespace blest
