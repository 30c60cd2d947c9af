// Decimal text to the nearest double. Not every C++ library has std::from_chars for doubles.
#pragma once

#include <charconv>
#include <cstdlib>
#include <string>
#include <string_view>

namespace blest::platform {

// False unless all of `text` is a number. It may also be false for one that is out of range, or
// where the locale has a decimal comma.
inline bool read_double(std::string_view text, double& value) {
#ifdef __cpp_lib_to_chars
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && end == text.data() + text.size();
#else
  const std::string terminated(text);
  char* end;
  value = std::strtod(terminated.c_str(), &end);
  return !text.empty() && end == terminated.c_str() + terminated.size() &&
         text.find_first_not_of("0123456789+-.eE") == text.npos;
#endif
}

}  // namespace blest::platform
