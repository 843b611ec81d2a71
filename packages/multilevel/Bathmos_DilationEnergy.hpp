#pragma once

#include <Bathmos_Nodes.hpp>

namespace Bathmos::Details {

using Triple = std::array<double, 3>;

/// Three numbers at each node, and room for those of the ghosts.
using Displacements = std::vector<Triple>;

/// The energy x^T L x that a stiffness matrix K gives to the rotations of a body whose nodes are at
/// x, summed over the axes. L has the blocks
///
///     L_ij = trace(K_ij) I - K_ij^T,
///
/// and on a free body it vanishes only for the true positions, at any scale and origin. Nodes that
/// lack an unknown are left out, as the eliminated ones are.
class DilationEnergy {
 public:
  /// Collective, as is every function that takes a field.
  template <class Scalar>
  DilationEnergy(const HostRows<Scalar>& K, const RowSizes& sizes, const NodeTable& nodes,
                 const Teuchos::RCP<const Comm>& comm);

  /// If they do not, the matrix is no stiffness matrix.
  bool couplesComponents() const;

  Graph graph() const { return L_.graph(); }
  /// The norm of the block at a place in that graph.
  double sizeOfBlock(std::size_t place) const;
  /// With a factor for each mass and for each block. A block whose factor is 0 is dropped.
  DilationEnergy scaled(const std::vector<double>& ofMasses,
                        const std::vector<double>& ofBlocks) const;

  /// y = L x. Returns this rank's share of x^T S x, for the Laplacian S below.
  double multiply(Displacements& x, Displacements& y) const;

  /// The scalar matrix trace(L_ij) / d, which is about as large as L on any other field.
  SparseMatrix<double> laplacian() const;

  // A support cuts the body open. The cut lacks the skew parts of the blocks that a free surface
  // has, which flow along the surface and end at the cut's rim. These carry that flow across.

  bool isCut() const { return isCut_; }
  SparseMatrix<double> laplacianOfCut() const;
  /// How much flow ends at each node.
  Displacements skewSums() const;
  /// Adds the flow of a potential on the cut.
  void closeCut(Displacements potential);

  /// Gives the nodes that were left out the mean of their neighbours.
  void extend(Displacements& x, const Graph& K, const NodeTable& nodes) const;

  Distribution where;        ///< of the nodes
  std::vector<double> mass;  ///< the diagonal of S, and 0 at a node that is left out

 private:
  using Block = std::array<std::array<float, 3>, 3>;

  DilationEnergy(Distribution ofNodes, int dimension, int numColumns)
      : where(std::move(ofNodes)), dimension_(dimension), L_(numColumns) {}

  void refresh(Displacements& x) const;
  void tieTheCut(const std::vector<double>& held);
  template <class WeightOf>
  SparseMatrix<double> laplacianOf(const WeightOf& weightOf) const;

  int dimension_;
  SparseMatrix<Block> L_;      ///< off the diagonal; its rows sum to zero
  std::vector<float> ties_;    ///< for each block, if the body is cut
  std::vector<char> isAtCut_;  ///< for each node: whether it has any
  bool isCut_ = false;
};

}  // namespace Bathmos::Details
