#pragma once

#include <Bathmos_DenseMatrix.hpp>
#include <Bathmos_NodeLabels.hpp>
#include <Bathmos_Permutation.hpp>
#include <Bathmos_RowSizes.hpp>
#include <Bathmos_Six.hpp>

namespace Bathmos::Details {

/// The rows and ghosts of a rank, grouped by their labels. A node that is split among ranks counts
/// as several incomplete ones.
struct NodeTable {
  /// Collective.
  NodeTable(const NodeLabels& labels, const Distribution& where);

  struct Place {
    int node;
    int component;
  };

  int count() const { return columns.numOwned(); }

  /// Calls visit(component, row) for each unknown that one of the rank's own nodes has.
  template <class Visit>
  void forEachRow(int node, const Visit& visit) const {
    for (int component = 0; component < size; ++component) {
      if (const int row = rows[node * size + component]; row >= 0) visit(component, row);
    }
  }

  std::size_t bytes() const { return bytesOf(of, rows); }

  int size;               ///< of a block
  int dimension;          ///< how many of the first modes count as translations
  Columns columns;        ///< numbers the nodes
  std::vector<Place> of;  ///< each row and ghost
  std::vector<int> rows;  ///< of each node's components, or -1
};

/// For rows that follow each other in nodes of one size. Collective.
template <class Scalar, class Device>
NodeLabels labelsInRuns(const LocalMatrix<Scalar, Device>& A, int size, int dimension) {
  const long long first = sumOverLowerRanks(*A.comm, A.numRows() / size);
  NodeLabels labels{size, dimension, false, std::vector<NodeLabel>(A.numRows())};
  for (int row = 0; row < A.numRows(); ++row)
    labels.of[row] = {first + row / size, first + row / size, row % size};
  return labels;
}

/// Brings the unknowns of each node together, on equal shares of the ranks. Collective.
Permutation nodeByNode(const NodeLabels& labels, const Teuchos::RCP<const Comm>& comm);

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
