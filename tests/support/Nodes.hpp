#pragma once

// Dense references for matrices whose rows come in nodes of one size.

#include "Dense.hpp"

namespace Bathmos::Testing {

/// A full and irregular block for each entry of a scalar matrix, near that entry times I.
Dense inBlocks(const Dense& scalar, int size, unsigned seed = 1);

/// Block ILU(level) of A, as the product L U.
Dense incompleteBlockProduct(const Dense& A, int size, int level);

/// Restricted additive Schwarz with that factor. Row i of n is in part floor(i parts / n), and the
/// overlap counts layers of nodes. On a device the nodes go by colours.
Dense blockSchwarz(const Dense& A, int size, int parts, int overlap, int level = 0);

/// Row and column i are those of A at from[i].
Dense renumbered(const Dense& A, const std::vector<int>& from);

/// A numbering that takes one component after the other.
std::vector<int> byComponents(int rows, int size);

/// A numbering that takes runs of rows at random.
std::vector<int> shuffledRuns(int rows, int run);

/// A diagonal matrix, with a unit for each component in turn.
Dense inTurn(int rows, const std::vector<double>& units);

}  // namespace Bathmos::Testing
