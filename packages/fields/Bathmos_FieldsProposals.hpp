#pragma once

#include <Bathmos_ProfiledMatrix.hpp>

namespace Bathmos::Details {

// All of this only glances at the matrix, and is collective.

template <class Scalar, class Device>
Proposals fieldsProposals(const ProfiledMatrix<Scalar, Device>& A);

/// It is definite, no hint explains it, and neither its diagonal nor the vector of ones does.
template <class Scalar, class Device>
bool mayHaveOtherBasis(const ProfiledMatrix<Scalar, Device>& A);

template <class Scalar>
bool mayBeEdgesOfSimplices(const MatrixProfile<Scalar>& A);

/// Once it is known which such basis the matrix has, if any.
template <class Scalar, class Device>
Proposal onBasis(const ProfiledMatrix<Scalar, Device>& A, bool hasHigherOrders, bool hasEdges);

}  // namespace Bathmos::Details
