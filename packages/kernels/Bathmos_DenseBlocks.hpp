#pragma once

#include <Bathmos_BlockLayout.hpp>

namespace Bathmos::Details {

/// A block diagonal matrix of a few dense blocks, for a layout with one lane.
template <class Scalar, class Device>
struct DenseBlocks {
  /// y = B x, or B^T x, in some slots. A thread takes one row.
  void multiply(const DeviceLayout<Device>& layout, Range slots, const Scalar* x, Scalar* y,
                bool transpose) const {
    const Batch* const blocks = layout.batches.data();
    const int count = sizeOf(layout.batches);
    const Scalar* const entries = values.data();
    const std::size_t stride = layout.numSlots();
    forEach<Device>(
        "Bathmos::dense blocks", slots, BATHMOS_LAMBDA(int slot) {
          const Batch block =
              blocks[lastAtMost(slot, count, [&](int k) { return blocks[k].firstSlot; })];
          const int i = slot - block.firstSlot;
          Scalar sum = 0;
          for (int j = 0; j < block.length; ++j)
            sum += entries[block.firstSlot + (transpose ? i * stride + j : j * stride + i)] *
                   x[block.firstSlot + j];
          y[slot] = sum;
        });
  }

  /// Column 0 of every block in slot order, then column 1, and so on.
  Array<const Scalar, Device> values;
};

}  // namespace Bathmos::Details
