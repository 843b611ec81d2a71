#pragma once

#include <Bathmos_BandFactors.hpp>
#include <Bathmos_SparseFactors.hpp>

#include <vector>

namespace Bathmos::Details {

/// ILU(k) of the diagonal blocks of a layout with one lane, on the host.
class IncompleteLu {
 public:
  /// Finds the pattern: the entries whose level of fill is at most `level`.
  IncompleteLu(const Graph& graph, const BlockLayout& layout, int level);

  /// If `symmetric`, places without a mirror image stay empty: one-sided stored zeros make those.
  template <class Scalar, class Device>
  PivotReport factor(const HostRows<Scalar>& rows, bool symmetric,
                     SparseFactors<Scalar, Device>& factors) const;

  std::size_t bytes() const {
    return bytesOf(rowOfSlot_, slotOfColumn_, start_, diagonal_, column_);
  }

 private:
  bool holds(int row, int column) const;

  std::vector<int> rowOfSlot_;
  std::vector<int> slotOfColumn_;
  std::vector<std::size_t> start_{0};
  std::vector<std::size_t> diagonal_;
  std::vector<int> column_;
};

}  // namespace Bathmos::Details
