#pragma once

#include <Bathmos_LocalMatrix.hpp>

#include <algorithm>
#include <cmath>

namespace Bathmos::Details {

/// Shares of the rows, from a sample on all ranks. Each rank has the same. `mixedSigns` and
/// `inBlocks` are shares of the rows that have couplings.
struct RowShares {
  /// The components of a solid couple with both signs.
  bool mayHaveNodes() const { return zeroDiagonal == 0 && std::max(mixedSigns, inBlocks) > 0.6; }

  double zeroDiagonal = 0;
  double dominant = 0;          ///< at least as large as the rest of the row
  double stronglyDominant = 0;  ///< with a tenth to spare
  double diffusive = 0;         ///< the entries nearly cancel, as in a differential operator
  double outweighed = 0;        ///< their sum has the opposite sign to the diagonal
  double mixedSigns = 0;        ///< with sizeable couplings of the diagonal's sign
  double heavilyMixed = 0;      ///< with more of them than obtuse elements explain
  double inBlocks = 0;  ///< the row before or after has the same columns, as in a system of PDEs
  double onLines = 0;   ///< two couplings all but cancel the diagonal, as in flat cells
  double entriesPerRow = 0;
  double zerosPerRow = 0;  ///< that are stored beside the diagonal
  /// By what share of the diagonal a row outweighs it, on average: for waves, about k²h²/6.
  double deficit = 0;
  double leastDiagonal = HUGE_VAL;  ///< in size
  double largestDiagonal = 0;
};

/// Collective.
template <class Scalar>
RowShares sharesOf(const HostRows<Scalar>& rows, const Comm& comm);

}  // namespace Bathmos::Details
