// Splits a line of an edge list as NetworkX's `parse_edgelist` does, and reads its fields.
//
// Text is UTF-8, though any bytes are safe. A `parse_` function knows only the usual spellings.
// Where it succeeds, Python would give the same value; where it fails, Python must be asked.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/buffer.hpp"

namespace blest {

using Fields = std::vector<std::string_view>;

// How a value is held: as a number, as a string, or as the source text of a Python literal.
enum class ValueKind { integer, real, text, literal };
// What follows the two nodes: nothing of interest, a dict, or a value for each declared attribute.
enum class LineData { ignored, dict, declared };

struct LineFormat {
  std::string comments;   // empty for none
  std::string delimiter;  // empty for any white space
  ValueKind nodes = ValueKind::text;
  LineData data = LineData::ignored;
  std::vector<ValueKind> declared;
};

struct Value {
  ValueKind kind;
  std::string_view text;
  i64 bits = 0;  // of the integer or the double
};

struct Attribute {
  std::string_view name;
  Value value;
};

// Returns the comment that it cut off.
std::string_view split_line(std::string_view line, const LineFormat& format, Fields& fields);

// Without the white space at its ends, as Python's `strip()` leaves it.
std::string_view stripped(std::string_view text);

// The fields after the nodes, as the text that NetworkX evaluates. It lies in `joined`.
std::string_view dict_text(const Fields& fields, const LineFormat& format, std::string& joined);

// The number of which this is Python's own spelling, if it is from 0 to below 10**18. Or else -1.
inline i64 parse_digits(std::string_view text) {
  if (text.empty() || text.size() > 18 || (text[0] == '0' && text.size() > 1)) return -1;
  i64 value = 0;
  for (const char c : text) {
    if (c < '0' || c > '9') return -1;
    value = 10 * value + (c - '0');
  }
  return value;
}

// As `int`, `float` or `str` would convert the field.
std::optional<Value> parse_value(std::string_view field, ValueKind kind);

// A dict with distinct strings for keys, and values that are numbers, strings without escapes,
// True, False or None. The last three are of the kind `literal`.
bool parse_dict(std::string_view text, std::vector<Attribute>& attributes);

}  // namespace blest
