#include "graph/edge_file.hpp"

#include <bit>

namespace blest {
namespace {

constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";

// A cell that a spreadsheet could not compute would pass for a comment.
bool is_spreadsheet_error(std::string_view comment) {
  for (const char* error : {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"})
    if (comment.starts_with(error)) return true;
  return false;
}

bool is_number(ValueKind kind) { return kind == ValueKind::integer || kind == ValueKind::real; }

bool is_in_numbers(char c) {
  return (c >= '0' && c <= '9') || c == '.' || c == '-' || c == '+' || c == 'e' || c == 'E';
}

// As `parse_digits`, for the digits from `at` on. Something other than a digit must follow them.
i64 take_digits(const char*& at) {
  const char* const start = at;
  u64 value = 0;
  for (u8 digit; (digit = static_cast<u8>(*at - '0')) <= 9; ++at) value = 10 * value + digit;
  const bool usual = at > start && at - start <= 18 && (*start != '0' || at == start + 1);
  return usual ? static_cast<i64>(value) : -1;
}

// A double holds 15 digits and their power of ten exactly, so one division rounds correctly.
bool take_short_decimal(const char*& text, i64& bits) {
  constexpr double kPowers[] = {1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6, 1e7,
                                1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14};
  const char* at = text;
  u64 digits = 0;
  const auto take = [&] {
    const char* const start = at;
    for (u8 digit; (digit = static_cast<u8>(*at - '0')) <= 9; ++at) digits = 10 * digits + digit;
    return at - start;
  };
  const auto whole = take();
  at += *at == '.';
  const auto decimals = take();
  if (!whole || whole + decimals > 15 || is_in_numbers(*at)) return false;
  bits = std::bit_cast<i64>(static_cast<double>(digits) / kPowers[decimals]);
  text = at;
  return true;
}

}  // namespace

EdgeFileReader::EdgeFileReader(LineFormat format) : format_(std::move(format)) {
  const std::string &comments = format_.comments, &delimiter = format_.delimiter;
  const bool plain_delimiter = delimiter.empty() || delimiter == "\t" || delimiter == " " ||
                               delimiter == "," || delimiter == ";";
  const bool plain_comments =
      comments.empty() || comments[0] == '#' || comments[0] == '%' || comments[0] == '/';
  has_shortcut_ = format_.nodes == ValueKind::integer && plain_delimiter && plain_comments;
  numbers_.resize(format_.declared.size());
}

std::vector<u32> Texts::number() {
  std::vector<u32> numbers(ends_.size() - 1);
  distinct_.add(ends_, waiting_, numbers.data());
  waiting_.clear();
  ends_.resize(1);
  return numbers;
}

EdgeFileReader::Fault EdgeFileReader::read(std::string_view block) {
  if (block.size() > UINT32_MAX) throw std::invalid_argument("a block must be below 4 GiB");
  line_of_row.clear();
  shape_of_row.clear();
  ends.clear();
  for (Part& part : parts) {
    part.rows.clear();
    part.cells.clear();
  }
  Fault fault = Fault::none;
  const bool tries_shortcut = has_shortcut_ && block.ends_with('\n');
  for (lines_read = 0; !block.empty(); ++lines_read) {
    if (tries_shortcut && read_like_last(block)) continue;
    const std::string_view line = block.substr(0, block.find('\n'));
    if ((fault = read_line(line)) != Fault::none) break;
    block.remove_prefix(std::min(block.size(), line.size() + 1));
  }
  number_texts();
  return fault;
}

// A shortcut for the line that large files are made of: nothing but numbers, of the same kinds as
// in the row before, with one separator between them. It takes such a line off the block, in one
// pass and a quarter of the time. The block's final line end stops each loop here.
bool EdgeFileReader::read_like_last(std::string_view& block) {
  if (shapes.empty()) return false;
  const std::vector<u32>& shape = shapes[last_shape_];
  if (shape.size() > numbers_.size()) return false;  // those came from a dict
  const char* at = block.data();
  const auto skip_separator = [&] {
    const bool found =
        format_.delimiter.empty() ? *at == ' ' || *at == '\t' : *at == format_.delimiter[0];
    at += found;
    return found;
  };
  const i64 u = take_digits(at);
  if (u < 0 || !skip_separator()) return false;
  const i64 v = take_digits(at);
  if (v < 0) return false;
  for (size_t i = 0; i < shape.size(); ++i) {
    const ValueKind kind = parts[shape[i]].kind;
    if (!is_number(kind) || !skip_separator()) return false;
    if (kind == ValueKind::real && take_short_decimal(at, numbers_[i])) continue;
    const char* const start = at;
    while (is_in_numbers(*at)) ++at;
    const auto value = parse_value({start, at}, kind);
    if (!value) return false;
    numbers_[i] = value->bits;
  }
  if (format_.data == LineData::ignored && skip_separator())
    while (is_in_numbers(*at) || *at == ' ' || *at == '\t' || *at == ',') ++at;
  if (*at != '\n') return false;

  for (size_t i = 0; i < shape.size(); ++i) {
    Part& part = parts[shape[i]];
    part.rows.push_back(static_cast<u32>(line_of_row.size()));
    part.cells.push_back(numbers_[i]);
  }
  ends.push_back(u);
  ends.push_back(v);
  shape_of_row.push_back(last_shape_);
  line_of_row.push_back(lines_read);
  block.remove_prefix(static_cast<size_t>(at + 1 - block.data()));
  return true;
}

EdgeFileReader::Fault EdgeFileReader::read_line(std::string_view line) {
  while (line.starts_with(kByteOrderMark)) line.remove_prefix(kByteOrderMark.size());
  const std::string_view comment = split_line(line, format_, fields_);
  if (!comment.empty() && is_spreadsheet_error(comment)) return Fault::spreadsheet_error;

  const size_t expected = 2 + format_.declared.size();
  const bool delimited = !format_.delimiter.empty();
  size_t filled = fields_.size();
  while (delimited && filled && stripped(fields_[filled - 1]).empty()) --filled;
  if (!filled) return Fault::none;
  if (fields_.size() == 1) return Fault::one_field;
  fields_.resize(std::max(filled, std::min(expected, fields_.size())));
  for (size_t i = 0; i < std::min(expected, fields_.size()); ++i) {
    std::string_view& field = fields_[i];
    if (delimited) field = stripped(field);
    if (field.starts_with('"')) {
      if (field.find('"', 1) != field.size() - 1) return Fault::quoted;
      field = field.substr(1, field.size() - 2);
    }
    if (i < 2 && field.empty()) return Fault::empty_node;
  }
  if (format_.data == LineData::declared && fields_.size() > 2 && fields_.size() != expected)
    return Fault::value_count;

  for (const std::string_view node : {fields_[0], fields_[1]}) {
    ends.push_back(format_.nodes == ValueKind::integer ? parse_digits(node) : -1);
    if (ends.back() < 0) nodes.push_back(node);
  }
  read_values();
  line_of_row.push_back(lines_read);
  return Fault::none;
}

void EdgeFileReader::read_values() {
  shape_.clear();
  if (format_.data == LineData::declared) {
    for (size_t place = 0; place + 2 < fields_.size(); ++place) {
      const std::string_view field = fields_[place + 2];
      add_value(
          Part::Source::declared, place, {},
          parse_value(field, format_.declared[place]).value_or(Value{ValueKind::text, field}));
    }
  } else if (format_.data == LineData::dict && fields_.size() > 2) {
    if (const auto text = dict_text(fields_, format_, joined_); parse_dict(text, attributes_)) {
      for (const auto& [name, value] : attributes_)
        add_value(Part::Source::dict_item, 0, name, value);
    } else {
      add_value(Part::Source::whole_dict, 0, {}, {ValueKind::literal, text});
    }
  }
  if (shapes.empty() || shape_ != shapes[last_shape_]) {
    const auto [found, is_new] =
        shape_numbers_.try_emplace(shape_, static_cast<u32>(shapes.size()));
    if (is_new) shapes.push_back(shape_);
    last_shape_ = found->second;
  }
  shape_of_row.push_back(last_shape_);
}

void EdgeFileReader::add_value(Part::Source source, size_t place, std::string_view name,
                               const Value& value) {
  auto found = part_numbers_.find({source, place, name, value.kind});
  if (found == part_numbers_.end()) {
    const u32 number = static_cast<u32>(parts.size());
    parts.push_back({source, place, std::string(name), value.kind, {}, {}, {}});
    const std::string_view kept_name = parts.back().name;
    found = part_numbers_.insert({{source, place, kept_name, value.kind}, number}).first;
  }
  Part& part = parts[found->second];
  shape_.push_back(found->second);
  part.rows.push_back(static_cast<u32>(line_of_row.size()));
  if (is_number(value.kind))
    part.cells.push_back(value.bits);
  else
    part.texts.push_back(value.text);
}

void EdgeFileReader::number_texts() {
  const std::vector<u32> numbers = nodes.number();
  for (size_t end = 0, next = 0; next < numbers.size(); ++end)
    if (ends[end] < 0) ends[end] -= numbers[next++];
  for (Part& part : parts)
    for (const u32 number : part.texts.number()) part.cells.push_back(number);
}

}  // namespace blest
