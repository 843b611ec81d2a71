#include <Bathmos_MatrixMarket.hpp>

#include <Bathmos_Text.hpp>
#include <Bathmos_Words.hpp>

#include <algorithm>

namespace Bathmos::Details {
namespace {

/// What the banner says. Real codes leave words out, and the file then tells.
struct Banner {
  std::optional<bool> dense;
  std::optional<int> numbersInValue;
  std::optional<Mirror> mirror;
};

/// In capitals, with plain spaces for no-break ones, be they in UTF-8 or Latin-1.
std::string plainBanner(std::string_view line) {
  std::string plain = upperCase(line);
  std::replace_if(
      plain.begin(), plain.end(), [](char c) { return c == '\xC2' || c == '\xA0'; }, ' ');
  return plain;
}

Banner readBanner(LineReader& reader) {
  const std::string line = plainBanner(reader.nextFilled().value_or(""));
  const auto words = wordsOf(std::string_view(line).substr(line.find("MATRIXMARKET")));
  const std::vector<std::string> valid{
      "MATRIX",  "VECTOR",    "COORDINATE",     "ARRAY",    "PATTERN",
      "COMPLEX", "REAL",      "DOUBLE",         "INTEGER",  "UNSIGNED-INTEGER",
      "GENERAL", "SYMMETRIC", "SKEW-SYMMETRIC", "HERMITIAN"};
  Banner banner;
  for (std::size_t k = 1;
       k < words.size() && !(banner.dense && banner.numbersInValue && banner.mirror); ++k) {
    const auto place = std::find(valid.begin(), valid.end(), words[k]) - valid.begin();
    if (place == static_cast<long>(valid.size()))
      reader.fail(concat(unknownName("word in the banner", words[k], valid), "; the line reads ",
                         inQuotes(line)));
    if (place >= 10) banner.mirror = static_cast<Mirror>(place - 10);
    if (place >= 4 && place < 10) banner.numbersInValue = place == 4 ? 0 : place == 5 ? 2 : 1;
    if (place == 2 || place == 3) banner.dense = place == 3;
  }
  return banner;
}

/// It settles the rest of the banner, but for the symmetry.
Declaration readSizes(LineReader& reader, Banner& banner, const Purpose& purpose) {
  auto line = nextData(reader);
  if (!line) reader.fail("the file is truncated: it ends before the line with the sizes");
  const std::size_t numSizes = wordsOf(line->substr(0, line->find('%'))).size();
  if (!banner.dense || (!purpose.isMatrix && numSizes < 3)) banner.dense = numSizes < 3;
  Declaration declared;
  declared.mirror = banner.mirror.value_or(Mirror::none);
  declared.rows = parseCount(takeWord(*line), "the number of rows", reader);
  declared.columns = numSizes == 1 && !purpose.isMatrix
                         ? 1
                         : parseCount(takeWord(*line), "the number of columns", reader);
  const auto n = static_cast<double>(declared.rows);
  if (!*banner.dense) {
    declared.entries =
        static_cast<double>(parseCount(takeWord(*line), "the number of entries", reader));
  } else if (declared.mirror == Mirror::none) {
    declared.entries = n * static_cast<double>(declared.columns);
  } else {
    declared.entries = n * (declared.mirror == Mirror::skew ? n - 1 : n + 1) / 2;
  }
  requireEnd(*line, reader);
  if (const auto first = banner.numbersInValue ? std::nullopt : nextData(reader)) {
    banner.numbersInValue =
        std::clamp(static_cast<int>(wordsOf(*first).size()) - (*banner.dense ? 0 : 2), 0, 2);
    reader.putBack();
  }
  if (*banner.dense && banner.numbersInValue == 0)
    reader.fail("an array cannot be of the type pattern");
  declared.isComplex = banner.numbersInValue == 2;
  return declared;
}

Entries::Value takeValue(std::string_view& line, int numbers, const LineReader& reader) {
  const double real = numbers == 0 ? 1 : parseReal(takeWord(line), reader);
  return {real, numbers == 2 ? parseReal(takeWord(line), reader) : 0};
}

/// The positions of an array's values: column by column, in the lower triangle if it is mirrored.
class ArrayCursor {
 public:
  explicit ArrayCursor(const Declaration& declared) : declared_(declared), row_(firstRow() - 1) {}

  std::pair<long long, long long> advance() {
    if (++row_ > declared_.rows) {
      ++column_;
      row_ = firstRow();
    }
    return {row_, column_};
  }

 private:
  long long firstRow() const {
    if (declared_.mirror == Mirror::none) return 1;
    return declared_.mirror == Mirror::skew ? column_ + 1 : column_;
  }

  Declaration declared_;
  long long column_ = 1;
  long long row_;
};

}  // namespace

bool isMatrixMarketBanner(std::string_view line) {
  const std::string plain = plainBanner(line.substr(0, 100));
  const std::size_t word = plain.find_first_not_of("% \t");
  return word != std::string::npos && word > 0 && plain.compare(word, 12, "MATRIXMARKET") == 0;
}

Entries readMatrixMarket(LineReader& reader, const Purpose& purpose) {
  Banner banner = readBanner(reader);
  const Declaration declared = readSizes(reader, banner, purpose);
  Entries entries(declared, purpose, reader);
  const auto expected = static_cast<long long>(declared.entries);
  const int numbers = banner.numbersInValue.value_or(1);
  ArrayCursor cursor(declared);
  for (long long count = 0; count < expected; ++count) {
    auto line = nextData(reader);
    if (!line) {
      reader.fail(
          concat("the file is truncated: it ends after ", count, " of ", expected, " entries"));
    }
    if (*banner.dense) {
      const auto [row, column] = cursor.advance();
      const Entries::Value value = takeValue(*line, numbers, reader);
      if (value != 0.0) entries.add(row, column, value, reader);
    } else {
      const long long row = parseCount(takeWord(*line), "the row index", reader);
      const long long column = parseCount(takeWord(*line), "the column index", reader);
      entries.add(row, column, takeValue(*line, numbers, reader), reader);
    }
    requireEnd(*line, reader);
  }
  if (nextData(reader))
    reader.fail(concat("there are more entries than the ", expected, " declared"));
  entries.mayBeHalf = !banner.mirror && !*banner.dense;
  entries.finish(reader);
  return entries;
}

}  // namespace Bathmos::Details
