#pragma once

#include <Bathmos_DenseMatrix.hpp>
#include <Bathmos_NodeTable.hpp>
#include <Bathmos_RowSizes.hpp>
#include <Bathmos_Six.hpp>

namespace Bathmos::Details {

/// With the size of a block that the cycle has. Collective.
inline NodeTable paddedTable(const NodeLabels& labels, const Distribution& where) {
  return {labels, where, blockThatHolds(labels.size)};
}

/// The nodes of a level, and the vectors that its coarse space must hold.
struct NodeSpace {
  /// It takes up to six columns of B, the translations first. Collective.
  NodeSpace(const NodeTable& given, const DenseMatrix& B, const RowSizes& sizes, const Halo& halo);

  const NodeTable& nodes;
  int numModes;            ///< the size of a coarse block
  std::vector<Six> modes;  ///< of each row and ghost; zero where a row has no couplings
};

/// A scalar matrix S on the nodes, with the pattern of the blocks and S_ij = sum t_i^T A_ij t_j
/// over the translations t. For an isotropic solid that is a Laplacian. A row sums to zero unless
/// its node is held in every direction.
template <class Scalar>
SparseMatrix<Scalar> nodeMatrix(const HostRows<Scalar>& A, const NodeSpace& space);

}  // namespace Bathmos::Details
