#include <Bathmos_BinaryFormats.hpp>
#include <Bathmos_RawNumbers.hpp>

#include <set>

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

/// A vector is a dense matrix of one column.
struct Object {
  bool isVector = false;
  bool isDense = true;
  long long rows = 0;
  long long columns = 1;
  RawNumbers lengths{};
  RawNumbers columnOf{};
  RawNumbers values{};
};

/// The file does not name the type of its numbers.
class Walk {
 public:
  Walk(std::string_view bytes, std::size_t scalarSize)
      : rest_(bytes), indexSize_(beginsAnObject(bytes, 4) ? 4 : 8), scalarSize_(scalarSize) {}

  /// Those before any of another class. There are none unless each ends where the next begins.
  std::optional<std::vector<Object>> objects() {
    std::vector<Object> all;
    while (fits_ && !rest_.empty()) {
      if (!beginsAnObject(rest_, indexSize_)) return std::nullopt;
      const long long identifier = index();
      if (identifier != ofVector && identifier != ofMatrix) break;
      all.push_back(next(identifier == ofVector));
    }
    return fits_ ? std::optional(all) : std::nullopt;
  }

 private:
  Object next(bool isVector) {
    Object object{isVector};
    object.rows = index();
    object.columns = isVector ? 1 : index();
    const long long entries = isVector ? -1 : index();
    object.isDense = entries == -1;
    fits_ = fits_ && std::min(object.rows, object.columns) >= 0 &&
            std::max(object.rows, object.columns) <= std::numeric_limits<int>::max();
    if (!fits_) return object;
    object.lengths = take(object.isDense ? 0 : object.rows, Kind::integer, indexSize_);
    object.columnOf = take(object.isDense ? 0 : entries, Kind::integer, indexSize_);
    object.values = take(object.isDense ? object.rows * object.columns : entries,
                         scalarSize_ == 8 ? Kind::real : Kind::complex, scalarSize_);
    return object;
  }

  RawNumbers take(long long count, Kind kind, std::size_t size) {
    fits_ = fits_ && count >= 0 && static_cast<std::size_t>(count) <= rest_.size() / size;
    const RawNumbers numbers{rest_.substr(0, fits_ ? count * size : 0), kind, size, true};
    rest_.remove_prefix(numbers.bytes.size());
    return numbers;
  }

  long long index() {
    const RawNumbers one = take(1, Kind::integer, indexSize_);
    return fits_ ? one.index(0) : 0;
  }

  std::string_view rest_;
  std::size_t indexSize_;
  std::size_t scalarSize_;
  bool fits_ = true;
};

/// The second half of a double is zero, or noise. That of a complex number in single precision is
/// about as large as the first.
bool lookSingleComplex(const std::vector<Object>& objects) {
  constexpr std::size_t enough = 5;
  std::set<long long> telling;
  bool anyRound = false;
  for (const Object& object : objects) {
    const RawNumbers pairs{object.values.bytes, Kind::complex, 8, true};
    const RawNumbers halves{object.values.bytes, Kind::natural, 4, true};
    for (std::size_t k = 0; k < pairs.count(); ++k) {
      const long long second = halves.integer(2 * k + 1);
      const double ratio = std::abs(pairs.value(k).imag() / pairs.value(k).real());
      if (second != 0 && !(ratio > 1e-7 && ratio < 1e7) && halves.integer(2 * k) != 0) return false;
      const double value = object.values.value(k).real();
      const bool stopsShort = halves.integer(2 * k) % 16 != 0 && value != std::trunc(value);
      if (telling.size() < enough && (second != 0 || stopsShort))
        telling.insert(second != 0 ? second : halves.integer(2 * k));
      anyRound = anyRound || (second % 0x10000 == 0 && second % 0x20000000 != 0);
    }
  }
  return anyRound || telling.size() == enough;
}

/// As a complex number, one of quadruple precision has a real part near 2, and for an imaginary
/// part zero or noise.
bool lookQuadruple(const std::vector<Object>& objects) {
  bool allNearTwo = true;
  bool anyOdd = false;
  for (const Object& object : objects) {
    for (std::size_t k = 0; k < object.values.count(); ++k) {
      const double real = std::abs(object.values.value(k).real());
      const double imaginary = std::abs(object.values.value(k).imag());
      if (real < 1e30 && imaginary > 1e100) return true;
      allNearTwo = allNearTwo && imaginary == 0 && (real == 0 || (real >= 1.5 && real < 3));
      anyOdd = anyOdd || (real != 0 && real != 2);
    }
  }
  return allNearTwo && anyOdd;
}

std::vector<Object> objectsIn(std::string_view bytes, const LineReader& reader) {
  const auto refuse = [&](const char* type) {
    reader.fail(concat("PETSc's numbers look like ", type,
                       ", which its binary files do not tell from others; write the system in "
                       "double precision, or as :FILE:ascii_matlab"));
  };
  if (auto real = Walk(bytes, 8).objects()) {
    if (lookSingleComplex(*real)) refuse("complex ones in single precision");
    return std::move(*real);
  }
  auto complex = Walk(bytes, 16).objects();
  if (!complex)
    reader.fail("PETSc's binary file is truncated, or its numbers are not in double precision");
  if (lookQuadruple(*complex)) refuse("real ones in quadruple precision");
  return std::move(*complex);
}

Entries entriesOf(const Object& object, const Purpose& purpose, const LineReader& reader) {
  const RawNumbers& values = object.values;
  const bool isComplex = values.kind == Kind::complex;
  if (object.isDense)
    return denseEntries(
        object.rows, object.columns, isComplex,
        [&](long long i, long long j) { return values.value(i * object.columns + j); }, purpose,
        reader);
  Entries entries({object.rows, object.columns, 1.0 * values.count(), Mirror::none, isComplex},
                  purpose, reader);
  std::size_t k = 0;
  for (long long row = 0; row < object.rows; ++row) {
    for (long long left = object.lengths.index(row); left != 0; --left, ++k) {
      if (left < 0 || k == values.count())
        reader.fail("the lengths of the rows do not add up to the number of entries");
      entries.add(row + 1, object.columnOf.index(k) + 1, values.value(k), reader);
    }
  }
  if (k != values.count())
    reader.fail("the lengths of the rows do not add up to the number of entries");
  entries.finish(reader);
  entries.mayBeHalf = entries.mayHaveBlocks = true;
  return entries;
}

/// All vectors of a fitting length, and the columns of such matrices as are not square.
std::optional<Entries> vectorsAmong(const std::vector<Object>& objects, const Purpose& purpose,
                                    const LineReader& reader) {
  std::optional<Entries> all;
  for (const Object& object : objects) {
    if (purpose.takes(object.rows) && (object.isVector || object.columns < object.rows))
      appendTo(all, entriesOf(object, purpose, reader));
  }
  return all;
}

}  // namespace

bool isPetscBinary(std::string_view opening) {
  return beginsAnObject(opening, 4) || beginsAnObject(opening, 8);
}

Entries readPetscBinary(LineReader& reader, const Purpose& purpose) {
  const std::string bytes = reader.allBytes();
  const std::vector<Object> objects = objectsIn(bytes, reader);
  if (objects.empty()) reader.fail("this binary file of PETSc begins with no matrix and no vector");
  if (!purpose.isMatrix) {
    auto all = vectorsAmong(objects, purpose, reader);
    return all ? std::move(*all) : entriesOf(objects.back(), purpose, reader);
  }
  const auto misfit = [&](const Object& object) {
    return object.isVector                                                         ? 2
           : object.rows != (purpose.length > 0 ? purpose.length : object.columns) ? 1
                                                                                   : 0;
  };
  const Object& first =
      *std::min_element(objects.begin(), objects.end(),
                        [&](const Object& a, const Object& b) { return misfit(a) < misfit(b); });
  if (first.isVector) reader.fail("this binary file of PETSc holds no matrix");
  Entries matrix = entriesOf(first, purpose, reader);
  matrix.readRightHandSide(
      [&] { return vectorsAmong(objects, Purpose::vectorsOf(matrix.rows()), reader); });
  return matrix;
}

}  // namespace Bathmos::Details
