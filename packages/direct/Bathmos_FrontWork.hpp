#pragma once

#include <Bathmos_Lanes.hpp>
#include <Bathmos_Proposal.hpp>

namespace Bathmos::Details {

/// What the phases of a multifrontal factorisation cost one rank. The weights are fitted to the
/// application systems.
struct FrontWork {
  /// Of one triangle.
  Work ofOperations(double operations) const {
    constexpr double forEachLaneAndUnit = 5;
    return triangles * operations * bytes / (forEachLaneAndUnit * sizeof(HostLanes<float>::Pack));
  }
  /// To clear, sum and keep so many entries of one triangle.
  Work ofAssembly(double entries) const { return 0.16 * triangles * bytes * entries; }
  Work ofStorage(double entries) const { return 1.2 * triangles * bytes * entries; }
  /// A bad pivot has its strip taken again, and may enlarge the next front.
  Work ofRefusals(double count, double order) const {
    return 4 * triangles * bytes * count * order;
  }
  Work ofSolve(double stored) const { return 0.16 * bytes * stored; }

  int triangles;  ///< 1 for a symmetric matrix, and otherwise 2
  int bytes;      ///< of a number
};

}  // namespace Bathmos::Details
