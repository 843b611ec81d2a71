#pragma once

#include <optional>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

namespace Bathmos::Details {

template <class... Pieces>
std::string concat(const Pieces&... pieces) {
  std::ostringstream text;
  (text << ... << pieces);
  return text.str();
}

std::string join(const std::vector<std::string>& words, std::string_view separator = ", ");
std::string upperCase(std::string_view text);
std::string_view trim(std::string_view text);
bool sameIgnoringCase(std::string_view a, std::string_view b);

/// The user's text with control characters and no-break spaces spelt out.
std::string printable(std::string_view text);

/// The same in quotes, and shortened.
std::string inQuotes(std::string_view text);

/// The number that `text` spells in full, whatever the locale.
std::optional<double> numberIn(std::string_view text);

/// How many letters must be added, dropped or changed to turn one word into the other.
std::size_t editDistance(std::string_view a, std::string_view b);
std::string nearest(std::string_view word, const std::vector<std::string>& candidates);

/// `unknown <kind> "word"; did you mean "nearest"? Valid: ...`
std::string unknownName(std::string_view kind, std::string_view word,
                        const std::vector<std::string>& valid);

/// The sentence inside an exception of Trilinos, without its source location and throw test.
std::string causeIn(const std::string& what);

/// Such as "1 row" and "2 rows".
inline std::string counted(long long count, const char* noun) {
  return concat(count, ' ', noun, count == 1 ? "" : "s");
}

}  // namespace Bathmos::Details
