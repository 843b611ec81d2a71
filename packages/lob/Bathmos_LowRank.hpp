#pragma once

#include <Bathmos_Interfaces.hpp>
#include <Bathmos_LobPlan.hpp>

namespace Bathmos::Details {

/// The block U V^T.
struct LowRank {
  int rank() const { return U.columns(); }

  DenseMatrix U;
  DenseMatrix V;
};

/// The replacement of the interface's block whose rows lie on the side given. Each column of U is
/// as long as that of V.
LowRank approximate(const Recipe& recipe, const Interface& interface, int sideOfRows);

}  // namespace Bathmos::Details
