#pragma once

#include <Bathmos_EdgeEnds.hpp>
#include <Bathmos_KeptSolver.hpp>

namespace Bathmos::Details {

/// M = S + T M_v T^T for edge elements (Hiptmair and Xu). T = [G, Pi_x, Pi_y, Pi_z] takes values at
/// the vertices to the edges: as a gradient, and as each component of a vector field. M_v stands
/// for the inverse of the diagonal blocks of T^T A T, and S is a smoother.
///
/// It factors the two solvers, which must outlive the result. Collective.
template <class Scalar, class Device>
OwnedOperator<Scalar, Device> auxiliarySpaces(const ProfiledMatrix<Scalar, Device>& A,
                                              const DenseMatrix& table,
                                              KeptSolver<Scalar, Device>& smoother,
                                              KeptSolver<Scalar, Device>& vertices);

/// The table of these edges. Any smooth positions serve, so it takes the lowest modes of their
/// graph. Collective.
template <class Scalar, class Device>
DenseMatrix withMadeUpPositions(const ProfiledMatrix<Scalar, Device>& A, const EdgeEnds& ends,
                                Maker<Scalar, Device> maker);

}  // namespace Bathmos::Details
