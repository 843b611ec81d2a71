#pragma once

#include <Bathmos_BlockLayout.hpp>
#include <Bathmos_Grid.hpp>
#include <Bathmos_MicOptions.hpp>
#include <Bathmos_SparseMatrix.hpp>

namespace Bathmos::Details {

/// An entry of a row, off the diagonal.
struct Edge {
  int row;
  int column;
  double value;
};

/// A = A_0 - V V^T, where each edge gives V the column sqrt|a_ij| (e_i - sign(a_ij) e_j).
template <class Scalar>
struct EdgeSplit {
  /// Makes `kept` A_0 + delta diag(A_0).
  void raiseDiagonal(double delta) {
    for (int row = 0; row < kept.numRows(); ++row)
      kept.value[kept.start[row]] = static_cast<Scalar>((1 + delta) * diagonal[row]);
  }

  SparseMatrix<Scalar> kept;     ///< each row begins with its diagonal entry
  std::vector<double> diagonal;  ///< of A_0
  std::vector<Edge> edges;       ///< each stands in the rows of both its ends
};

/// Tells the edges that the factorisation leaves to the correction: those that wrap around a grid,
/// and those between parts.
class AwkwardEdges {
 public:
  /// Collective.
  template <class Scalar>
  AwkwardEdges(const HostRows<Scalar>& rows, const Distribution& distribution,
               const std::optional<Grid>& grid, const MicOptions& options, int numParts);

  template <class Scalar>
  EdgeSplit<Scalar> split(const HostRows<Scalar>& rows, const Distribution& distribution) const;

  /// The rows of each, in the order of their elimination.
  const Blocks& parts() const { return parts_; }
  int lineLength() const { return grid_ ? grid_->extent[0] : 0; }
  double meshWidth() const { return meshWidth_; }

 private:
  bool wraps(const GridPoint& from, long long to) const;
  void turnBordersToTheEnd(const std::vector<Edge>& edges);

  bool corrects_;
  std::optional<Grid> grid_;
  double meshWidth_;
  Blocks parts_;
};

}  // namespace Bathmos::Details
