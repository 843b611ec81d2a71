#pragma once

#include <Bathmos_SparseMatrix.hpp>

#include <optional>

namespace Bathmos::Details {

// Orders for an incomplete factor, of some rows that couple to no others.

/// Reverse Cuthill-McKee, unless the rows already follow one front through the graph.
std::optional<std::vector<int>> frontalOrder(const Graph& graph, Range rows);

/// One greedy colour after the other, so that a sweep has few levels.
std::vector<int> colourOrder(const Graph& graph, Range rows);

/// An order in which each row follows those that it depends on, if there nearly is one. The entries
/// are the sizes of the couplings, as shares of the diagonal.
std::optional<std::vector<int>> streamOrder(const SparseMatrix<float>& pulls, Range rows);

}  // namespace Bathmos::Details
