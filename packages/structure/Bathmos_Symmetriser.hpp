#pragma once

#include <Bathmos_RowSizes.hpp>

namespace Bathmos::Details {

/// Whether a sample suggests that weights on the rows could make the matrix symmetric: most
/// mirrored entries have the same size, or with `orFarApart` differ by more than a discretisation
/// explains. Collective.
template <class Scalar>
bool mayBeSymmetrisable(const HostRows<Scalar>& rows, const Comm& comm, bool orFarApart);

/// Weights with s_i a_ij = s_j a_ji along a spanning forest of the couplings. If any weights make
/// the matrix symmetric, these do. The diagonal must have no zeros. Collective.
template <class Scalar>
std::vector<double> symmetriserOf(const HostRows<Scalar>& rows, const Distribution& distribution,
                                  const RowSizes& sizes, bool bearsNoise = true);

}  // namespace Bathmos::Details
