#pragma once

#include <Bathmos_NodeLabels.hpp>

namespace Bathmos::Details {

/// That of an unknown whose node is not whole.
inline constexpr int unknownComponent = -1;
/// The unknowns of a node whose orders can all be tried.
inline constexpr int mostMatched = 3;

/// Renumbers the components within each whole node of a definite matrix, so that they mean the same
/// at all nodes of a body. A smooth error has about the same value at one component of neighbours.
/// Collective.
template <class Scalar>
void matchComponents(const HostRows<Scalar>& rows, const Distribution& where,
                     std::vector<NodeLabel>& labels);

}  // namespace Bathmos::Details
