#pragma once

#include <Bathmos_DilationEnergy.hpp>
#include <Bathmos_Method.hpp>

namespace Bathmos::Details {

/// The positions of a solid's nodes, up to scale and origin, from its stiffness matrix: the lowest
/// mode of the DilationEnergy beside the translations. There are none if
/// no field comes near to costing nothing. Collective.
template <class Scalar, class Device>
std::optional<Displacements> recoveredPositions(const ProfiledMatrix<Scalar, Device>& K,
                                                const NodeTable& nodes,
                                                Maker<Scalar, Device> maker);

}  // namespace Bathmos::Details
