#pragma once

#include <Bathmos_LocalMatrix.hpp>
#include <Bathmos_RowSizes.hpp>

namespace Bathmos::Details {

/// The tail and the head of each of a rank's rows, by numbers that hold on all ranks. -1 stands for
/// a wall, or for an end that was not found.
using EdgeEnds = std::vector<std::array<long long, 2>>;

/// Finds the mesh of lowest-order edge elements on tetrahedra, if the matrix is of
/// those. Sweeps leave gradients, and these have no circulation round a face. Collective.
template <class Scalar>
std::optional<EdgeEnds> findEdgeEnds(const HostRows<Scalar>& A, const Distribution& where,
                                     const RowSizes& sizes);

}  // namespace Bathmos::Details
