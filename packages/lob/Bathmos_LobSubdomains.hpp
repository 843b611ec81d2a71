#pragma once

#include <Bathmos_BlockLayout.hpp>
#include <Bathmos_LobPlan.hpp>

namespace Bathmos::Details {

/// This rank's subdomains, with their rows ordered for the block solver and their bands measured.
/// Boxes are numbered with x fastest, and the user's parts by their numbers. Collective.
template <class Scalar>
Blocks findSubdomains(const HostRows<Scalar>& rows, const Distribution& distribution,
                      const LobPlan& plan, const LobOptions& options, const Hints& hints);

}  // namespace Bathmos::Details
