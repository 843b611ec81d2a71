#include <Bathmos_Formats.hpp>

#include <Bathmos_BinaryFormats.hpp>
#include <Bathmos_HarwellBoeing.hpp>
#include <Bathmos_HypreFiles.hpp>
#include <Bathmos_MatrixMarket.hpp>
#include <Bathmos_PlainText.hpp>
#include <Bathmos_Text.hpp>
#include <Bathmos_Words.hpp>
#include <algorithm>
#include <filesystem>

namespace Bathmos::Details {
namespace {

bool begins(std::string_view text, std::string_view with) {
  return text.substr(0, with.size()) == with;
}

using Reader = Entries (*)(LineReader&, const Purpose&);

Reader binaryReaderFor(std::string_view opening) {
  if (isPetscBinary(opening)) return readPetscBinary;
  if (begins(opening, "\x93NUMPY")) return readNpy;
  if (begins(opening, "PK\x03\x04")) return readNpz;
  return begins(opening, "MATLAB ") &&
                 opening.substr(0, 30).find("MAT-file") != std::string_view::npos
             ? readMat
             : nullptr;
}

/// What a file is, and what to do about it, if it is of a kind that we know and do not read.
std::optional<std::string> foreignFormat(std::string_view opening) {
  constexpr std::size_t markOfTar = 257;
  const std::initializer_list<std::pair<const char*, const char*>> kinds{
      {"\x89HDF", "an HDF5 file; save the matrix as .mat, .npz or Matrix Market"},
      {"CDF\x01", "a NetCDF or Exodus file; assemble the matrix first"},
      {"CDF\x02", "a NetCDF or Exodus file; assemble the matrix first"},
      {"BZh", "a file compressed with bzip2; unpack it first"},
      {"\xFD"
       "7zXZ",
       "a file compressed with xz; unpack it first"},
      {"\x28\xB5\x2F\xFD", "a file compressed with zstd; unpack it first"},
      {"\x80\x04\x95", "a pickle of Python; use scipy.sparse.save_npz or numpy.save"},
      {"\x80\x05\x95", "a pickle of Python; use scipy.sparse.save_npz or numpy.save"},
      {"Octave-1-", "Octave's own binary format; use save -v7"},
      {"Mat Object",
       "PETSc's text for people, which drops digits; use binary:FILE or :FILE:ascii_matlab"},
      {"Vec Object",
       "PETSc's text for people, which drops digits; use binary:FILE or :FILE:ascii_matlab"}};
  for (const auto& [mark, what] : kinds) {
    if (begins(opening, mark)) return what;
  }
  if (opening.size() > markOfTar && begins(opening.substr(markOfTar), "ustar"))
    return "a tar archive; unpack it first";
  const bool sparse = opening.substr(0, 500).find("# type: sparse") != std::string_view::npos;
  if (begins(opening, "# Created by Octave") && sparse)
    return "Octave's own text format; use save -v7";
  return std::nullopt;
}

/// The first lines that are not comments, as far as the opening has them.
std::vector<std::string_view> firstLinesOf(std::string_view opening) {
  std::vector<std::string_view> lines;
  for (std::size_t end = 0; lines.size() < 3 && !opening.empty();
       opening.remove_prefix(std::min(end + 1, opening.size()))) {
    end = std::min(opening.find('\n'), opening.size());
    const std::string_view line = trim(opening.substr(0, end));
    if (!line.empty() && line[0] != '%' && line[0] != '#') lines.push_back(line);
  }
  return lines;
}

Entries readText(LineReader& reader, const Purpose& purpose,
                 const std::vector<std::string>& ofOtherRanks, bool numbered) {
  const std::string opening(reader.openingText().substr(0, 1U << 16U));
  const auto lines = firstLinesOf(opening);
  const auto first = reader.nextFilled();
  if (!first) reader.failAt(0, "the file is empty");
  const bool matrixMarket = isMatrixMarketBanner(*first);
  reader.putBack();
  if (matrixMarket) return readMatrixMarket(reader, purpose);
  const std::string_view line = lines.empty() ? "" : lines[0];
  const auto words = wordsOf(line);
  if (words.size() == 3 && words[1] == "=" && (words[2] == "[" || begins(words[2], "zeros(")))
    return readPetscMatlab(reader, purpose);
  const bool likeHypre =
      purpose.isMatrix && lines.size() > 1 && wordsOf(lines[1]).size() == 3 && isTriplet(lines[1]);
  if (isHypreHeader(line, purpose) && (numbered || likeHypre))
    return readHypre(reader, ofOtherRanks, purpose);
  if (!purpose.isMatrix) return readPlainColumns(reader, purpose);
  return areTriplets(lines) ? readTriplets(reader, purpose) : readHarwellBoeing(reader, purpose);
}

}  // namespace

bool isBinaryOrForeign(std::string_view opening) {
  return binaryReaderFor(opening) != nullptr || foreignFormat(opening);
}

Entries readEntries(const std::string& path, const Purpose& purpose) {
  std::vector<std::string> parts = hypreFilesAt(path);
  std::error_code ignored;
  if (std::filesystem::exists(path, ignored) && !parts.empty() &&
      !isHypreHeader(LineReader(path).nextFilled().value_or(""), purpose))
    parts.clear();
  LineReader reader(parts.empty() ? path : parts[0]);
  const Reader binary = binaryReaderFor(reader.opening());
  if (const auto foreign = foreignFormat(reader.opening()))
    reader.fail("Bathmos does not read " + *foreign);
  const std::vector ofOtherRanks(parts.begin() + (parts.empty() ? 0 : 1), parts.end());
  Entries entries = binary != nullptr ? binary(reader, purpose)
                                      : readText(reader, purpose, ofOtherRanks, !parts.empty());
  if (purpose.isMatrix && purpose.length == 0) entries.settleTriangle(purpose.triangle, reader);
  return entries;
}

}  // namespace Bathmos::Details
