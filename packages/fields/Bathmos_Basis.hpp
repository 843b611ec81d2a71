#pragma once

#include <Bathmos_Method.hpp>

namespace Bathmos::Details {

/// A basis in which the constant is not the vector of ones. It has at most one of the two.
struct Basis {
  std::optional<FieldLabels> higherOrders{};
  std::optional<DenseMatrix> edges{};  ///< as in the hints
};

/// By a glance: it is definite, no hint explains it, and neither its diagonal nor the vector of
/// ones does. Collective, as are the others.
template <class Scalar, class Device>
bool mayHaveOtherBasis(const ProfiledMatrix<Scalar, Device>& A) {
  const RowShares& rows = A.profile.shares();
  const bool isExplained = A.hints.edges || A.hints.fields || A.hints.schur || A.hints.tellsModes();
  return !isExplained && !A.needs.inner && A.profile.looksDefinite() &&
         std::max(rows.dominant, rows.diffusive) < 0.5 && !A.profile.secondField();
}

/// Whether its couplings have the signs of edges that point either way.
template <class Scalar>
bool mayHaveEdgeElements(const MatrixProfile<Scalar>& A) {
  const RowShares& rows = A.shares();
  return A.looksDefinite() && rows.dominant < 0.5 && rows.inBlocks < 0.01 &&
         rows.heavilyMixed > 0.5 && rows.diffusive < 0.5 && A.meshLike();
}

template <class Scalar, class Device>
Basis findBasis(const ProfiledMatrix<Scalar, Device>& A, Maker<Scalar, Device> maker);

}  // namespace Bathmos::Details
