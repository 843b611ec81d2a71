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

/// |A - A^T| over |A| + |A^T| off the diagonal, as a mean over some rows. It is about the cell's
/// Peclet number, up to 1. Collective.
template <class Scalar>
double skewnessOf(const HostRows<Scalar>& rows, const Comm& comm);

}  // namespace Bathmos::Details
