#pragma once

#include <Bathmos_ProfiledMatrix.hpp>

namespace Bathmos::Details {

/// Collective.
template <class Scalar, class Device>
Proposals fieldsProposals(const ProfiledMatrix<Scalar, Device>& A);

}  // namespace Bathmos::Details
