#pragma once

#include <Bathmos_BlockLayout.hpp>
#include <Bathmos_LocalMatrix.hpp>

#include <vector>

namespace Bathmos::Details {

/// A colour for each block, such that coupled blocks differ, across ranks too. Only a coupling
/// between ranks that has no mirror image can end up inside one colour.
///
/// A rank colours its blocks greedily, breadth first, once its neighbours of higher priority have
/// done so. Priorities are random, so the rounds number about the logarithm of the ranks.
std::vector<int> colourBlocks(const Graph& graph, const Blocks& blocks,
                              const Distribution& distribution);

}  // namespace Bathmos::Details
