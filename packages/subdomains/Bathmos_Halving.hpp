#pragma once

#include <Bathmos_SparseRows.hpp>

namespace Bathmos::Details {

/// Cuts a rank's rows into parts of at most so many, each in rising order. A longer part is halved
/// across the layers of a breadth-first search from its far end.
std::vector<std::vector<int>> partsByHalving(const Graph& graph, int mostRows);

}  // namespace Bathmos::Details
