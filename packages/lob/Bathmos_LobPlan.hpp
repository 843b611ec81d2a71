#pragma once

#include <Bathmos_Grid.hpp>
#include <Bathmos_LobCost.hpp>
#include <Bathmos_LobOptions.hpp>

namespace Bathmos::Details {

/// How to replace an off-diagonal block.
struct Recipe {
  Approximation approximation = Approximation::none;
  BasisKind basis = BasisKind::walk;
  int degree = 0;
  int rank = 1;
  bool tensorBasis = false;

  /// Where a rank ends in the middle of a grid line, the border has a step, which polynomials fit
  /// badly, as they do a jump that crosses it. The few such blocks can be kept whole.
  bool wholeSteps = false;

  /// Whether the replacement of B^T is the transpose of that of B.
  bool keepsSymmetry() const { return approximation != Approximation::projection; }

  /// Lumping needs a basis only to fall back on.
  bool usesBasis() const {
    return approximation == Approximation::projection || approximation == Approximation::twoSided ||
           approximation == Approximation::lumping;
  }
};

/// The options with everything decided that the matrix's structure can decide. It is the same on
/// every rank.
struct LobPlan {
  /// Collective. Throws an InputError if the options ask for coordinates that cannot be had.
  template <class Scalar>
  static LobPlan make(const MatrixProfile<Scalar>& A, const LobOptions& options, const Hints& hints,
                      bool onDevice);

  /// For these values of the matrix, and the widest band on any rank. Collective.
  template <class Scalar>
  Precision precisionFor(const MatrixProfile<Scalar>& A, int band, const LobOptions& options) const;

  /// The weight of the remainder, likewise. If `definite`, it keeps the operator so.
  template <class Scalar>
  double thetaFor(const MatrixProfile<Scalar>& A, int band, bool definite,
                  const LobOptions& options) const;

  std::optional<Grid> grid;
  bool triangles = false;  ///< whether the rows are as short as those of linear elements in 2D
  PartitionKind partition = PartitionKind::graph;
  int subdomainSize = 1;
  int boxSide = 0;
  Recipe recipe;
  LobCost cost{};
};

/// The extents of a box of about `size` nodes that is as well coupled across as along.
std::array<double, 3> stretchedBox(const Grid& grid, double size);

}  // namespace Bathmos::Details
