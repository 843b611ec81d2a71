#include <Bathmos_HarwellBoeing.hpp>

#include <Bathmos_FortranFormat.hpp>
#include <Bathmos_Text.hpp>
#include <Bathmos_Words.hpp>

#include <algorithm>
#include <cmath>

namespace Bathmos::Details {
namespace {

using Format = FortranFormat;

std::vector<Format> parseFormats(std::string_view line, std::size_t most,
                                 const LineReader& reader) {
  std::vector<Format> formats;
  std::size_t begin = 0;
  int depth = 0;
  for (std::size_t k = 0; k < line.size() && formats.size() < most; ++k) {
    if (line[k] == '(' && depth++ == 0) begin = k;
    if (line[k] == ')' && --depth == 0) {
      formats.push_back(parseFortranFormat(line.substr(begin, k + 1 - begin), reader));
    }
  }
  return formats;
}

/// Blanks may separate the fields, whatever their declared width, or the fields may touch.
/// A blank field at the end of a line may have been cut off, but the last line must be whole.
std::vector<std::string_view> fieldsOf(std::string_view line, const Format& format,
                                       std::size_t expected, bool isLast) {
  if (auto words = wordsOf(line); words.size() == expected) return words;
  std::vector<std::string_view> fields;
  for (const FortranField& field : format) {
    if (field.first < line.size() || !isLast)
      fields.push_back(trim(line.substr(std::min(field.first, line.size()), field.width)));
  }
  while (fields.size() > expected && fields.back().empty()) fields.pop_back();
  return fields;
}

/// Calls take(index, field) for the `count` fields of a section.
template <class Take>
void readSection(LineReader& reader, const Format& format, long long count, const char* what,
                 const Take& take) {
  for (long long done = 0; done < count;) {
    const auto line = reader.next();
    if (!line)
      reader.fail(concat("the file is truncated: it ends after ", done, " of ", count, ' ', what));
    if (trim(*line).empty()) continue;
    const auto expected = std::min(format.size(), static_cast<std::size_t>(count - done));
    const auto fields =
        fieldsOf(*line, format, expected, done + static_cast<long long>(expected) == count);
    if (fields.size() != expected) {
      reader.fail(concat("the line has ", fields.size(), ' ', what, ", and should have ", expected,
                         fields.size() < expected ? "; the file may be truncated" : ""));
    }
    for (const std::string_view field : fields) take(done++, field);
  }
}

/// Fortran implies a missing decimal point, scales a number that has no exponent, and takes blanks
/// for zero.
double fortranValue(std::string_view field, const FortranField& format, const LineReader& reader) {
  if (field.empty()) return 0;
  std::string text(field);
  if (const std::size_t gap = text.find(' ');
      gap != std::string::npos && std::isalpha(static_cast<unsigned char>(text[gap - 1])) != 0) {
    text[gap] = '+';
  }
  const bool hasPoint = text.find('.') != std::string::npos;
  const bool hasExponent = text.find_first_of("eEdDqQ+-", 1) != std::string::npos;
  const int shift = (hasPoint ? 0 : format.decimals) + (hasExponent ? 0 : format.scale);
  return parseReal(text, reader) / std::pow(10.0, shift);
}

struct Header {
  Declaration declared;
  bool pattern = false;
  std::vector<Format> formats;
};

bool isTypeCode(std::string_view word) {
  const std::string code = upperCase(word);
  const auto among = [](char c, std::string_view valid) {
    return valid.find(c) != std::string::npos;
  };
  return code.size() == 3 && among(code[0], "RCPIQ") && among(code[1], "SUHZR") &&
         among(code[2], "AE");
}

void readTypeAndSizes(std::string_view line, const LineReader& reader, Header& header) {
  const std::string code = upperCase(takeWord(line));

  if (code[2] == 'E')
    reader.fail("elemental matrices are not supported; assemble the matrix first");
  header.pattern = code[0] == 'P' || code[0] == 'Q';
  Declaration& declared = header.declared;
  declared.isComplex = code[0] == 'C';
  declared.mirror = code[1] == 'H'   ? Mirror::hermitian
                    : code[1] == 'S' ? Mirror::symmetric
                    : code[1] == 'Z' ? Mirror::skew
                                     : Mirror::none;
  declared.rows = parseCount(takeWord(line), "the number of rows", reader);
  declared.columns = parseCount(takeWord(line), "the number of columns", reader);
  declared.entries =
      static_cast<double>(parseCount(takeWord(line), "the number of entries", reader));
}

/// Reads up to the line with the sizes, and tells whether the file holds right-hand sides.
bool readOpening(LineReader& reader, Header& header) {
  const long long firstLine = reader.lineNumber() + 1;
  std::string lineCounts;
  // The title may be blank, so the type code is on the second or the third line that is not.
  for (int filled = 0; filled < 3; ++filled) {
    const std::string_view line = reader.nextFilled().value_or("");
    std::string_view rest = line;
    if (filled > 0 && isTypeCode(takeWord(rest))) {
      readTypeAndSizes(line, reader, header);
      const auto counts = wordsOf(lineCounts);
      return counts.size() > 4 && numberIn(counts[4]).value_or(0) > 0;
    }
    lineCounts = line;
  }
  reader.failAt(firstLine,
                "the Matrix Market banner is missing (%%MatrixMarket matrix coordinate real "
                "general, say), and this is neither Harwell-Boeing nor triplets, nor a file of "
                "PETSc, hypre, NumPy or MATLAB");
}

std::vector<long long> readColumnStarts(LineReader& reader, const Header& header) {
  const auto end = static_cast<long long>(header.declared.entries) + 1;
  std::vector<long long> starts;
  readSection(reader, header.formats[0], header.declared.columns + 1, "column pointers",
              [&](long long index, std::string_view field) {
                const long long start = parseCount(field, "a column pointer", reader);
                const bool fits = index == 0 ? start == 1 : start >= starts.back() && start <= end;
                if (!fits || (index == header.declared.columns && start != end)) {
                  reader.fail(concat("the column pointer ", start,
                                     " is out of range: they must rise "
                                     "from 1 to ",
                                     end, start == 0 ? "; the file looks 0-based" : ""));
                }
                starts.push_back(start);
              });
  return starts;
}

void readPositions(LineReader& reader, const Header& header, Entries& entries) {
  const std::vector<long long> starts = readColumnStarts(reader, header);
  long long column = 0;
  readSection(reader, header.formats[1], static_cast<long long>(header.declared.entries),
              "row indices", [&](long long k, std::string_view field) {
                while (starts[column] <= k + 1) ++column;
                entries.add(parseCount(field, "the row index", reader), column,
                            header.pattern ? 1 : 0, reader);
              });
}

void readValues(LineReader& reader, const Format& format, Entries& entries) {
  const int parts = entries.isComplex() ? 2 : 1;
  double real = 0;
  readSection(reader, format, parts * static_cast<long long>(entries.all().size()), "values",
              [&](long long k, std::string_view field) {
                const double value = fortranValue(field, format[k % format.size()], reader);
                if (k % parts == 0) real = value;
                if (k % parts == parts - 1)
                  entries.setValue(k / parts, {real, parts == 2 ? value : 0}, reader);
              });
}

/// They are full, or stored as the matrix is. Guesses and solutions may follow them.
std::optional<Entries> readRightHandSides(LineReader& reader, Header header,
                                          std::string_view formats, std::string_view sizes) {
  const Format format = parseFormats(formats, 4, reader).back();
  const bool isFull = upperCase(takeWord(sizes)).rfind('M', 0) != 0;
  Declaration& declared = header.declared;
  declared.mirror = Mirror::none;
  declared.columns = parseCount(takeWord(sizes), "the number of right-hand sides", reader);
  if (declared.columns == 0) return std::nullopt;
  declared.entries = isFull ? 1.0 * declared.rows * declared.columns
                            : 1.0 * parseCount(takeWord(sizes), "their number of entries", reader);
  Entries vectors(declared, Purpose::vectorsOf(declared.rows), reader);
  for (long long k = 0; isFull && k < declared.rows * declared.columns; ++k)
    vectors.add(k % declared.rows + 1, k / declared.rows + 1, 0, reader);
  if (!isFull) readPositions(reader, header, vectors);
  readValues(reader, format, vectors);
  vectors.finish(reader);
  return vectors;
}

}  // namespace

Entries readHarwellBoeing(LineReader& reader, const Purpose& purpose) {
  Header header;
  const bool hasRightHandSides = readOpening(reader, header);
  Entries entries(header.declared, purpose, reader);
  const std::string formats(reader.nextFilled().value_or(""));
  header.formats = parseFormats(formats, 3, reader);
  if (header.formats.size() < (header.pattern ? 2U : 3U))
    reader.fail("a Fortran format is missing");
  const std::string sizes(hasRightHandSides ? reader.nextFilled().value_or("") : "");

  readPositions(reader, header, entries);
  if (!header.pattern) readValues(reader, header.formats[2], entries);
  if (!hasRightHandSides && reader.nextFilled())
    reader.fail(concat("there are more entries than the ", entries.all().size(), " declared"));
  entries.finish(reader);
  if (hasRightHandSides)
    entries.readRightHandSide([&] { return readRightHandSides(reader, header, formats, sizes); });
  return entries;
}

}  // namespace Bathmos::Details
