#include <Bathmos_BinaryFormats.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_RawNumbers.hpp>
#include <Bathmos_Variables.hpp>
#include <Bathmos_Words.hpp>

#include <zip.h>

#include <map>
#include <regex>

namespace Bathmos::Details {
namespace {

using Kind = RawNumbers::Kind;

/// The content of a .npy file, which must outlive it.
struct NumpyArray : RawNumbers {
  NumpyArray(std::string_view file, const LineReader& reader) : RawNumbers{} {
    static const std::regex layout(
        R"(\{'descr': '([<>|=])([a-zA-Z])(\d{1,3})', 'fortran_order': (True|False), 'shape': \(([0-9, L]*)\),? *\})");
    constexpr std::size_t longestHeader = 300;
    const std::size_t ofLength = file.size() > 6 && file[6] == 1 ? 2 : 4;
    if (file.size() < 12 || file.substr(0, 6) != "\x93NUMPY")
      reader.fail("NumPy's array is truncated, or damaged");
    const auto length = static_cast<std::size_t>(
        RawNumbers{file.substr(8), Kind::natural, ofLength, false}.integer(0));
    if (length > file.size() - 8 - ofLength) reader.fail("NumPy's array is truncated");
    const std::string header(file.substr(8 + ofLength, std::min(length, longestHeader)));
    std::smatch parts;
    if (!std::regex_search(header, parts, layout))
      reader.fail(
          "NumPy's array holds no plain numbers, but a pickle or the like; write a sparse matrix "
          "with scipy.sparse.save_npz");
    bytes = file.substr(8 + ofLength + length);
    kind = static_cast<Kind>(parts.str(2)[0]);
    size = std::stoul(parts.str(3));
    bigEndian = parts.str(1) == ">";
    byColumns = parts.str(4) == "True";
    std::string extents = parts.str(5);
    std::replace_if(
        extents.begin(), extents.end(), [](char c) { return c == ',' || c == 'L'; }, ' ');
    for (const std::string_view word : wordsOf(extents))
      shape.push_back(parseCount(word, "an extent", reader));
  }

  /// Fails unless it has so many axes, and all its numbers.
  const NumpyArray& checked(std::size_t axes, const LineReader& reader) const {
    if (!isValid())
      reader.fail(concat("NumPy's type ", inQuotes(concat(static_cast<char>(kind), size)),
                         " is not supported"));
    if (shape.size() != axes)
      reader.fail(concat("an array has ", shape.size(), " axes, and should have ", axes));
    double total = 1;
    for (const long long extent : shape) total *= static_cast<double>(extent);
    if (total * size != static_cast<double>(bytes.size()))
      reader.fail("NumPy's array is truncated, or longer than its shape");
    return *this;
  }

  Entries::Value at(long long i, long long j) const {
    return value(byColumns ? i + j * shape[0] : i * (shape.size() == 2 ? shape[1] : 1) + j);
  }

  Entries entries(const Purpose& purpose, const LineReader& reader) const {
    checked(shape.size() == 1 && !purpose.isMatrix ? 1 : 2, reader);
    return denseEntries(
        shape[0], shape.size() == 2 ? shape[1] : 1, kind == Kind::complex,
        [&](long long i, long long j) { return at(i, j); }, purpose, reader);
  }

  bool byColumns = false;
  std::vector<long long> shape;
};

using Members = std::map<std::string, std::string>;

Members unzipped(const std::string& bytes, const LineReader& reader) {
  constexpr double highestDeflateRatio = 1032;
  zip_source_t* const source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  const std::unique_ptr<zip_t, void (*)(zip_t*)> archive(
      zip_open_from_source(source, ZIP_RDONLY, nullptr), zip_discard);
  if (!archive) zip_source_free(source);
  if (!archive) reader.fail("the zip archive is truncated, or damaged");
  double total = 0;
  Members members;
  for (zip_int64_t k = 0; k < zip_get_num_entries(archive.get(), 0); ++k) {
    zip_stat_t about;
    if (zip_stat_index(archive.get(), k, 0, &about) != 0) reader.fail("the zip archive is damaged");
    const std::string name = about.name;
    if (name.size() < 4 || name.substr(name.size() - 4) != ".npy") continue;
    total += static_cast<double>(about.size);
    if (total > highestDeflateRatio * bytes.size())
      reader.fail("the zip archive declares more than it can hold");
    reader.requireRoomFor(total);
    std::string content(about.size + 1, '\0');  // reading up to the end checks the sum
    const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
        zip_fopen_index(archive.get(), k, 0), zip_fclose);
    if (!file ||
        zip_fread(file.get(), content.data(), about.size) != static_cast<zip_int64_t>(about.size) ||
        zip_fread(file.get(), &content.back(), 1) != 0)
      reader.fail("the zip archive is damaged");
    content.pop_back();
    members[name.substr(0, name.size() - 4)] = std::move(content);
  }
  if (members.empty())
    reader.fail("this is a zip archive without arrays of NumPy; unpack it first");
  return members;
}

/// What scipy.sparse.save_npz writes.
class SparseArchive {
 public:
  SparseArchive(const Members& members, const LineReader& reader)
      : members_(members), reader_(reader) {}

  static bool owns(const std::string& name) {
    const auto own = {"format", "shape", "data",   "indices", "indptr",
                      "row",    "col",   "coords", "offsets"};
    return std::find(own.begin(), own.end(), name) != own.end();
  }

  Variable variable() const {
    const NumpyArray shape = checkedShape();
    return {shape.index(0), shape.index(1), true,
            [*this](const Purpose& purpose) { return entries(purpose); }};
  }

  Entries entries(const Purpose& purpose) const {
    std::string format(member("format").bytes);
    format.erase(std::remove(format.begin(), format.end(), '\0'), format.end());
    const NumpyArray shape = checkedShape();
    const NumpyArray data = member("data").checked(format == "bsr"   ? 3
                                                   : format == "dia" ? 2
                                                                     : 1,
                                                   reader_);
    Entries result({shape.index(0), shape.index(1), 1.0 * data.count(), Mirror::none,
                    data.kind == Kind::complex},
                   purpose, reader_);
    if (format == "csr" || format == "csc" || format == "bsr") {
      addCompressed(data, format == "csc", result);
    } else if (format == "coo") {
      const NumpyArray rows = indices("row", data.shape[0]);
      const NumpyArray columns = indices("col", data.shape[0]);
      for (long long k = 0; k < data.shape[0]; ++k)
        result.add(rows.index(k) + 1, columns.index(k) + 1, data.value(k), reader_);
    } else if (format == "dia") {
      addDiagonals(data, result);
    } else {
      reader_.fail(concat("SciPy's format ", inQuotes(format), " is not supported"));
    }
    result.finish(reader_);
    return result;
  }

 private:
  NumpyArray member(const char* name) const {
    if (members_.count(name) == 0)
      reader_.fail(concat("SciPy's archive lacks its array ", inQuotes(name)));
    return {members_.at(name), reader_};
  }

  NumpyArray checkedShape() const {
    NumpyArray shape = member("shape").checked(1, reader_);
    if (shape.count() != 2 || shape.index(0) < 0 || shape.index(1) < 0)
      reader_.fail("the sparse array must have two axes");
    return shape;
  }

  NumpyArray indices(const char* name, long long count) const {
    NumpyArray array = member(name).checked(1, reader_);
    if (array.shape[0] != count || array.kind == Kind::real || array.kind == Kind::complex)
      reader_.fail(concat(inQuotes(name), " must hold ", count, " integers"));
    return array;
  }

  void addCompressed(const NumpyArray& data, bool byColumns, Entries& result) const {
    const long long height = data.shape.size() == 3 ? data.shape[1] : 1;
    const long long width = data.shape.size() == 3 ? data.shape[2] : 1;
    if (height == 0 || width == 0) reader_.fail("the blocks are empty");
    const long long numLines = byColumns ? result.columns() : result.rows() / height;
    const NumpyArray starts = indices("indptr", numLines + 1);
    const NumpyArray others = indices("indices", data.shape[0]);
    const auto visit = [&](long long line, long long k) {
      const long long other =
          std::clamp<long long>(others.index(k), -1, std::numeric_limits<int>::max());
      for (long long i = 0; i < height; ++i) {
        for (long long j = 0; j < width; ++j) {
          const auto value = data.value(data.byColumns ? k + data.shape[0] * (i + height * j)
                                                       : (k * height + i) * width + j);
          result.add((byColumns ? other : line) * height + i + 1,
                     (byColumns ? line : other) * width + j + 1, value, reader_);
        }
      }
    };
    forEachCompressed(
        numLines, data.shape[0], [&](long long line) { return starts.index(line); }, visit,
        reader_);
  }

  void addDiagonals(const NumpyArray& data, Entries& result) const {
    const NumpyArray offsets = indices("offsets", data.shape[0]);
    for (long long k = 0; k < data.shape[0]; ++k) {
      for (long long column = 0; column < std::min(data.shape[1], result.columns()); ++column) {
        const long long row = column - offsets.index(k);
        if (row >= 0 && row < result.rows() && data.at(k, column) != 0.0)
          result.add(row + 1, column + 1, data.at(k, column), reader_);
      }
    }
  }

  const Members& members_;
  const LineReader& reader_;
};

/// There is none if it holds a pickle, a single number or the like.
std::optional<Variable> variableIn(std::string_view content, const LineReader& reader) {
  try {
    const NumpyArray array(content, reader);
    if (!array.isValid() || array.shape.empty() || array.shape.size() > 2) return std::nullopt;
    return Variable{array.shape[0], array.shape.size() == 2 ? array.shape[1] : 1, false,
                    [array, &reader](const Purpose& as) { return array.entries(as, reader); }};
  } catch (const InputError&) {
    return std::nullopt;
  }
}

}  // namespace

Entries readNpy(LineReader& reader, const Purpose& purpose) {
  const std::string bytes = reader.allBytes();
  return NumpyArray(bytes, reader).entries(purpose, reader);
}

Entries readNpz(LineReader& reader, const Purpose& purpose) {
  const Members members = unzipped(reader.allBytes(), reader);
  if (members.size() == 1)
    return NumpyArray(members.begin()->second, reader).entries(purpose, reader);
  const bool isSparse = members.count("format") > 0;
  Variables variables;
  for (const auto& [name, content] : members) {
    if (isSparse && SparseArchive::owns(name)) continue;
    if (auto variable = variableIn(content, reader)) variables[name] = std::move(*variable);
  }
  const SparseArchive sparse(members, reader);
  if (isSparse && variables.empty()) return sparse.entries(purpose);
  if (isSparse) variables["A"] = sparse.variable();
  return readAmong(variables, purpose, reader);
}

}  // namespace Bathmos::Details
