#include <Bathmos_HarwellBoeing.hpp>

#include <Bathmos_Text.hpp>
#include <Bathmos_Words.hpp>

#include <algorithm>
#include <cmath>
#include <regex>

namespace Bathmos::Details {
namespace {

/// A Fortran format for a run of equal fields, such as (16I5) or (1P,4D20.12).
struct Format {
  int scale = 0;
  std::size_t fieldsPerLine = 1;
  std::size_t width = 0;
  int decimals = 0;
};

Format parseFormat(std::string text, const LineReader& reader) {
  static const std::regex form(
      R"(\((?:(-?\d{1,2})P,?)?(\d{0,3})\(?(?:I|E[SN]?|D|F|G)(\d{1,3})(?:\.(\d{1,2})(?:E\d)?)?\)?\))");
  text.erase(std::remove(text.begin(), text.end(), ' '), text.end());
  std::smatch parts;
  const std::string upper = upperCase(text.substr(0, 40));
  const auto number = [&](int part, int fallback) {
    return parts.length(part) > 0 ? std::stoi(parts.str(part)) : fallback;
  };
  if (!std::regex_match(upper, parts, form) || number(2, 1) == 0 || number(3, 0) == 0) {
    reader.fail(concat("the Fortran format ", inQuotes(text), " is not supported"));
  }
  return {number(1, 0), static_cast<std::size_t>(number(2, 1)),
          static_cast<std::size_t>(number(3, 0)), number(4, 0)};
}

std::vector<Format> parseFormats(std::string_view line, const LineReader& reader) {
  std::vector<Format> formats;
  std::size_t begin = 0;
  int depth = 0;
  for (std::size_t k = 0; k < line.size() && formats.size() < 3; ++k) {
    if (line[k] == '(' && depth++ == 0) begin = k;
    if (line[k] == ')' && --depth == 0) {
      formats.push_back(parseFormat(std::string(line.substr(begin, k + 1 - begin)), reader));
    }
  }
  return formats;
}

/// Blanks may separate the fields, whatever their declared width, or the fields may touch.
std::vector<std::string_view> fieldsOf(std::string_view line, const Format& format,
                                       std::size_t expected) {
  if (auto words = wordsOf(line); words.size() == expected) return words;
  std::vector<std::string_view> fields;
  for (std::size_t k = 0; k < format.fieldsPerLine && k * format.width < line.size(); ++k) {
    fields.push_back(trim(line.substr(k * format.width, format.width)));
  }
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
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
    const auto expected = std::min(format.fieldsPerLine, static_cast<std::size_t>(count - done));
    const auto fields = fieldsOf(*line, format, expected);
    if (fields.size() != expected) {
      reader.fail(concat("the line has ", fields.size(), ' ', what, ", and should have ", expected,
                         fields.size() < expected ? "; the file may be truncated" : ""));
    }
    for (const std::string_view field : fields) take(done++, field);
  }
}

/// Fortran implies a missing decimal point, and scales a number that has no exponent.
double fortranValue(std::string_view field, const Format& format, const LineReader& reader) {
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
  if (code[0] == 'C' || code[1] == 'H') reader.fail("complex matrices are not supported");
  if (code[2] == 'E')
    reader.fail("elemental matrices are not supported; assemble the matrix first");
  header.pattern = code[0] == 'P' || code[0] == 'Q';
  Declaration& declared = header.declared;
  declared.mirror = code[1] == 'S'   ? Mirror::symmetric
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
                "general, say), and this is no Harwell-Boeing header either");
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

}  // namespace

Entries readHarwellBoeing(LineReader& reader, const Purpose& purpose) {
  Header header;
  const bool hasRightHandSides = readOpening(reader, header);
  Entries entries(header.declared, purpose, reader);
  header.formats = parseFormats(reader.nextFilled().value_or(""), reader);
  if (header.formats.size() < (header.pattern ? 2U : 3U))
    reader.fail("a Fortran format is missing");
  if (hasRightHandSides) reader.nextFilled();

  const auto count = static_cast<long long>(header.declared.entries);
  const std::vector<long long> starts = readColumnStarts(reader, header);
  long long column = 0;
  readSection(reader, header.formats[1], count, "row indices",
              [&](long long k, std::string_view field) {
                while (starts[column] <= k + 1) ++column;
                entries.add(parseCount(field, "the row index", reader), column,
                            header.pattern ? 1 : 0, reader);
              });
  if (!header.pattern) {
    readSection(reader, header.formats[2], count, "values",
                [&](long long k, std::string_view field) {
                  entries.setValue(k, fortranValue(field, header.formats[2], reader), reader);
                });
  }
  if (!hasRightHandSides && reader.nextFilled()) {
    reader.fail(concat("there are more entries than the ", count, " declared"));
  }
  entries.finish(reader);
  return entries;
}

}  // namespace Bathmos::Details
