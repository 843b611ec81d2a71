#pragma once

#include <Bathmos_LowRank.hpp>
#include <Bathmos_Woodbury.hpp>

namespace Bathmos::Details {

/// The low-rank replacements of an interface's two blocks. That above the diagonal comes first.
using BlockPair = std::array<LowRank, 2>;

/// Q = weights[0] Q_U + weights[1] Q_L, with each border on its own rank. If `symmetric`, each
/// block below the diagonal must be the transpose of that above. Collective.
Correction correctionOf(const Teuchos::RCP<const Comm>& comm,
                        const std::vector<Interface>& interfaces,
                        const std::vector<BlockPair>& blocks, std::array<double, 2> weights,
                        bool symmetric);

}  // namespace Bathmos::Details
