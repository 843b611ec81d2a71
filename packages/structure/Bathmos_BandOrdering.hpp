#pragma once

#include <Bathmos_BlockLayout.hpp>
#include <Bathmos_SparseRows.hpp>

namespace Bathmos::Details {

/// Sets the band of every block, for the order in which its rows stand.
void measureBands(const Graph& graph, Blocks& blocks);

/// Measures the band of every block, after putting its rows into Cuthill-McKee order if that makes
/// it narrower. A periodic line, for one, folds into a band of 2.
void orderForNarrowBands(const Graph& graph, Blocks& blocks);

/// That order for all the rows as one block, reversed, as suits an incomplete factorisation.
std::vector<int> narrowBandOrder(const Graph& graph);

}  // namespace Bathmos::Details
