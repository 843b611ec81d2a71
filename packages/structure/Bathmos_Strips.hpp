#pragma once

#include <Bathmos_BlockLayout.hpp>
#include <Bathmos_SparseRows.hpp>

namespace Bathmos::Details {

/// Joins lines that run side by side, node for node, into strips a few lines thick.
///
/// A strip's band is wider, but it leaves fewer couplings outside, so a sweep moves about as many
/// bytes as with single lines and converges much faster. Lines with no such neighbour stay as they
/// are.
template <class Scalar>
Blocks joinIntoStrips(const HostRows<Scalar>& rows, const Blocks& lines);

}  // namespace Bathmos::Details
