#pragma once

#include <Teuchos_ParameterList.hpp>

#include <cmath>
#include <string>
#include <vector>

namespace Bathmos::Details {

/// What a step costs its busiest rank, as so many numbers of eight bytes read from memory. It is
/// counted and never timed, so that a run can be repeated. On today's cores a unit is a nanosecond
/// or so.
using Work = double;

/// What nobody waits for.
inline constexpr Work unnoticed = 1e7;

/// Of a sparse factorisation, whose dense fronts run from the cache, and gain less than all from
/// more ranks.
inline Work workOfOperations(double operations, int ranks) {
  constexpr double forEachUnit = 22;
  return operations / forEachUnit / std::pow(ranks, 0.85);
}

/// The busiest rank's share of a matrix.
struct Load {
  Work work(double forEachRow, double forEachEntry) const {
    return forEachRow * rows + forEachEntry * entries;
  }
  Work product() const { return work(2, 1.5); }

  double rows = 0;
  double entries = 0;
};

/// A type and its keys, as a list would save them.
struct Plan {
  std::string type;
  Teuchos::ParameterList keys{};
  bool exact = false;  ///< the preparing step is to approximate nothing
};

/// What a method would do with a matrix, and what that would cost. It is the same on every rank.
struct Proposal {
  Plan plan;
  std::string cause;  ///< completes "..., because"
  Work setUp = 0;
  Work apply = 0;
  double iterations = 0;  ///< for eight digits: a guess, until it has been measured

  bool symmetric = false;  ///< the operator is, and definite, if the matrix is both
  bool sure = false;       ///< it is an inverse, so its iterations are no guess
  bool isCycle = false;    ///< it is what an inner solver is meant to be
  Work closerLook = 0;     ///< what it takes to tell the costs better, if they are rough
  double bytes = 0;        ///< on the busiest rank, if they grow faster than the matrix
  std::string lacks{};     ///< what the user could give, without which it cannot be set up
};

using Proposals = std::vector<Proposal>;

}  // namespace Bathmos::Details
