#pragma once

#include <Bathmos_Arrays.hpp>

namespace Bathmos::Details {

/// Columns of equal length, a constant stride apart. It does not own them.
template <class Scalar, class Device>
struct Panel {
  Panel(Scalar* first, int rows, int columns, std::size_t distance)
      : data(first), numRows(rows), numColumns(columns), stride(distance) {}

  template <class Other>
  Panel(const Panel<Other, Device>& other)
      : Panel(other.data, other.numRows, other.numColumns, other.stride) {}

  template <class... Properties>
  Panel(const Kokkos::View<Properties...>& column)
      : Panel(column.data(), sizeOf(column), 1, column.size()) {}

  Array<Scalar, Device> operator[](int j) const {
    return Array<Scalar, Device>(data + j * stride, numRows);
  }

  /// At most `count` columns, from the first that is named.
  Panel columns(int first, int count) const {
    return {data + first * stride, numRows, std::min(count, numColumns - first), stride};
  }

  Scalar* data;
  int numRows;
  int numColumns;
  std::size_t stride;
};

/// For a view with two axes, whose columns are contiguous.
template <class Device, class View>
Panel<typename View::value_type, Device> panelOf(const View& view) {
  return {view.data(), static_cast<int>(view.extent(0)), static_cast<int>(view.extent(1)),
          view.stride(1)};
}

/// Room for a panel, which grows with the widest that is asked for.
template <class Scalar, class Device>
class PanelRoom {
 public:
  Panel<Scalar, Device> operator()(int numRows, int numColumns) const {
    const std::size_t size = std::size_t{1} * numRows * numColumns;
    if (size > values_.size()) values_ = allocate<Scalar, Device>("Bathmos::panel", size);
    return {values_.data(), numRows, numColumns, static_cast<std::size_t>(numRows)};
  }

  std::size_t bytes() const { return bytesOf(values_); }

 private:
  mutable Array<Scalar, Device> values_;
};

}  // namespace Bathmos::Details
