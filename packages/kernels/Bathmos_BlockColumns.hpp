#pragma once

#include <Bathmos_BlockLayout.hpp>
#include <Bathmos_Lanes.hpp>

namespace Bathmos::Details {

/// Kernels on "column j of every block at once", for blocks whose numbers of columns differ. One
/// solve with the blocks then yields a column of D^{-1} Z in all of them.
template <class Scalar, class Device>
struct BlockColumns {
  using Vector = Array<Scalar, Device>;
  using ConstVector = Array<const Scalar, Device>;

  /// c = weight in column j of each seat, and 0 in its others.
  void select(Range seats, int j, Scalar weight, const Vector& c) const {
    const int* const first = firstColumn.data();
    forEach<Device>(
        "Bathmos::select column", seats, BATHMOS_LAMBDA(int seat) {
          for (int k = first[seat]; k < first[seat + 1]; ++k)
            c(k) = k - first[seat] == j ? weight : 0;
        });
  }

  /// Makes each seat's part of t column j of its square matrix, which begins at firstEntry(seat).
  void recordSquare(Range seats, int j, const ConstVector& t,
                    const Array<const std::size_t, Device>& firstEntry,
                    const Vector& squares) const {
    const int* const first = firstColumn.data();
    forEach<Device>(
        "Bathmos::record column", seats, BATHMOS_LAMBDA(int seat) {
          const std::size_t order = first[seat + 1] - first[seat];
          if (static_cast<std::size_t>(j) >= order) return;
          for (std::size_t k = 0; k < order; ++k)
            squares(firstEntry(seat) + j * order + k) = t(first[seat] + k);
        });
  }

  /// Keeps x as column j of W, in the batches that have such a column.
  template <class Lanes>
  void keep(const DeviceLayout<Device>& layout, Range batches, int j, const ConstVector& x) const {
    const BlockColumns self = *this;
    layout.template forEachPack<Lanes>(
        "Bathmos::keep column", batches, BATHMOS_LAMBDA(const Batch& batch, int lane) {
          const std::size_t size = std::size_t{1} * batch.length * Lanes::count;
          const std::size_t begin = self.firstKept(batch.index) + j * size;
          if (begin >= self.firstKept(batch.index + 1)) return;
          for (std::size_t k = lane; k < size; k += Lanes::count) {
            Lanes::store(Lanes::load(&x(batch.firstSlot + k)), &self.kept(begin + k));
          }
        });
  }

  /// x = x - W c
  template <class Lanes>
  void subtractKept(const DeviceLayout<Device>& layout, const ConstVector& c,
                    const Vector& x) const {
    const BlockColumns self = *this;
    layout.template forEachPack<Lanes>(
        "Bathmos::subtract kept columns", layout.allBatches(),
        BATHMOS_LAMBDA(const Batch& batch, int lane) {
          const int size = batch.length * Lanes::count;
          const int* const first = &self.firstColumn(batch.index * Lanes::count + lane);
          const Scalar* column = self.kept.data() + self.firstKept(batch.index);
          const Scalar* const end = self.kept.data() + self.firstKept(batch.index + 1);
          Scalar* const own = &x(batch.firstSlot);
          for (int j = 0; column != end; ++j, column += size) {
            Scalar weights[Lanes::width];
            for (int m = 0; m < Lanes::width; ++m)
              weights[m] = first[m] + j < first[m + 1] ? c(first[m] + j) : 0;
            const auto weight = Lanes::load(weights);
            for (int k = lane; k < size; k += Lanes::count) {
              Lanes::store(Lanes::load(own + k) - weight * Lanes::load(column + k), own + k);
            }
          }
        });
  }

  Array<const int, Device> firstColumn;        ///< of each seat, and one more
  Array<const std::size_t, Device> firstKept;  ///< of each batch, and one more
  Vector kept;                                 ///< W, interleaved like the blocks
};

}  // namespace Bathmos::Details
