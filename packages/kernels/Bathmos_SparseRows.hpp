#pragma once

#include <Bathmos_Arrays.hpp>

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
};

/// One rank's rows in compressed form, numbered as in Graph.
template <class Scalar, class Device>
struct SparseRows {
  int numRows = 0;
  int numColumns = 0;
  Array<const std::size_t, Device> start;
  Array<const int, Device> column;
  Array<const Scalar, Device> value;

  /// Calls visit(column, value) for each stored entry of a row.
  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void forEachEntry(int row, const Visit& visit) const {
    const std::size_t end = start(row + 1);
    for (std::size_t k = start(row); k < end; ++k) visit(column(k), value(k));
  }
};

template <class Scalar>
using HostRows = SparseRows<Scalar, Kokkos::HostSpace>;

template <class Scalar>
Graph graphOf(const HostRows<Scalar>& rows) {
  return {rows.numRows, rows.numColumns, rows.start.data(), rows.column.data()};
}

}  // namespace Bathmos::Details
