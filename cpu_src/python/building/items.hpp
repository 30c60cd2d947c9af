// The three kinds of item that give an edge: a tuple, a table's row and a line of text.
// Each reader has the contract of `read` in `GraphFiller::add_some`.
#pragma once

#include "graph/lines.hpp"
#include "python/building/filler.hpp"

namespace blest {

// An item of `add_edges_from`.
bool read_tuple(nb::handle item, bool multigraph, NewEdge& edge);

// A tuple of the two nodes, the key if `keyed`, and a value for each name.
bool read_row(nb::handle item, bool keyed, const nb::tuple& names, NewEdge& edge);

// An item of `parse_edgelist`.
class LineParser {
 public:
  // `names` has those of the declared attributes.
  LineParser(LineFormat format, nb::tuple names);

  bool read(nb::handle item, NewEdge& edge);

 private:
  bool read_declared(nb::handle data);
  bool read_dict(nb::handle data);

  LineFormat format_;
  nb::tuple names_;
  // Scratch memory for one line.
  Fields fields_;
  std::string joined_;
  std::vector<Attribute> attributes_;
};

inline nb::object string_of(std::string_view text) {
  return own(PyUnicode_DecodeUTF8(text.data(), std::ssize(text), nullptr));
}

}  // namespace blest
