#pragma once

#include <Bathmos_Grid.hpp>
#include <Bathmos_LocalMatrix.hpp>

#include <functional>
#include <optional>

namespace Bathmos::Details {

/// What AUTO sees in a matrix, the same on every rank. The shares are those of a sample of rows.
struct Traits {
  long long rows = 0;
  int ranks = 1;
  double zeroDiagonal = 0;
  double tinyDiagonal = 0;      ///< below a hundredth of the rest of the row
  double dominant = 0;          ///< at least as large as the rest of the row
  double stronglyDominant = 0;  ///< with a tenth to spare
  double diffusive = 0;         ///< the entries nearly cancel, as in a differential operator
  double inBlocks = 0;  ///< the row before or after has the same columns, as in a system of PDEs
  double entriesPerRow = 0;
  bool scattered = false;  ///< most rows couple to other ranks
  std::optional<Grid> grid;

  // These read more than a sample, so they are found only when asked for. Each is collective.

  /// Symmetric, with a positive diagonal.
  std::function<bool()> looksDefinite;

  /// A neighbourhood grows as in two or three dimensions, and not as in a network.
  std::function<bool()> meshLike;

  /// As under pure Neumann conditions, which makes the matrix singular.
  std::function<bool()> rowsSumToZero;
};

/// Collective. The arguments must outlive the result.
template <class Scalar>
Traits traitsOf(const HostRows<Scalar>& rows, const Distribution& distribution);

}  // namespace Bathmos::Details
