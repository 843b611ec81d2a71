#pragma once

#include <Bathmos_SparseRows.hpp>

#include <vector>

namespace Bathmos::Details {

/// An order of elimination that makes little fill in A + A^T, by AMD. The graph has no ghosts.
std::vector<int> minimumDegreeOrder(const Graph& graph);

}  // namespace Bathmos::Details
