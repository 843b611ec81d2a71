#pragma once

#include <Bathmos_Blocks.hpp>
#include <Bathmos_FieldsOptions.hpp>

namespace Bathmos::Details {

/// What the inverse of the Schur complement is made from. All but the blocks must outlive it.
template <class Scalar, class Device>
struct SchurSources {
  const Blocks<Scalar, Device>& blocks;
  const Operator<Scalar, Device>& firstInverse;
  KeptSolver<Scalar, Device>& solver;
  const LocalMatrix<double, Kokkos::HostSpace>* given;
  double augmentation;
};

/// Constraints that touch few rows, and would add few entries to F. Collective, as are the others.
template <class Scalar, class Device>
bool hasMultipliers(const Blocks<Scalar, Device>& blocks);

/// factor over the size of each diagonal entry of C - B D^{-1} G, or zero.
template <class Scalar, class Device>
std::vector<double> inverseSchurDiagonal(const Blocks<Scalar, Device>& blocks, double factor) {
  std::vector<double> inverses = blocks.schurDiagonal;
  for (double& entry : inverses) entry = entry == 0 ? 0 : factor / std::abs(entry);
  return inverses;
}

/// An approximation of (sign S)^{-1}. If its kind is open, it is set by the table of
/// docs/fields.md.
template <class Scalar, class Device>
OwnedOperator<Scalar, Device> schurInverse(std::optional<SchurKind>& kind,
                                           const SchurSources<Scalar, Device>& from);

}  // namespace Bathmos::Details
