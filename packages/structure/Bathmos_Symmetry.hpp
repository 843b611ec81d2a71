#pragma once

#include <Bathmos_LocalMatrix.hpp>

namespace Bathmos::Details {

/// Whether the distributed matrix equals its transpose, up to the rounding of its assembly.
///
/// One pass compares A x with A^T x for a random x, each row against its own size, so that a badly
/// scaled row cannot hide.
template <class Scalar>
bool isSymmetric(const HostRows<Scalar>& rows, const Distribution& distribution);

}  // namespace Bathmos::Details
