#include <Bathmos_BinaryFormats.hpp>
#include <Bathmos_RawNumbers.hpp>

namespace Bathmos::Details {
namespace {

using Kind = RawNumbers::Kind;

// PETSc's class identifiers.
constexpr long long ofVector = 1211214;
constexpr long long ofMatrix = 1211216;
constexpr long long leastOfAny = 1211211;
constexpr long long mostOfAny = 1211230;

bool beginsAnObject(std::string_view bytes, std::size_t indexSize) {
  const RawNumbers first{bytes, Kind::integer, indexSize, true};
  return first.count() > 0 && first.integer(0) >= leastOfAny && first.integer(0) <= mostOfAny;
}

class Objects {
 public:
  Objects(std::string_view bytes, const LineReader& reader)
      : rest_(bytes), indexSize_(beginsAnObject(bytes, 4) ? 4 : 8), reader_(reader) {}

  bool nextIs(long long identifier) const {
    return beginsAnObject(rest_, indexSize_) &&
           RawNumbers{rest_, Kind::integer, indexSize_, true}.integer(0) == identifier;
  }
  long long rowsOfNext() const { return Objects(*this).indices(2).index(1); }

  Entries vector(const Purpose& purpose) {
    const long long length = indices(2).index(1);
    const RawNumbers values = scalars(length);
    return denseEntries(
        length, 1, values.kind == Kind::complex,
        [&](long long i, long long /*j*/) { return values.value(i); }, purpose, reader_);
  }

  /// Without a purpose, it is passed over.
  std::optional<Entries> matrix(const std::optional<Purpose>& purpose) {
    const RawNumbers header = indices(4);
    const long long rows = header.index(1);
    const long long columns = header.index(2);
    if (std::min(rows, columns) < 0 || std::max(rows, columns) > std::numeric_limits<int>::max())
      reader_.fail("the sizes of PETSc's matrix are out of range");
    const bool dense = header.index(3) == -1;
    const RawNumbers lengths = indices(dense ? 0 : rows);
    const RawNumbers columnOf = indices(dense ? 0 : header.index(3));
    const RawNumbers values = scalars(dense ? rows * columns : header.index(3));
    const bool isComplex = values.kind == Kind::complex;
    if (!purpose) return std::nullopt;
    if (dense)
      return denseEntries(
          rows, columns, isComplex,
          [&](long long i, long long j) { return values.value(i * columns + j); }, *purpose,
          reader_);
    Entries entries({rows, columns, 1.0 * values.count(), Mirror::none, isComplex}, *purpose,
                    reader_);
    std::size_t k = 0;
    for (long long row = 0; row < rows; ++row) {
      for (long long left = lengths.index(row); left != 0; --left, ++k) {
        if (left < 0 || k == values.count())
          reader_.fail("the lengths of the rows do not add up to the number of entries");
        entries.add(row + 1, columnOf.index(k) + 1, values.value(k), reader_);
      }
    }
    if (k != values.count())
      reader_.fail("the lengths of the rows do not add up to the number of entries");
    entries.finish(reader_);
    return entries;
  }

 private:
  RawNumbers take(long long count, Kind kind, std::size_t size) {
    if (count < 0 || static_cast<std::size_t>(count) > rest_.size() / size)
      reader_.fail("PETSc's binary file is truncated, or damaged");
    const RawNumbers numbers{rest_.substr(0, count * size), kind, size, true};
    rest_.remove_prefix(count * size);
    return numbers;
  }

  RawNumbers indices(long long count) { return take(count, Kind::integer, indexSize_); }

  /// The file does not name their type, so it is the one after which the file ends or an object
  /// begins.
  RawNumbers scalars(long long count) {
    for (const std::size_t size : {8, 16}) {
      if (count < 0 || static_cast<std::size_t>(count) > rest_.size() / size) break;
      if (rest_.size() == count * size || beginsAnObject(rest_.substr(count * size), indexSize_))
        return take(count, size == 8 ? Kind::real : Kind::complex, size);
    }
    reader_.fail("PETSc's binary file is truncated, or its numbers are not in double precision");
  }

  std::string_view rest_;
  std::size_t indexSize_;
  const LineReader& reader_;
};

}  // namespace

bool isPetscBinary(std::string_view opening) {
  return beginsAnObject(opening, 4) || beginsAnObject(opening, 8);
}

Entries readPetscBinary(LineReader& reader, const Purpose& purpose) {
  const std::string bytes = reader.allBytes();
  Objects objects(bytes, reader);
  if (purpose.isMatrix) {
    if (!objects.nextIs(ofMatrix))
      reader.fail("this binary file of PETSc does not begin with a matrix");
    Entries matrix = *objects.matrix(purpose);
    if (objects.nextIs(ofVector) && objects.rowsOfNext() == matrix.rows())
      matrix.rightHandSide =
          std::make_shared<Entries>(objects.vector(Purpose::vectorsOf(matrix.rows())));
    return matrix;
  }
  Objects beyond = objects;
  if (beyond.nextIs(ofMatrix)) beyond.matrix(std::nullopt);
  if (beyond.nextIs(ofVector)) return beyond.vector(purpose);
  if (!objects.nextIs(ofMatrix)) reader.fail("this binary file of PETSc holds no vector");
  return *objects.matrix(purpose);
}

}  // namespace Bathmos::Details
