#pragma once

#include <Bathmos_LineReader.hpp>

#include <string_view>
#include <vector>

namespace Bathmos::Details {

/// Removes the first word from `line` and returns it. It is empty if there is none.
std::string_view takeWord(std::string_view& line);

std::vector<std::string_view> wordsOf(std::string_view line);

/// The next line that is neither blank nor a comment.
std::optional<std::string_view> nextData(LineReader& reader);

/// Fails unless the rest of a line is blank, or a comment.
void requireEnd(std::string_view rest, const LineReader& reader);

/// Whether a word is digits alone.
bool isSpeltWhole(std::string_view word);

/// A finite number as C or Fortran writes it. Anything else fails at the reader's current line.
double parseReal(std::string_view word, const LineReader& reader);

/// A whole number that is not negative. `what` names it in the message.
long long parseCount(std::string_view word, const char* what, const LineReader& reader);

}  // namespace Bathmos::Details
