#pragma once

#include <optional>

namespace Bathmos::Details {

/// What the cost of LOB depends on.
struct ProblemShape {
  int dimension = 2;
  int reach = 1;  ///< of the stencil
  double rowsPerRank = 0;
  double aspect = 1;            ///< how much shorter a subdomain's cross-section is than a cube's
  bool manyNeighbours = false;  ///< subdomains in 3D couple across their edges and corners too
  bool onDevice = false;
  bool indefinite =
      false;  ///< rows outweigh their diagonals, so smooth errors are not the only hard ones
};

struct Resolution {
  int side;  ///< of a cube of the subdomain's size
  int degree;
};

/// For one row, in units of the time that it takes to read one number from memory.
struct LobCost {
  double setUp;
  double apply;
  double iterations;
};

LobCost costOf(const ProblemShape& shape, Resolution at);

/// The side and the degree, as far as they are open, with the least estimated set-up plus solve
/// time.
Resolution cheapestResolution(const ProblemShape& shape, std::optional<int> side,
                              std::optional<int> degree);

}  // namespace Bathmos::Details
