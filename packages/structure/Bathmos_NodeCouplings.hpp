#pragma once

#include <Bathmos_NodeTable.hpp>
#include <Bathmos_RowSizes.hpp>

namespace Bathmos::Details {

/// A scalar matrix on the nodes, with the pattern of the blocks and
///
///     S_ij = |det A_ii|^(1/s) trace(A_ii^{-1} A_ij) / s
///
/// for s unknowns at a node. The units of the components change only its scale.
template <class Scalar>
SparseMatrix<Scalar> couplingsOfNodes(const HostRows<Scalar>& A, const NodeTable& nodes);

/// How the unknowns couple to their own component at other nodes, which no units of the components
/// change. It is from a sample, and the same on every rank.
struct OwnCouplings {
  /// Collective.
  template <class Scalar>
  OwnCouplings(const HostRows<Scalar>& A, const NodeLabels& nodes, const Distribution& where,
               const RowSizes& sizes);

  /// The typical sum of such a row over its diagonal, in the component where that is least. It is
  /// large after a short time step, and then errors do not reach far.
  double leastSum = HUGE_VAL;
  /// The share of rows that wildly outweigh their diagonal, as if each unknown had its own unit.
  double wild = 0;
  /// As skewnessOf(), in the component where it is least.
  double skew = 1;
  /// The share of couplings whose mirror has the other sign, which no scaling mends.
  double opposed = 0;
};

}  // namespace Bathmos::Details
