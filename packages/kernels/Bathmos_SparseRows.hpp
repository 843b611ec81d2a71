#pragma once

#include <Bathmos_Arrays.hpp>

#include <algorithm>
#include <cstdint>
#include <limits>
#include <stdexcept>

namespace Bathmos::Details {

/// The pattern of one rank's rows, on the host. Column i < numRows belongs to row i; the others are
/// ghosts. Rows may be unsorted and may repeat a column.
struct Graph {
  int numRows = 0;
  int numColumns = 0;
  const std::size_t* start = nullptr;
  const int* column = nullptr;

  struct Neighbours {
    const int* first;
    const int* last;
    const int* begin() const { return first; }
    const int* end() const { return last; }
  };

  Neighbours neighbours(int row) const { return {column + start[row], column + start[row + 1]}; }
  bool isGhost(int index) const { return index >= numRows; }
  /// Whether it has the columns of the row before, in the same order.
  bool repeatsTheLast(int row) const {
    return std::equal(column + start[row - 1], column + start[row], column + start[row],
                      column + start[row + 1]);
  }
};

/// One rank's rows in compressed form, numbered as in Graph.
template <class Scalar, class Device, class Offset = std::size_t>
struct SparseRows {
  int numRows = 0;
  int numColumns = 0;
  Array<const Offset, Device> start;
  Array<const int, Device> column;
  Array<const Scalar, Device> value;

  /// Calls visit(column, value) for each stored entry of a row.
  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void forEachEntry(int row, const Visit& visit) const {
    const std::size_t end = start(row + 1);
    for (std::size_t k = start(row); k < end; ++k) visit(column(k), value(k));
  }

  KOKKOS_FORCEINLINE_FUNCTION void prefetch(int row) const {
    prefetchOnHost(column.data() + start(row));
    prefetchOnHost(value.data() + start(row));
    prefetchOnHost(value.data() + start(row + 1));
  }

  std::size_t bytes() const { return bytesOf(start, column, value); }
};

/// The rows that a preconditioner keeps. Short offsets save a tenth of a sweep's traffic.
template <class Scalar, class Device>
using CompactRows = SparseRows<Scalar, Device, std::uint32_t>;

template <class Device>
Array<std::uint32_t, Device> compactOffsets(const std::string& label,
                                            const std::vector<std::size_t>& start) {
  if (start.back() > std::numeric_limits<std::uint32_t>::max())
    throw std::length_error(
        "one rank would keep a matrix of more than 2^32 - 1 entries; use more ranks");
  return toDeviceAs<std::uint32_t, Device>(label, start);
}

template <class Scalar>
using HostRows = SparseRows<Scalar, Kokkos::HostSpace>;

/// The same rows in the memory of Device. They are copied only if they are elsewhere.
template <class Device, class Scalar, class From>
SparseRows<Scalar, Device> mirrored(const SparseRows<Scalar, From>& rows) {
  return {rows.numRows, rows.numColumns, mirrorIn<Device>(rows.start),
          mirrorIn<Device>(rows.column), mirrorIn<Device>(rows.value)};
}

template <class Scalar>
Graph graphOf(const HostRows<Scalar>& rows) {
  return {rows.numRows, rows.numColumns, rows.start.data(), rows.column.data()};
}

}  // namespace Bathmos::Details
