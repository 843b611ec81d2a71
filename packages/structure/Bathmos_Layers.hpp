#pragma once

#include <Bathmos_LocalMatrix.hpp>

namespace Bathmos::Details {

// What breadth-first searches tell about a graph. Both are collective.

/// Whether a neighbourhood grows as in two or three dimensions, and not as in a network.
bool growsLikeAMesh(const Graph& graph, const Distribution& where);

/// The operations of a factorisation by nested dissection, to within a factor of three or so on a
/// mesh. It is infinite once they exceed `enough`, which ends the search early.
double workOfDirectFactor(const Graph& graph, const Distribution& where, double enough);

/// The same for a connected graph with so many rows in so many layers.
double workOfLayers(double rows, double depth);

}  // namespace Bathmos::Details
