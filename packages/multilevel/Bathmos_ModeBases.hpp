#pragma once

#include <Bathmos_Nodes.hpp>
#include <Bathmos_Prolongator.hpp>

namespace Bathmos::Details {

/// The prolongator of a system of PDEs. With the weights W between nodes and the modes B, its
/// blocks are
///
///     P_iJ = W_iJ B_i T_J.
///
/// Where the weights sum to one it holds the modes exactly, however few of them a row keeps. The
/// triangular T_J makes the columns of a coarse node orthonormal under the diagonal of A.
struct ModeBases {
  /// The space must outlive it. Collective.
  ModeBases(const NodeSpace& fine, const Prolongator& W, const RowSizes& sizes,
            const Teuchos::RCP<const Comm>& comm);

  /// A row of B_i T_J.
  Six inBasis(int row, int coarseNode) const { return space.modes[row] * T[coarseNode]; }

  const NodeSpace& space;
  double unit;  ///< the largest diagonal entry, by which the columns' lengths are measured
  std::vector<Square> T;    ///< a mode that adds nothing at a coarse node has a zero column
  DenseMatrix coarseModes;  ///< the inverses of the T_J, one below the other
};

/// This rank's rows of P^T A P, and their columns. Its diagonal is raised by a trace, since a body
/// may float. It adds the ghost nodes to W's columns. Collective.
template <class Scalar>
std::pair<SparseMatrix<Scalar>, Columns> galerkinProduct(const HostRows<Scalar>& A, Prolongator& W,
                                                         const ModeBases& bases,
                                                         const Teuchos::RCP<const Comm>& comm);

}  // namespace Bathmos::Details
