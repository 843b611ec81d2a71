#include <Bathmos_Words.hpp>

#include <Bathmos_Text.hpp>

#include <fast_float/fast_float.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace Bathmos::Details {
namespace {

bool isBlank(char c) { return c == ' ' || c == '\t'; }

std::optional<double> plainReal(std::string_view word) {
  double value = 0;
  const char* const end = word.data() + word.size();
  const auto [stop, error] = fast_float::from_chars(word.data(), end, value);
  if (error == std::errc::invalid_argument || stop != end) return std::nullopt;
  return value;
}

/// Fortran may lead with +, mark the exponent with D or Q, or leave the mark out: 1.5-120.
std::string inSpellingOfC(std::string_view word) {
  std::string text(word.substr(word.size() > 1 && word[0] == '+' && word[1] != '-' ? 1 : 0));
  const std::size_t mark = text.find_first_of("dDqQ+-", 1);
  if (mark == std::string::npos) return text;
  if (text[mark] != '+' && text[mark] != '-') {
    text[mark] = 'e';
  } else if (text.find_first_of("eE") == std::string::npos && text.find('.') < mark) {
    text.insert(mark, "e");
  }
  return text;
}

std::optional<double> anyReal(std::string_view word) {
  if (const auto value = plainReal(word)) return value;
  return plainReal(inSpellingOfC(word));
}

/// What a spreadsheet leaves in a cell that it cannot compute is none.
bool isComment(std::string_view line) {
  if (line.front() != '#') return line.front() == '%';
  const auto faults = {"#REF!", "#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#NAME?"};
  return std::none_of(faults.begin(), faults.end(),
                      [&](const char* fault) { return line.rfind(fault, 0) == 0; });
}

}  // namespace

std::string_view takeWord(std::string_view& line) {
  std::size_t begin = 0;
  while (begin < line.size() && isBlank(line[begin])) ++begin;
  std::size_t end = begin;
  while (end < line.size() && !isBlank(line[end])) ++end;
  const std::string_view word = line.substr(begin, end - begin);
  line.remove_prefix(end);
  return word;
}

std::vector<std::string_view> wordsOf(std::string_view line) {
  std::vector<std::string_view> words;
  for (auto word = takeWord(line); !word.empty(); word = takeWord(line)) words.push_back(word);
  return words;
}

std::optional<std::string_view> nextData(LineReader& reader) {
  auto line = reader.nextFilled();
  while (line && isComment(*line)) line = reader.nextFilled();
  return line;
}

void requireEnd(std::string_view rest, const LineReader& reader) {
  const std::string_view extra = takeWord(rest);
  if (extra.empty() || extra.front() == '%') return;
  reader.fail(concat("the line goes on after its last field, with ", inQuotes(extra)));
}

bool isSpeltWhole(std::string_view word) {
  return !word.empty() && word.find_first_not_of("0123456789") == std::string_view::npos;
}

double parseReal(std::string_view word, const LineReader& reader) {
  const auto value = anyReal(word);
  if (value && std::isfinite(*value)) return *value;
  if (word.empty()) reader.fail("a value is missing; the line or the file may be truncated");
  if (value) reader.fail(concat("the value ", inQuotes(word), " is not finite (NaN or infinity)"));
  const bool comma = word.find(',') != std::string_view::npos;
  reader.fail(concat(inQuotes(word), " is not a number",
                     comma ? "; write a decimal point for a decimal comma, and separate numbers "
                             "with spaces"
                           : ""));
}

long long parseCount(std::string_view word, const char* what, const LineReader& reader) {
  long long count = 0;
  const char* const end = word.data() + word.size();
  const auto [stop, error] = std::from_chars(word.data(), end, count);
  if (error == std::errc() && stop == end && count >= 0) return count;
  if (word.empty()) reader.fail(concat(what, " is missing; the line or the file may be truncated"));
  const auto value = anyReal(word);
  if (!value || !(*value >= 0) || *value != std::trunc(*value)) {
    reader.fail(concat(what, " must be a whole number that is not negative, not ", inQuotes(word)));
  }
  if (*value > 0x1p53) reader.fail(concat(what, ' ', inQuotes(word), " is too large"));
  return static_cast<long long>(*value);
}

}  // namespace Bathmos::Details
