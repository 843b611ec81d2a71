#pragma once

#include <Bathmos_Interfaces.hpp>
#include <Bathmos_LobPlan.hpp>

namespace Bathmos::Details {

/// The features that a recipe's basis is a function of. They refer to the arguments.
Features featuresFor(const LobPlan& plan, const Distribution& distribution, const Hints& hints);

/// Gives every node of the interface one feature: how far a walk along the interface, from one of
/// its ends, takes to reach it.
void walkAlong(const Graph& graph, Interface& interface);

/// An orthonormal basis of the recipe's functions on the nodes of a side for which `used` is set,
/// with zeros at the others.
DenseMatrix borderBasis(const Recipe& recipe, const DenseMatrix& features,
                        const std::vector<char>& used);

}  // namespace Bathmos::Details
