#pragma once

#include <Bathmos_RowSizes.hpp>

namespace Bathmos::Details {

/// How far the distributed matrix is from its transpose. Collective.
///
/// One pass compares A x with A^T x for a random x, each row against its own size, so that a badly
/// scaled row cannot hide.
template <class Scalar>
double asymmetryOf(const HostRows<Scalar>& rows, const Distribution& distribution,
                   const RowSizes& sizes);

}  // namespace Bathmos::Details
