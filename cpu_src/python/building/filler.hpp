// Adds edges to the dicts of an ordinary NetworkX graph, as its `add_edge` would.
//
// An edge misses the cache half a dozen times on its way to two rows. So edges wait in a short
// queue, and the fetches of all of them overlap. Only edges whose nodes run no Python code wait.
#pragma once

#include <vector>

#include "python/common.hpp"

namespace blest {

struct NewEdge {
  nb::object u, v;
  nb::object key;   // in a multigraph: a plain key, or null for a free one
  nb::object data;  // a new dict, which becomes the edge's own
};

class GraphFiller {
 public:
  // `predecessors` is None in an undirected graph, and `cache` if there is none to clear.
  // Without `read_ahead`, each edge is in the graph before the next is asked for.
  GraphFiller(nb::dict nodes, nb::dict successors, nb::object predecessors, nb::object cache,
              bool multigraph, bool read_ahead);

  bool multigraph() const { return multigraph_; }

  // Takes some items from the iterator. read(item, edge) sets the edge, or leaves it unset if the
  // item has none, or returns false for an item that NetworkX must see to.
  // Returns None at the iterator's end. Otherwise, a list with that item or with nothing.
  template <class Read>
  nb::object add_some(nb::handle iterator, Read read) {
    nb::object left = nb::list();
    try {
      for (size_t taken = 0; taken < kItemsPerCall; ++taken) {
        const nb::object item = next_of(iterator);
        NewEdge edge;
        if (!item) {
          left = nb::none();
          break;
        }
        if (!read(item, edge) || (edge.u && !enqueue(std::move(edge)))) {
          append(left, item);
          break;
        }
      }
    } catch (const std::exception&) {
      flush();
      throw;
    }
    flush();
    return left;
  }

 private:
  // About a millisecond. Between calls, Python answers Ctrl-C and lets other threads run.
  static constexpr size_t kItemsPerCall = 1024;

  bool enqueue(NewEdge&& edge);
  void flush();
  void prepare(std::vector<NewEdge>& edges) const;
  void add(const NewEdge& edge);
  nb::object row(nb::handle rows, nb::handle node);

  nb::object nodes_, successors_, predecessors_, cache_;  // undirected, the two of rows are one
  bool multigraph_, read_ahead_, direct_;
  std::vector<NewEdge> queue_;
};

}  // namespace blest
