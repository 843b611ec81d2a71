#pragma once

#include "Dense.hpp"

#include <functional>
#include <vector>

namespace Bathmos::Testing {

using Indices = std::vector<int>;

/// The replacement of a block B, which holds the rows and columns of A that are listed.
using Replacement =
    std::function<Dense(const Dense& B, const Indices& rows, const Indices& columns)>;

/// Functions of the nodes, one to a column.
using BasisAt = std::function<Dense(const Indices& nodes)>;

Replacement byZero();
Replacement byItself();
Replacement byLumping();
Replacement bySvd(int rank);
Replacement byProjection(const BasisAt& basis);
Replacement byTwoSided(const BasisAt& basis);

/// The off-diagonal blocks of A, each cut down to its non-zero rows and columns and replaced.
Dense replacedCouplings(const Dense& A, const Indices& part, const Replacement& replace);

}  // namespace Bathmos::Testing
