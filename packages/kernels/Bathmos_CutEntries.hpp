#pragma once

#include <Bathmos_BlockLayout.hpp>

namespace Bathmos::Details {

/// The entries B outside the diagonal blocks, in slot order and seat by seat. Unlike Couplings, it
/// spends nothing on rows that have none.
template <class Scalar, class Device>
struct CutEntries {
  using Vector = Array<Scalar, Device>;
  using ConstVector = Array<const Scalar, Device>;

  /// y = y - B x
  void subtract(const ConstVector& x, const Vector& y) const {
    if (!runsOnHost<Device>) return subtractEntryByEntry(row, column, x, y);
    const CutEntries B = *this;
    forEach<Device>(
        "Bathmos::cut product", {0, sizeOf(first) - 1}, BATHMOS_LAMBDA(int seat) {
          const std::size_t end = B.first(seat + 1);
          for (std::size_t k = B.first(seat); k < end; ++k)
            y(B.row(k)) -= B.value(k) * x(B.column(k));
        });
  }

  /// y = y - B^T x
  void subtractTransposed(const ConstVector& x, const Vector& y) const {
    subtractEntryByEntry(column, row, x, y);
  }

  void subtractEntryByEntry(const Array<const int, Device>& to,
                            const Array<const int, Device>& from, const ConstVector& x,
                            const Vector& y) const {
    const ConstVector entry = value;
    forEach<Device>(
        "Bathmos::cut product by entries", {0, sizeOf(entry)},
        BATHMOS_LAMBDA(int k) { Kokkos::atomic_add(&y(to(k)), -entry(k) * x(from(k))); });
  }

  std::size_t bytes() const { return bytesOf(first, row, column, value); }

  Array<const std::size_t, Device> first;  ///< of each seat, and one more
  Array<const int, Device> row;
  Array<const int, Device> column;
  Array<const Scalar, Device> value;
};

}  // namespace Bathmos::Details
