#pragma once

#include <Bathmos_LocalMatrix.hpp>

namespace Bathmos::Details {

/// The sizes of all of a rank's rows, from one pass.
struct RowSizes {
  double of(int row) const { return std::abs(diagonal[row]) + others[row]; }

  std::vector<double> diagonal;
  std::vector<double> others;  ///< the sum of their sizes

  // These hold for all ranks.
  bool finite = true;
  bool anyZeroDiagonal = false;
  bool anyNegativeDiagonal = false;
  bool anyPositiveDiagonal = false;
  bool anyLoneDiagonal = false;  ///< beside which the rest of the row is nothing, or negligible
  double largestDiagonal = 0;    ///< in size
  double jacobiBound = 1;  ///< Gershgorin's, on diag(A)^{-1} A, in the rows that have a diagonal
};

/// A diagonal entry that outweighs the rest of its row so far is taken for a penalty.
inline constexpr double leastPenalty = 1e6;

/// No discretisation outweighs a diagonal entry so far, unless the unknowns differ in their units.
inline constexpr double wildJacobiBound = 1e3;

/// Collective.
template <class Scalar>
RowSizes sizesOf(const HostRows<Scalar>& rows, const Comm& comm);

}  // namespace Bathmos::Details
