// Fuzzes the line splitter and the reader of edge lists. `.ci/sanitize` builds and runs it.
//
// Each input is read twice: as one block, and line by line without the line ends, which keeps the
// reader from its shortcut. Both must give the same rows. The argument is the number of inputs.
// With -fsanitize=fuzzer -DBLEST_LIBFUZZER, libFuzzer makes them instead.
#include <cstdio>
#include <cstdlib>
#include <random>

#include "graph/edge_file.hpp"

namespace blest {
namespace {

using Fault = EdgeFileReader::Fault;

LineFormat format_of(u8 first, u8 second) {
  const char* const comments[] = {"#", "", "//", "1"};
  const char* const delimiters[] = {"", "", ",", "\t", " ", "::", "e", "\xe2\x86\x92"};
  LineFormat format{comments[first % 4],
                    delimiters[first / 4 % 8],
                    first & 32 ? ValueKind::text : ValueKind::integer,
                    LineData(second % 3),
                    {}};
  if (format.data == LineData::declared)
    for (u32 kinds = second / 3; kinds; kinds /= 9) format.declared.push_back(ValueKind(kinds % 3));
  return format;
}

// Reads from an allocation of the exact size, so that the sanitizer sees any step beyond it.
Fault read_into(EdgeFileReader& reader, std::string_view text, std::vector<i64>& rows) {
  const std::vector<char> exact(text.begin(), text.end());
  const Fault fault = reader.read({exact.data(), exact.size()});
  std::vector<size_t> next(reader.parts.size());
  for (size_t row = 0; row < reader.line_of_row.size(); ++row) {
    rows.insert(rows.end(), {reader.ends.at(2 * row), reader.ends.at(2 * row + 1)});
    for (const u32 number : reader.shapes.at(reader.shape_of_row.at(row))) {
      const EdgeFileReader::Part& part = reader.parts.at(number);
      if (part.rows.at(next[number]) != row) std::abort();
      rows.insert(rows.end(), {number, part.cells.at(next[number]++)});
    }
  }
  return fault;
}

// Returns the count of the numbers that the rows hold.
size_t check(std::string_view input) {
  if (input.size() < 2) return 0;
  const LineFormat format = format_of(input[0], input[1]);
  input.remove_prefix(2);
  EdgeFileReader whole(format), by_line(format);
  std::vector<i64> rows, expected;
  const Fault fault = read_into(whole, input, rows);
  Fault last = Fault::none;
  while (!input.empty() && last == Fault::none) {
    const std::string_view line = input.substr(0, input.find('\n'));
    last = read_into(by_line, line, expected);
    input.remove_prefix(std::min(input.size(), line.size() + 1));
  }
  if (fault != last || rows != expected) std::abort();
  return rows.size();
}

[[maybe_unused]] std::string seeded_input(std::mt19937& random) {
  const auto pick = [&](std::initializer_list<const char*> from) {
    return from.begin()[random() % from.size()];
  };
  const u8 first = static_cast<u8>(random()), second = static_cast<u8>(random());
  const LineFormat format = format_of(first, second);
  std::string text;
  for (size_t lines = random() % 12; lines--; text += '\n') {
    const size_t fields =
        2 + (format.data == LineData::declared ? format.declared.size() : random() % 2);
    for (size_t field = 0; field < fields; ++field) {
      if (field) text += format.delimiter.empty() ? pick({" ", "\t"}) : format.delimiter;
      if (field == 2 && format.data == LineData::dict)
        text += pick({"{}", "{'a': 1, \"b\": -2.5e3}", "{'a': 'x', 'c': None}", "{'a': [1]}"});
      else if (field > 1 && random() % 2)
        text += std::to_string(random() >> random() % 32) + '.' +
                std::to_string(random() >> random() % 32);
      else if (random() % 4)
        text += std::to_string(random() % 30);
      else
        text +=
            pick({"07", "\"5\"", "-3", "1.5", "1e999", "99999999999999999999", "a", "\xc3\xa9"});
    }
  }
  for (size_t changes = random() % 4; changes--;) {
    const std::string noise =
        random() % 2 ? std::string(1, static_cast<char>(random()))
                     : pick({"", " ", "\n", ",", "'", "\"", "#", "#N/A", "\xe2\x80", "\xe2\x80\x83",
                             "\xc2", "\xc2\xa0", "\xef\xbb\xbf", "{", "}", ":", "-", "."});
    text.replace(random() % (text.size() + 1), random() % 8 ? random() % 2 : text.size(), noise);
  }
  return std::string{static_cast<char>(first), static_cast<char>(second)} + text;
}

}  // namespace
}  // namespace blest

#ifdef BLEST_LIBFUZZER
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  blest::check({data, size});
  return 0;
}
#else
int main(int count, char** arguments) {
  const int inputs = count > 1 ? std::atoi(arguments[1]) : 200'000;
  std::mt19937 random(1);
  std::size_t numbers = 0;
  for (int i = 0; i < inputs; ++i) numbers += blest::check(blest::seeded_input(random));
  std::printf("%d inputs gave %zu numbers, alike both ways\n", inputs, numbers);
}
#endif
