#include <Bathmos_PlainText.hpp>

#include <Bathmos_Memory.hpp>
#include <Bathmos_Text.hpp>
#include <Bathmos_Words.hpp>

#include <algorithm>
#include <cmath>

namespace Bathmos::Details {
namespace {

std::string_view unquoted(std::string_view field) {
  const bool quoted = field.size() > 1 && field.front() == '"' && field.back() == '"';
  return quoted ? field.substr(1, field.size() - 2) : field;
}

/// Semicolons or commas part the fields only where there are enough for each to be one. A
/// spreadsheet may quote them, and end a line with empty ones.
std::vector<std::string_view> fieldsOf(std::string_view line) {
  const char separator = std::count(line.begin(), line.end(), ';') >= 2 ? ';' : ',';
  while (!line.empty() && line.back() == separator) line = trim(line.substr(0, line.size() - 1));
  const auto separators = std::count(line.begin(), line.end(), separator);
  if (separators != 2 && separators != 3) return wordsOf(line);
  std::vector<std::string_view> fields;
  for (std::size_t first = 0, end = 0; end != std::string_view::npos; first = end + 1) {
    end = line.find(separator, first);
    fields.push_back(unquoted(trim(line.substr(first, end - first))));
  }
  return fields;
}

bool isIndex(std::string_view word) {
  const auto number = numberIn(word);
  return number && *number >= 0 && *number == std::trunc(*number);
}

/// Other names may mean another order of the columns.
bool isHeadingOfTriplets(std::string_view line) {
  const auto isOneOf = [](std::string_view field, std::initializer_list<const char*> names) {
    return std::find(names.begin(), names.end(), upperCase(unquoted(field))) != names.end();
  };
  const auto fields = fieldsOf(line);
  return (fields.size() == 3 || fields.size() == 4) && isOneOf(fields[0], {"I", "ROW", "ROWS"}) &&
         isOneOf(fields[1], {"J", "COL", "COLS", "COLUMN", "COLUMNS"});
}

/// The row that each line names, if the first column holds each index once, from 0 or from 1.
std::optional<std::vector<long long>> rowsNamedIn(const std::vector<double>& values,
                                                  std::size_t width) {
  const std::size_t count = values.size() / width;
  std::vector<long long> rows;
  for (std::size_t k = 0; k < count; ++k) {
    if (values[k * width] > static_cast<double>(count)) return std::nullopt;
    rows.push_back(static_cast<long long>(values[k * width]));
  }
  std::vector<long long> sorted = rows;
  std::sort(sorted.begin(), sorted.end());
  if (count < 2 || sorted.back() - sorted[0] + 1 != static_cast<long long>(count) ||
      std::adjacent_find(sorted.begin(), sorted.end()) != sorted.end())
    return std::nullopt;
  for (long long& row : rows) row += 1 - sorted[0];
  return rows;
}

/// "1.5", or "1.5 - 2i" with or without blanks.
Entries::Value numberOfMatlab(std::string_view line, const LineReader& reader) {
  std::string text(line);
  text.erase(std::remove(text.begin(), text.end(), ' '), text.end());
  if (text.back() != 'i') return parseReal(line, reader);
  std::size_t sign = text.size() - 1;
  while (sign > 0 && !((text[sign] == '+' || text[sign] == '-') && text[sign - 1] != 'e' &&
                       text[sign - 1] != 'E'))
    --sign;
  return {parseReal(text.substr(0, sign), reader),
          parseReal(text.substr(sign, text.size() - 1 - sign), reader)};
}

/// Reads the next array in brackets, and tells whether it is a sparse matrix.
std::optional<bool> readBrackets(LineReader& reader, LooseEntries& entries) {
  auto line = nextData(reader);
  while (line && line->back() != '[') line = nextData(reader);
  if (!line) return std::nullopt;
  const bool sparse = line->rfind("zzz", 0) == 0;
  for (long long row = 1; (line = nextData(reader)) && line->front() != ']'; ++row) {
    if (sparse) {
      entries.addTriplet(*line, reader);
    } else {
      entries.isComplex = entries.isComplex || line->back() == 'i';
      entries.add(row, 1, numberOfMatlab(*line, reader), reader);
    }
  }
  if (!line) reader.fail("the file is truncated: it ends before \"];\"");
  return sparse;
}

}  // namespace

void LooseEntries::addTriplet(std::string_view line, const LineReader& reader) {
  const auto fields = fieldsOf(line);
  if (fields.empty()) return;  // a row of empty cells
  if (width_ == 0) width_ = fields.size() == 4 ? 4 : 3;
  if (fields.size() != width_)
    reader.fail(concat("the line has ", fields.size(), " numbers, and should have ", width_,
                       fields.size() < width_ ? "; the file may be truncated" : ""));
  isComplex = isComplex || width_ == 4;
  const long long row = parseCount(fields[0], "the row index", reader);
  const long long column = parseCount(fields[1], "the column index", reader);
  add(row, column, {parseReal(fields[2], reader), width_ == 4 ? parseReal(fields[3], reader) : 0},
      reader);
}

void LooseEntries::add(long long row, long long column, Entries::Value value,
                       const LineReader& reader) {
  constexpr std::size_t often = 1U << 20U;
  if (entries_.size() % often == often - 1 &&
      100.0 * entries_.size() > freeMemory(MemoryUsers::thisRank))
    reader.fail("the file is too large for the memory");
  least = std::min({least, row, column});
  lastRow = std::max(lastRow, row);
  lastColumn = std::max(lastColumn, column);
  entries_.push_back({row, column, value});
}

Entries LooseEntries::finished(long long rows, long long columns, long long base,
                               const Purpose& purpose, LineReader& reader) const {
  reader.forgetLine();
  Entries entries({rows, columns, 0, Mirror::none, isComplex}, purpose, reader);
  for (const auto& [row, column, value] : entries_)
    entries.add(row - base + 1, column - base + 1, value, reader);
  entries.finish(reader);
  return entries;
}

Entries readPlainColumns(LineReader& reader, const Purpose& purpose) {
  std::vector<double> values;
  std::size_t width = 0;
  long long rows = 0;
  bool wholeFirst = purpose.mayBeIndexed;
  while (const auto line = nextData(reader)) {
    const auto words = wordsOf(*line);
    for (const std::string_view word : words) values.push_back(parseReal(word, reader));
    if (rows++ == 0) width = words.size();
    if (words.size() != width)
      reader.fail(concat("the line has ", words.size(), " numbers, and the first had ", width));
    if (rows > purpose.length)
      reader.fail(
          concat("the vector has the wrong length: more rows than the matrix's ", purpose.length));
    wholeFirst = wholeFirst && isSpeltWhole(words[0]);
  }
  const auto named = wholeFirst && width > 1 ? rowsNamedIn(values, width) : std::nullopt;
  bool triplets = named && width == 3 && (values[1] == 0 || values[1] == 1);
  for (long long row = 0; triplets && row < rows; ++row)
    triplets = values[3 * row + 1] == values[1];
  if (named && width > 2 && !triplets)
    reader.failAt(0,
                  "the first column counts the rows, so the others may be several vectors or one "
                  "complex one; write a Matrix Market array");
  const auto columns = static_cast<long long>(named ? 1 : width);
  Entries entries({rows, columns, 0, Mirror::none}, purpose, reader);
  for (long long k = 0; k < rows * columns; ++k)
    entries.add(named ? (*named)[k] : k / columns + 1, k % columns + 1,
                values[named ? (k + 1) * width - 1 : k], reader);
  entries.finish(reader);
  return entries;
}

bool isTriplet(std::string_view line) {
  const auto fields = fieldsOf(line);
  return (fields.size() == 3 || fields.size() == 4) && isIndex(fields[0]) && isIndex(fields[1]);
}

bool areTriplets(const std::vector<std::string_view>& lines) {
  if (lines.empty() || !isTriplet(lines.back())) return false;
  const bool ofASpreadsheet = wordsOf(lines.back()).size() == 1;
  return ofASpreadsheet || std::all_of(lines.begin() + (isHeadingOfTriplets(lines[0]) ? 1 : 0),
                                       lines.end(), isTriplet);
}

Entries readTriplets(LineReader& reader, const Purpose& purpose) {
  LooseEntries entries;
  auto line = nextData(reader);
  if (line && isHeadingOfTriplets(*line)) line = nextData(reader);
  const long long firstLine = reader.lineNumber();
  const auto fields = fieldsOf(line.value_or(""));
  const bool maySize =
      fields.size() == 3 && std::all_of(fields.begin(), fields.end(), isSpeltWhole);
  if (line) entries.addTriplet(*line, reader);
  const auto first = std::pair(entries.lastRow, entries.lastColumn);
  while ((line = nextData(reader))) entries.addTriplet(*line, reader);
  if (maySize && first.first > 1 && first.first >= entries.lastRow &&
      first.second >= entries.lastColumn)
    reader.failAt(firstLine,
                  "the Matrix Market banner is missing, if this line gives the sizes; if it is an "
                  "entry, write its value with a decimal point");
  const long long base = entries.least == 0 ? 0 : 1;
  const long long order = std::max(entries.lastRow, entries.lastColumn) + 1 - base;
  if (purpose.length > 0)
    return entries.finished(entries.lastRow + 1 - base, entries.lastColumn + 1 - base, base,
                            purpose, reader);
  Entries matrix = entries.finished(order, order, base, purpose, reader);
  matrix.mayBeHalf = true;
  return matrix;
}

Entries readPetscMatlab(LineReader& reader, const Purpose& purpose) {
  std::optional<Entries> matrix;
  std::vector<LooseEntries> vectors;
  for (LooseEntries entries; const auto sparse = readBrackets(reader, entries); entries = {}) {
    if (!*sparse) vectors.push_back(entries);
    if (*sparse && purpose.isMatrix && !matrix)
      matrix = entries.finished(entries.lastRow, entries.lastColumn, 1, purpose, reader);
  }
  const auto sideBySide = [&](const Purpose& as) {
    std::optional<Entries> all;
    for (const LooseEntries& vector : vectors) {
      if (as.takes(vector.lastRow))
        appendTo(all, vector.finished(vector.lastRow, 1, 1, as, reader));
    }
    return all;
  };
  if (purpose.isMatrix ? !matrix : vectors.empty())
    reader.failAt(0, concat("this looks like MATLAB text of PETSc, but has no ",
                            purpose.isMatrix ? "sparse matrix" : "vector"));
  if (!purpose.isMatrix) {
    auto all = sideBySide(purpose);
    return all ? std::move(*all) : vectors[0].finished(vectors[0].lastRow, 1, 1, purpose, reader);
  }
  matrix->mayBeHalf = matrix->mayHaveBlocks = true;
  matrix->readRightHandSide([&] { return sideBySide(Purpose::vectorsOf(matrix->rows())); });
  return std::move(*matrix);
}

}  // namespace Bathmos::Details
