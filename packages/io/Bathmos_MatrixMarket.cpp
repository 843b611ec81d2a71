#include <Bathmos_MatrixMarket.hpp>

#include <Bathmos_Text.hpp>
#include <Bathmos_Words.hpp>

#include <algorithm>

namespace Bathmos::Details {
namespace {

struct Banner {
  bool dense;
  bool pattern;
  Mirror mirror;
};

Banner readBanner(LineReader& reader) {
  const std::string line = upperCase(reader.nextFilled().value_or(""));
  const auto words = wordsOf(std::string_view(line).substr(line.find("MATRIXMARKET")));
  const auto choose = [&](std::size_t index, const std::vector<std::string>& valid) {
    const std::string_view word = index < words.size() ? words[index] : "";
    if (word == "COMPLEX" || word == "HERMITIAN") reader.fail("complex matrices are not supported");
    const auto found = std::find(valid.begin(), valid.end(), word);
    if (found == valid.end()) {
      reader.fail(concat("word ", index + 1, " of the banner must be one of ", join(valid),
                         ", not ", inQuotes(word), "; the line reads ", inQuotes(line)));
    }
    return found - valid.begin();
  };
  choose(1, {"MATRIX"});
  const Banner banner{choose(2, {"COORDINATE", "ARRAY"}) == 1,
                      choose(3, {"PATTERN", "REAL", "DOUBLE", "INTEGER", "UNSIGNED-INTEGER"}) == 0,
                      static_cast<Mirror>(choose(4, {"GENERAL", "SYMMETRIC", "SKEW-SYMMETRIC"}))};
  if (banner.dense && banner.pattern) reader.fail("an array cannot be of the type pattern");
  return banner;
}

std::optional<std::string_view> nextData(LineReader& reader) {
  auto line = reader.nextFilled();
  while (line && (line->front() == '%' || line->front() == '#')) line = reader.nextFilled();
  return line;
}

void requireEnd(std::string_view rest, const LineReader& reader) {
  const std::string_view extra = takeWord(rest);
  if (extra.empty() || extra.front() == '%') return;
  reader.fail(concat("the line goes on after its last field, with ", inQuotes(extra)));
}

Declaration readSizes(LineReader& reader, const Banner& banner) {
  auto line = nextData(reader);
  if (!line) reader.fail("the file is truncated: it ends before the line with the sizes");
  Declaration declared;
  declared.mirror = banner.mirror;
  declared.rows = parseCount(takeWord(*line), "the number of rows", reader);
  declared.columns = parseCount(takeWord(*line), "the number of columns", reader);
  const auto n = static_cast<double>(declared.rows);
  if (!banner.dense) {
    declared.entries =
        static_cast<double>(parseCount(takeWord(*line), "the number of entries", reader));
  } else if (banner.mirror == Mirror::none) {
    declared.entries = n * static_cast<double>(declared.columns);
  } else {
    declared.entries = n * (banner.mirror == Mirror::skew ? n - 1 : n + 1) / 2;
  }
  requireEnd(*line, reader);
  return declared;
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
  const std::size_t word = line.find_first_not_of("% \t");
  return word != std::string_view::npos && word > 0 &&
         upperCase(line.substr(word)).rfind("MATRIXMARKET", 0) == 0;
}

Entries readMatrixMarket(LineReader& reader, const Purpose& purpose) {
  const Banner banner = readBanner(reader);
  const Declaration declared = readSizes(reader, banner);
  Entries entries(declared, purpose, reader);
  const auto expected = static_cast<long long>(declared.entries);
  ArrayCursor cursor(declared);
  for (long long count = 0; count < expected; ++count) {
    auto line = nextData(reader);
    if (!line) {
      reader.fail(
          concat("the file is truncated: it ends after ", count, " of ", expected, " entries"));
    }
    if (banner.dense) {
      const auto [row, column] = cursor.advance();
      const double value = parseReal(takeWord(*line), reader);
      if (value != 0) entries.add(row, column, value, reader);
    } else {
      const long long row = parseCount(takeWord(*line), "the row index", reader);
      const long long column = parseCount(takeWord(*line), "the column index", reader);
      entries.add(row, column, banner.pattern ? 1 : parseReal(takeWord(*line), reader), reader);
    }
    requireEnd(*line, reader);
  }
  if (nextData(reader))
    reader.fail(concat("there are more entries than the ", expected, " declared"));
  entries.finish(reader);
  return entries;
}

Entries readPlainColumns(LineReader& reader, const Purpose& purpose) {
  const long long length = purpose.length;
  std::vector<double> values;
  std::size_t width = 0;
  long long rows = 0;
  while (const auto line = nextData(reader)) {
    const auto words = wordsOf(*line);
    for (const std::string_view word : words) values.push_back(parseReal(word, reader));
    if (rows++ == 0) width = words.size();
    if (words.size() != width) {
      reader.fail(concat("the line has ", words.size(), " numbers, and the first had ", width));
    }
    if (rows > length) {
      reader.fail(concat("the vector has the wrong length: more rows than the matrix's ", length));
    }
  }
  const auto columns = static_cast<long long>(width);
  Entries entries({rows, columns, 0, Mirror::none}, purpose, reader);
  for (long long k = 0; k < rows * columns; ++k) {
    entries.add(k / columns + 1, k % columns + 1, values[k], reader);
  }
  return entries;
}

}  // namespace Bathmos::Details
