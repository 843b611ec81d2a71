#pragma once

#include <Bathmos_Entries.hpp>
#include <Bathmos_Text.hpp>

#include <algorithm>
#include <cstdint>
#include <cstring>

namespace Bathmos::Details {

/// Numbers of one type in the bytes of a file.
struct RawNumbers {
  /// As NumPy names them.
  enum class Kind : char { real = 'f', complex = 'c', integer = 'i', natural = 'u', flag = 'b' };

  bool isValid() const {
    if (kind == Kind::real) return size == 4 || size == 8;
    if (kind == Kind::complex) return size == 8 || size == 16;
    return (kind == Kind::integer || kind == Kind::natural || kind == Kind::flag) &&
           (size == 1 || size == 2 || size == 4 || size == 8);
  }

  std::size_t count() const { return bytes.size() / size; }

  Entries::Value value(std::size_t k) const {
    if (kind == Kind::complex)
      return {realAt(k * size, size / 2), realAt(k * size + size / 2, size / 2)};
    if (kind == Kind::real) return realAt(k * size, size);
    return kind == Kind::integer ? static_cast<double>(integer(k))
                                 : static_cast<double>(bitsAt(k * size, size));
  }

  long long integer(std::size_t k) const {
    const std::uint64_t sign = kind == Kind::integer ? std::uint64_t{1} << (8 * size - 1) : 0;
    return static_cast<long long>((bitsAt(k * size, size) ^ sign) - sign);
  }

  /// An index or a size. It is kept far from overflowing, and still out of any range.
  long long index(std::size_t k) const { return std::clamp(integer(k), -(1LL << 53U), 1LL << 53U); }

  std::string_view bytes;
  Kind kind = Kind::real;
  std::size_t size;
  bool bigEndian;

 private:
  std::uint64_t bitsAt(std::size_t first, std::size_t length) const {
    std::uint64_t bits = 0;
    for (std::size_t k = 0; k < length; ++k)
      bits =
          bits << 8U | static_cast<unsigned char>(bytes[first + (bigEndian ? k : length - 1 - k)]);
    return bits;
  }

  double realAt(std::size_t first, std::size_t length) const {
    const std::uint64_t bits = bitsAt(first, length);
    const auto half = static_cast<std::uint32_t>(bits);
    double wide = 0;
    float narrow = 0;
    std::memcpy(&wide, &bits, sizeof wide);
    std::memcpy(&narrow, &half, sizeof narrow);
    return length == 8 ? wide : narrow;
  }
};

/// A dense array. valueAt(row, column) counts from 0. A single row may stand for a vector.
template <class ValueAt>
Entries denseEntries(long long rows, long long columns, bool isComplex, const ValueAt& valueAt,
                     const Purpose& purpose, const LineReader& reader) {
  const bool lies = !purpose.isMatrix && rows == 1 && columns == purpose.length;
  Entries entries(
      {lies ? columns : rows, lies ? 1 : columns, 1.0 * rows * columns, Mirror::none, isComplex},
      purpose, reader);
  for (long long i = 0; i < entries.rows(); ++i) {
    for (long long j = 0; j < entries.columns(); ++j) {
      if (const Entries::Value value = lies ? valueAt(0, i) : valueAt(i, j); value != 0.0)
        entries.add(i + 1, j + 1, value, reader);
    }
  }
  return entries;
}

/// Calls visit(line, k) for the entries of compressed rows or columns, whose starts it checks.
template <class StartOf, class Visit>
void forEachCompressed(long long numLines, long long numEntries, const StartOf& startOf,
                       const Visit& visit, const LineReader& reader) {
  for (long long line = 0; line < numLines; ++line) {
    if (startOf(0) != 0 || startOf(line + 1) < startOf(line) || startOf(line + 1) > numEntries)
      reader.fail(concat("the pointers to the entries must rise from 0 to at most ", numEntries));
    for (long long k = startOf(line); k < startOf(line + 1); ++k) visit(line, k);
  }
}

}  // namespace Bathmos::Details
