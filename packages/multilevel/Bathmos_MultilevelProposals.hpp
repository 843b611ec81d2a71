#pragma once

#include <Bathmos_MultilevelOptions.hpp>
#include <Bathmos_ProfiledMatrix.hpp>

namespace Bathmos::Details {

/// The one that promises most. Collective.
template <class Scalar, class Device>
CoarseningKind coarseningFor(const ProfiledMatrix<Scalar, Device>& A);

/// Collective.
template <class Scalar, class Device>
Proposals multilevelProposals(const ProfiledMatrix<Scalar, Device>& A);

}  // namespace Bathmos::Details
