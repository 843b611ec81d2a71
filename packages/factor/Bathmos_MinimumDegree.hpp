#pragma once

#include <Bathmos_SparseRows.hpp>
#include <Bathmos_Supervariables.hpp>

#include <vector>

namespace Bathmos::Details {

/// An order of elimination that makes little fill in A + A^T, by AMD. The graph has no ghosts.
std::vector<int> minimumDegreeOrder(const Graph& graph);

/// The same for the first `numInner` vertices of a symmetric graph without loops, which stand
/// before all others. No edge need join two of those others.
std::vector<int> minimumDegreeOrderWithin(const QuotientGraph& graph, int numInner);

}  // namespace Bathmos::Details
