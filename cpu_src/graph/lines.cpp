#include "graph/lines.hpp"

#include <algorithm>
#include <bit>

#include "platform/decimal.hpp"

namespace blest {
namespace {

constexpr size_t kNowhere = std::string_view::npos;
// Keys are compared pair by pair, so a larger dict is left to Python.
constexpr size_t kMostDictItems = 64;

size_t wide_space_bytes(std::string_view text) {
  const auto byte = [&](size_t i) -> u32 { return i < text.size() ? static_cast<u8>(text[i]) : 0; };
  const u32 two = byte(0) << 8 | byte(1), three = two << 8 | byte(2);
  if (two == 0xc285 || two == 0xc2a0) return 2;
  const bool space = three == 0xe19a80 || (three >= 0xe28080 && three <= 0xe2808a) ||
                     three == 0xe280a8 || three == 0xe280a9 || three == 0xe280af ||
                     three == 0xe2819f || three == 0xe38080;
  return space ? 3 : 0;
}

// The length of the character at `at` if Python takes it for white space, or else 0.
inline size_t space_bytes(std::string_view text, size_t at) {
  const u8 c = static_cast<u8>(text[at]);
  if (c > ' ') return c < 0xc2 ? 0 : wide_space_bytes(text.substr(at));
  return c >= 0x1c || (c >= '\t' && c <= '\r');
}

void split_at_spaces(std::string_view line, Fields& fields) {
  for (size_t at = 0, space = 0; at < line.size(); at += space) {
    const size_t start = at;
    while (at < line.size() && !(space = space_bytes(line, at))) ++at;
    if (at > start) fields.emplace_back(line.data() + start, at - start);
  }
}

void split_at(std::string_view line, std::string_view delimiter, Fields& fields) {
  const auto next = [&] {
    return delimiter.size() == 1 ? line.find(delimiter[0]) : line.find(delimiter);
  };
  for (size_t at; (at = next()) != kNowhere; line.remove_prefix(at + delimiter.size()))
    fields.emplace_back(line.data(), at);
  fields.push_back(line);
}

// Takes tokens off the front of a dict's text, and the spaces before them.
struct DictScanner {
  std::string_view rest;

  std::string_view take(size_t length) {
    const std::string_view token = rest.substr(0, length);
    rest.remove_prefix(token.size());
    return token;
  }

  bool skip(char sign) {
    take(rest.find_first_not_of(' '));
    return rest.starts_with(sign) && !take(1).empty();
  }

  bool at_string() {
    take(rest.find_first_not_of(' '));
    return rest.starts_with('\'') || rest.starts_with('"');
  }

  std::optional<std::string_view> string() {
    const size_t end = at_string() ? rest.find(rest[0], 1) : kNowhere;
    if (end == kNowhere) return {};
    const std::string_view text = take(end + 1).substr(1, end - 1);
    if (std::ranges::any_of(text, [](u8 c) { return c < ' ' || c == '\\'; })) return {};
    return text;
  }

  std::optional<Value> value() {
    if (at_string()) {
      const auto text = string();
      return text ? std::optional(Value{ValueKind::text, *text}) : std::nullopt;
    }
    const std::string_view word = take(rest.find_first_of(" ,}"));
    if (word == "True" || word == "False" || word == "None") return Value{ValueKind::literal, word};
    if (std::ranges::any_of(word, [](u8 c) { return c < ' '; })) return {};
    return parse_value(
        word, word.find_first_of(".eE") == kNowhere ? ValueKind::integer : ValueKind::real);
  }
};

}  // namespace

std::string_view split_line(std::string_view line, const LineFormat& format, Fields& fields) {
  std::string_view comment;
  if (const size_t at = format.comments.empty() ? kNowhere : line.find(format.comments);
      at != kNowhere) {
    comment = line.substr(at);
    line = line.substr(0, at);
  }
  while (line.ends_with('\n')) line.remove_suffix(1);
  fields.clear();
  if (format.delimiter.empty())
    split_at_spaces(line, fields);
  else
    split_at(line, format.delimiter, fields);
  return comment;
}

std::string_view stripped(std::string_view text) {
  for (size_t space; !text.empty() && (space = space_bytes(text, 0));) text.remove_prefix(space);
  while (!text.empty()) {
    size_t last = text.size() - 1;  // moves back to the first byte of the character
    while (last && text.size() - last < 3 && (text[last] & 0xc0) == 0x80) --last;
    if (space_bytes(text, last) != text.size() - last) break;
    text = text.substr(0, last);
  }
  return text;
}

std::string_view dict_text(const Fields& fields, const LineFormat& format, std::string& joined) {
  const char separator = format.delimiter == "," ? ',' : ' ';
  joined.clear();
  for (size_t i = 2; i < fields.size(); ++i) joined.append(i > 2, separator).append(fields[i]);
  return stripped(joined);
}

std::optional<Value> parse_value(std::string_view field, ValueKind kind) {
  if (kind == ValueKind::text) return Value{kind, field};
  // Python ignores more white space than this, but these two are what files have.
  while (field.starts_with(' ')) field.remove_prefix(1);
  while (field.ends_with(' ') || field.ends_with('\r')) field.remove_suffix(1);
  const bool negative = field.starts_with('-');
  const std::string_view digits = field.substr(negative);
  if (kind == ValueKind::integer) {
    const i64 size = parse_digits(digits);
    if (size < 0) return {};
    return Value{kind, field, negative ? -size : size};
  }
  double number;
  if (digits.empty() || digits[0] < '.' || digits[0] > '9' || !platform::read_double(field, number))
    return {};
  return Value{kind, field, std::bit_cast<i64>(number)};
}

bool parse_dict(std::string_view text, std::vector<Attribute>& attributes) {
  DictScanner scanner{text};
  attributes.clear();
  if (!scanner.skip('{')) return false;
  while (!scanner.skip('}')) {
    if (attributes.size() == kMostDictItems || (!attributes.empty() && !scanner.skip(',')))
      return false;
    const auto name = scanner.string();
    if (!name || !scanner.skip(':') || std::ranges::count(attributes, *name, &Attribute::name))
      return false;
    const auto value = scanner.value();
    if (!value) return false;
    attributes.push_back({*name, *value});
  }
  return scanner.rest.empty();
}

}  // namespace blest
