#pragma once

#include <Bathmos_EliminationOrder.hpp>
#include <Bathmos_ProfiledMatrix.hpp>

namespace Bathmos::Details {

// These fill in a proposal. They are collective.

/// From the work of the fronts, and the numbers of one triangle on the busiest rank.
template <class Scalar, class Device>
void priceFronts(const ProfiledMatrix<Scalar, Device>& A, Work fronts, double stored,
                 FrontWork work, Proposal& proposal) {
  constexpr double withRiskOfAnother = 1.4;  // in full precision
  constexpr double slownessOfTheHost = 10;
  const bool single = work.bytes == sizeof(float);
  proposal.apply = work.ofSolve(stored) + 40.0 * A.globalRows;
  proposal.setUp =
      (single ? withRiskOfAnother : 1) * fronts + A.load().work(200, 20) + 2 * proposal.apply;
  if (!runsOnHost<Device>) proposal.apply += (slownessOfTheHost - 1) * work.ofSolve(stored);
  proposal.iterations = single ? 4 : 1;
}

/// From the operations on one triangle. The last fronts leave ranks idle. Returns the work of
/// the analysis, which is part of the price.
template <class Scalar, class Device>
Work guessPriceOfFronts(const ProfiledMatrix<Scalar, Device>& A, GraphSize graph, double operations,
                        FrontWork work, Proposal& proposal) {
  const double entries = 1.0 * A.globalEntries();
  const double share = std::pow(A.comm->getSize(), -0.85);
  const double stored =
      share * (3 * std::pow(operations, 2.0 / 3) + 0.5 * entries + 20.0 * A.globalRows);
  const Work fronts =
      work.ofOperations(share * operations) + work.ofAssembly(4 * stored) + work.ofStorage(stored);
  priceFronts(A, fronts, stored, work, proposal);
  const Work analysis =
      share * 4 * entries + workOfOrdering(graph, operations, work, A.comm->getSize());
  proposal.setUp += analysis;
  proposal.bytes = stored * work.bytes * work.triangles;
  return analysis;
}

}  // namespace Bathmos::Details
