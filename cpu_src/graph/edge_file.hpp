// Reads an edge list into columns, a block of whole lines at a time.
//
// Each line with an edge is a row. Numbers go straight into arrays. Every other field is numbered
// as a text, so that the caller converts each distinct one once. Unlike NetworkX, this drops the
// white space and quotes round a field and the separators at a line's end, and stops at a doubtful
// line.
#pragma once

#include <deque>
#include <map>

#include "graph/lines.hpp"
#include "graph/numbering.hpp"

namespace blest {

// A stream of texts, numbered in batches.
class Texts {
 public:
  void push_back(std::string_view text) { ends_.push_back(std::ssize(waiting_.append(text))); }
  // The numbers of those pushed since the last call.
  std::vector<u32> number();
  const TextNumbering& distinct() const { return distinct_; }

 private:
  std::string waiting_;
  std::vector<i64> ends_{0};
  TextNumbering distinct_;
};

class EdgeFileReader {
 public:
  enum class Fault { none, one_field, empty_node, quoted, value_count, spreadsheet_error };

  // The values of one attribute that are of one kind. The dicts that `parse_dict` does not know
  // make a part too.
  struct Part {
    enum class Source { declared, dict_item, whole_dict } source;
    size_t place;      // of a declared attribute
    std::string name;  // of a dict's item
    ValueKind kind;
    Texts texts;
    // For the latest block: the rows that have such a value, and its bits or its text's number.
    std::vector<u32> rows;
    std::vector<i64> cells;
  };

  // With `ValueKind::integer` for the nodes, those that `parse_digits` knows are their own codes.
  explicit EdgeFileReader(LineFormat format);

  // Replaces the latest block. After a fault, that has the rows before the faulty line.
  Fault read(std::string_view block);

  // For the latest block:
  u32 lines_read = 0;
  std::vector<u32> line_of_row;
  std::vector<u32> shape_of_row;
  std::vector<i64> ends;  // two codes a row; that of a text is -1 - its number

  Texts nodes;
  std::deque<Part> parts;
  std::vector<std::vector<u32>> shapes;  // the parts that a row has values in, in order

 private:
  bool read_like_last(std::string_view& block);
  Fault read_line(std::string_view line);
  void read_values();
  void add_value(Part::Source source, size_t place, std::string_view name, const Value& value);
  void number_texts();

  LineFormat format_;
  bool has_shortcut_;
  std::map<std::tuple<Part::Source, size_t, std::string_view, ValueKind>, u32> part_numbers_;
  std::map<std::vector<u32>, u32> shape_numbers_;
  u32 last_shape_ = 0;
  // Scratch memory for one line.
  Fields fields_;
  std::string joined_;
  std::vector<Attribute> attributes_;
  std::vector<u32> shape_;
  std::vector<i64> numbers_;
};

}  // namespace blest
