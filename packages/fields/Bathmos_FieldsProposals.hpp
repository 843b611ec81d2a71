#pragma once

#include <Bathmos_Basis.hpp>

namespace Bathmos::Details {

/// Collective.
template <class Scalar, class Device>
Proposals fieldsProposals(const ProfiledMatrix<Scalar, Device>& A);

/// Once it is known which basis the matrix has.
Proposal proposalFor(const Basis& basis, const Load& load);

}  // namespace Bathmos::Details
