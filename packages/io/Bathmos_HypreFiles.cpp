#include <Bathmos_HypreFiles.hpp>

#include <Bathmos_PlainText.hpp>
#include <Bathmos_Text.hpp>
#include <Bathmos_Words.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <filesystem>

namespace Bathmos::Details {
namespace {

/// The first and the last of a rank's rows, and then of its columns. A rank without any may end at
/// -1.
using Ranges = std::array<long long, 4>;

Ranges readPart(LineReader& reader, const Purpose& purpose, LooseEntries& entries) {
  auto line = reader.nextFilled();
  if (!line || !isHypreHeader(*line, purpose))
    reader.fail("hypre's header, with the ranges of the indices, is missing");
  const auto words = wordsOf(*line);
  Ranges ranges{};
  for (std::size_t k = 0; k < words.size(); ++k)
    ranges[k] = words[k] == "-1" ? -1 : parseCount(words[k], "an end of a range", reader);
  long long count = 0;
  for (; (line = nextData(reader)); ++count) {
    if (purpose.isMatrix) {
      entries.addTriplet(*line, reader);
      continue;
    }
    const long long row = parseCount(takeWord(*line), "the index", reader);
    entries.add(row, row, parseReal(takeWord(*line), reader), reader);
    requireEnd(*line, reader);
  }
  if (purpose.isMatrix
          ? ranges[1] >= ranges[0] && purpose.length == 0 && entries.lastRow < ranges[1]
          : count != ranges[1] - ranges[0] + 1)
    reader.fail(concat("the file is truncated, or does not keep to its rows ", ranges[0], " to ",
                       ranges[1]));
  return ranges;
}

}  // namespace

std::vector<std::string> hypreFilesAt(const std::string& path) {
  constexpr std::size_t digits = 5;
  const auto exists = [](const std::string& name) {
    std::error_code ignored;
    return std::filesystem::exists(name, ignored);
  };
  const bool numbered = path.size() > digits && path[path.size() - digits - 1] == '.' &&
                        isSpeltWhole(path.substr(path.size() - digits));
  if (exists(path) && !numbered) return {};
  const std::string prefix = exists(path) ? path.substr(0, path.size() - digits - 1) : path;
  std::vector<std::string> files;
  for (std::string next; exists(next = fmt::format("{}.{:05}", prefix, files.size()));)
    files.push_back(next);
  if (exists(path) && std::count(files.begin(), files.end(), path) == 0)
    files.push_back(fmt::format("{}.{:05}", prefix, files.size()));
  return files;
}

bool isHypreHeader(std::string_view line, const Purpose& purpose) {
  const auto words = wordsOf(line);
  return words.size() == (purpose.isMatrix ? 4U : 2U) &&
         std::all_of(words.begin(), words.end(),
                     [](std::string_view word) { return isSpeltWhole(word) || word == "-1"; });
}

Entries readHypre(LineReader& first, const std::vector<std::string>& others,
                  const Purpose& purpose) {
  LooseEntries entries;
  Ranges whole = readPart(first, purpose, entries);
  for (const std::string& path : others) {
    LineReader reader(path);
    const Ranges part = readPart(reader, purpose, entries);
    if (part[1] < part[0]) continue;
    if (part[0] != whole[1] + 1)
      reader.failAt(1, concat("its rows begin at ", part[0],
                              ", but those of the files before it end at ", whole[1]));
    whole[1] = part[1];
    whole[3] = std::max(whole[3], part[3]);
  }
  if (purpose.isMatrix &&
      (entries.lastColumn > whole[3] || entries.least < std::min(whole[0], whole[2])))
    first.failAt(0, concat("the entries reach beyond the columns ", whole[2], " to ", whole[3],
                           " of these files; that of another rank may be missing"));
  if (!purpose.isMatrix) entries.toOneColumn(whole[0]);
  return entries.finished(whole[1] - whole[0] + 1, purpose.isMatrix ? whole[3] - whole[2] + 1 : 1,
                          whole[0], purpose, first);
}

}  // namespace Bathmos::Details
