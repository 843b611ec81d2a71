#include <Bathmos_Text.hpp>

#include <algorithm>
#include <iomanip>
#include <locale>
#include <numeric>

namespace Bathmos::Details {
namespace {

char toUpper(char c) { return c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c; }

}  // namespace

std::string join(const std::vector<std::string>& words, std::string_view separator) {
  std::string text;
  for (const auto& word : words) {
    if (&word != &words.front()) text += separator;
    text += word;
  }
  return text;
}

std::string upperCase(std::string_view text) {
  std::string upper(text);
  std::transform(upper.begin(), upper.end(), upper.begin(), toUpper);
  return upper;
}

std::string_view trim(std::string_view text) {
  constexpr std::string_view blanks = " \t\r\n\f\v";
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

bool sameIgnoringCase(std::string_view a, std::string_view b) {
  return upperCase(a) == upperCase(b);
}

std::string printable(std::string_view text) {
  std::ostringstream out;
  out << std::hex << std::setfill('0');
  for (std::size_t k = 0; k < text.size(); ++k) {
    const auto c = static_cast<unsigned char>(text[k]);
    if (text.compare(k, 2, "\xC2\xA0") == 0) {
      out << "<no-break space>";
      ++k;
    } else if (c < ' ' || c == 0x7F) {
      out << "\\x" << std::setw(2) << int{c};
    } else {
      out << c;
    }
  }
  return out.str();
}

std::string inQuotes(std::string_view text) {
  constexpr std::size_t longest = 80;
  return '"' + printable(text.substr(0, longest)) + (text.size() > longest ? "...\"" : "\"");
}

std::optional<double> numberIn(std::string_view text) {
  std::istringstream in{std::string(trim(text))};
  in.imbue(std::locale::classic());
  double number = 0;
  if (in >> number && in.eof()) return number;
  return std::nullopt;
}

std::size_t editDistance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t changed = diagonal + (toUpper(letter) == toUpper(b[j - 1]) ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({changed, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

std::string nearest(std::string_view word, const std::vector<std::string>& candidates) {
  const auto best = std::min_element(
      candidates.begin(), candidates.end(),
      [&](const auto& a, const auto& b) { return editDistance(word, a) < editDistance(word, b); });
  return best == candidates.end() ? std::string() : *best;
}

std::string unknownName(std::string_view kind, std::string_view word,
                        const std::vector<std::string>& valid) {
  const std::string unknown = concat("unknown ", kind, ' ', inQuotes(word));
  if (valid.empty()) return unknown + "; there are none to set";
  return concat(unknown, "; did you mean ", inQuotes(nearest(word, valid)),
                "? Valid: ", join(valid));
}

std::string causeIn(const std::string& what) {
  const std::size_t test = what.rfind("Throw test that evaluated to true");
  const std::size_t begin = test == std::string::npos ? 0 : what.find('\n', test);
  std::istringstream in(begin == std::string::npos ? what : what.substr(begin));
  std::vector<std::string> words;
  for (std::string word; in >> word;) words.push_back(word);
  const auto trailer = std::find(words.begin(), words.end(), "Throw");
  words.erase(trailer, words.end());
  return join(words, " ");
}

}  // namespace Bathmos::Details
