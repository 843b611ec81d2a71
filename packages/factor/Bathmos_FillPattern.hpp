#pragma once

#include <Bathmos_SparseMatrix.hpp>

#include <limits>

namespace Bathmos::Details {

/// The level of fill at which nothing is discarded.
inline constexpr int completeFill = std::numeric_limits<int>::max() / 2;

/// The entries of each diagonal block whose level of fill is at most that block's. They have no
/// values.
struct FillPattern {
  /// `blockStart` holds the first row of each block, and one more. It throws if factors with so
  /// many bytes for each entry would not fit.
  FillPattern(const Graph& graph, const std::vector<int>& blockStart,
              const std::vector<int>& levels, double bytesPerEntry);

  SparseMatrix<char> lower;  ///< with rising columns
  SparseMatrix<char> upper;  ///< with falling ones
};

}  // namespace Bathmos::Details
