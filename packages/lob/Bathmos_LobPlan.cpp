#include <Bathmos_LobPlan.hpp>

#include <Bathmos_Clusters.hpp>
#include <Bathmos_Errors.hpp>
#include <Bathmos_Instantiation.hpp>

#include <numeric>

namespace Bathmos::Details {
namespace {

// The shape of the problem.
constexpr double indefiniteShare = 0.5;  ///< of outweighed rows
/// Triangles give a node 6 neighbours and quadrilaterals 8; tetrahedra give it 14.
constexpr double longestRowIn2d = 11;
constexpr double longestRowOfTriangles = 7.5;
constexpr double longestRowOfFaces = 8;  ///< in 3D, without couplings across edges and corners

// The approximation.
constexpr double mostMixedShare = 0.25;  ///< of rows with couplings of both signs, in a diffusion
constexpr long long smallEnoughToSolve = 10000;

// The precision, and the remainder.
/// With narrower blocks an iteration is so cheap, or so few are needed, that it does not pay to
/// shorten the factors or to add the remainder.
constexpr int wideBand = 8;
constexpr long long fitsTheCache = 100000;
constexpr double rangeOfSingle = 1e20;
constexpr double loosestInSingle = 1e-8;
constexpr double largestJumpInSingle = 1e6;
constexpr double marginOfTheta = 0.95;

PartitionKind choosePartition(const LobOptions& options, const std::optional<Grid>& grid) {
  if (options.partition) return *options.partition;
  if (options.parts) return PartitionKind::user;
  if (options.boxSide) return PartitionKind::boxes;
  return grid && grid->evenlyAnisotropic ? PartitionKind::grid : PartitionKind::graph;
}

BasisKind chooseBasis(const LobOptions& options, const Hints& hints, bool hasCoordinates) {
  if (options.basis) return *options.basis;
  if (hints.tellsModes()) return BasisKind::user;
  return hasCoordinates ? BasisKind::coordinates : BasisKind::walk;
}

ProblemShape shapeOf(const LobPlan& plan, const Hints& hints, const RowShares& shares,
                     double rowsPerRank) {
  ProblemShape shape;
  shape.rowsPerRank = rowsPerRank;
  shape.indefinite = shares.outweighed > indefiniteShare;
  if (plan.grid) {
    shape.dimension = plan.grid->dimension();
    shape.reach = plan.grid->reach;
  } else if (hints.coordinates) {
    shape.dimension = std::max(2, hints.coordinates->columns());
  } else {
    shape.dimension = shares.entriesPerRow > longestRowIn2d ? 3 : 2;
  }
  shape.manyNeighbours =
      shape.dimension == 3 && shape.reach == 1 &&
      (plan.partition == PartitionKind::graph || shares.entriesPerRow > longestRowOfFaces);
  if (plan.partition == PartitionKind::grid) {
    constexpr double typicalSide = 12;
    const auto box = stretchedBox(*plan.grid, std::pow(typicalSide, shape.dimension));
    shape.aspect = typicalSide / *std::max_element(box.begin(), box.end());
  }
  return shape;
}

std::optional<int> givenSide(const LobOptions& options, PartitionKind partition, int dimension) {
  if (partition == PartitionKind::boxes && options.boxSide) return options.boxSide;
  if (!options.subdomainSize) return std::nullopt;
  return static_cast<int>(std::lround(std::pow(*options.subdomainSize, 1.0 / dimension)));
}

std::optional<int> givenDegree(const LobOptions& options) {
  if (options.degree) return options.degree;
  if (options.approximation == Approximation::lumping ||
      options.approximation == Approximation::none)
    return 0;
  return std::nullopt;
}

Approximation chooseApproximation(const LobOptions& options, const LobPlan& plan,
                                  const ProblemShape& shape, const RowShares& shares,
                                  long long numRows) {
  if (options.approximation) return *options.approximation;
  const bool diffusive = shares.mixedSigns <= mostMixedShare;
  const bool basisAskedFor =
      options.basis || options.degree || plan.recipe.basis == BasisKind::user;
  if (shape.indefinite) return Approximation::projection;
  if (basisAskedFor) return Approximation::twoSided;
  if (options.rank) return diffusive ? Approximation::patches : Approximation::svd;
  if (!diffusive && numRows <= smallEnoughToSolve) return Approximation::original;
  if (diffusive && plan.recipe.degree == 0) return Approximation::lumping;
  if (plan.grid && plan.partition != PartitionKind::graph) return Approximation::twoSided;
  return shares.heavilyMixed <= mostMixedShare ? Approximation::patches : Approximation::svd;
}

/// As many as the basis has functions; but on a ragged border, more than two patches gain little.
int chooseRank(const Recipe& recipe, int dimension) {
  const int functions =
      dimension == 2 ? recipe.degree + 1 : (recipe.degree + 1) * (recipe.degree + 2) / 2;
  return recipe.approximation == Approximation::patches ? std::min(functions, 2) : functions;
}

}  // namespace

template <class Scalar>
LobPlan LobPlan::make(const MatrixProfile<Scalar>& A, const LobOptions& options, const Hints& hints,
                      bool onDevice) {
  LobPlan plan;
  plan.grid = A.grid();
  plan.partition = choosePartition(options, plan.grid);
  const bool hasCoordinates = plan.grid || hints.coordinates;
  plan.recipe.basis = chooseBasis(options, hints, hasCoordinates);
  if (plan.partition == PartitionKind::grid && !plan.grid) {
    throw InputError("the matrix shows no grid, so the partition must be another");
  }
  if (!hasCoordinates &&
      (plan.partition == PartitionKind::boxes || plan.recipe.basis == BasisKind::coordinates)) {
    throw InputError(
        R"(the matrix shows no grid, so boxes and a coordinate basis need "coordinates")");
  }

  const RowShares& shares = A.shares();
  ProblemShape shape =
      shapeOf(plan, hints, shares, static_cast<double>(A.numRows()) / A.numRanks());
  shape.onDevice = onDevice && shape.rowsPerRank >= fullWidth;  // or no subdomains could fill it
  const auto [side, degree] = cheapestResolution(
      shape, givenSide(options, plan.partition, shape.dimension), givenDegree(options));
  plan.cost = costOf(shape, {side, degree});
  plan.subdomainSize = options.subdomainSize.value_or(
      static_cast<int>(std::min(1e9, std::pow(side, shape.dimension))));
  plan.triangles = shape.dimension == 2 && shares.entriesPerRow < longestRowOfTriangles;
  plan.boxSide = plan.partition == PartitionKind::boxes ? side : 0;
  plan.recipe.degree = degree;
  plan.recipe.tensorBasis = options.tensorBasis;
  plan.recipe.approximation = chooseApproximation(options, plan, shape, shares, A.numRows());
  plan.recipe.wholeSteps = plan.partition == PartitionKind::grid && plan.grid->reach == 1 &&
                           plan.recipe.basis == BasisKind::coordinates &&
                           plan.recipe.approximation == Approximation::twoSided;
  plan.recipe.rank = options.rank.value_or(chooseRank(plan.recipe, shape.dimension));
  return plan;
}

/// Rounding the factors changes A by 1e-7 of its diagonal. That spoils only the few smoothest modes
/// of a second-order operator, but many of one of fourth order or with huge jumps.
template <class Scalar>
Precision LobPlan::precisionFor(const MatrixProfile<Scalar>& A, int band,
                                const LobOptions& options) const {
  if (options.precision) return *options.precision;
  if (A.numRows() <= fitsTheCache || band < wideBand || options.levelOfFill || options.shift > 0 ||
      recipe.approximation == Approximation::original || (grid && grid->reach > 1))
    return Precision::full;
  const RowShares& sample = A.shares();
  const bool moderate = sample.leastDiagonal > 1 / rangeOfSingle &&
                        sample.largestDiagonal < rangeOfSingle &&
                        sample.largestDiagonal < largestJumpInSingle * sample.leastDiagonal;
  return moderate && sample.outweighed <= indefiniteShare &&
                 sample.heavilyMixed <= mostMixedShare && A.cohesion()->looseness > loosestInSingle
             ? Precision::single
             : Precision::full;
}

/// The operator is positive definite if theta < (2 / lambda)^2, for the largest eigenvalue lambda
/// of D^{-1} A. That is at most 2 if the diagonal dominates, and 3 if no element has more than 3
/// nodes.
template <class Scalar>
double LobPlan::thetaFor(const MatrixProfile<Scalar>& A, int band, bool definite,
                         const LobOptions& options) const {
  if (options.theta) return *options.theta;
  if (options.approximation || options.basis || options.degree || options.rank ||
      options.form == LobForm::bssor || options.levelOfFill ||
      options.storedCorrection.value_or(false) || recipe.approximation == Approximation::original ||
      band < wideBand)
    return 0;
  if (!definite) return marginOfTheta;
  const double lambda = std::max(2.0, A.sizes().jacobiBound);
  if (lambda > 3 && !triangles) return 0;
  return std::round(100 * marginOfTheta * std::pow(2 / std::min(lambda, 3.0), 2)) / 100;
}

std::array<double, 3> stretchedBox(const Grid& grid, double size) {
  // Axes whose strengths are within a factor of 3 count as equal, which spares the band.
  const double strongest = *std::max_element(grid.share.begin(), grid.share.end());
  const auto lengthAlong = [&](int axis) {
    const double relative = std::max(grid.share[axis] / strongest, 1e-12);
    return relative > 1.0 / 3 ? 1 : std::pow(relative, 0.5 / grid.reach);
  };
  const auto boxAt = [&](double scale) {
    std::array<double, 3> box{};
    for (int axis = 0; axis < 3; ++axis) {
      box[axis] = std::clamp<double>(scale * lengthAlong(axis),
                                     std::min(grid.reach, grid.extent[axis]), grid.extent[axis]);
    }
    return box;
  };
  double low = 0;
  double high = size;
  for (int halving = 0; halving < 60; ++halving) {
    const auto box = boxAt((low + high) / 2);
    (box[0] * box[1] * box[2] < size ? low : high) = (low + high) / 2;
  }
  return boxAt(high);
}

#define BATHMOS_INSTANTIATE(Scalar)                                                              \
  template LobPlan LobPlan::make(const MatrixProfile<Scalar>&, const LobOptions&, const Hints&,  \
                                 bool);                                                          \
  template Precision LobPlan::precisionFor(const MatrixProfile<Scalar>&, int, const LobOptions&) \
      const;                                                                                     \
  template double LobPlan::thetaFor(const MatrixProfile<Scalar>&, int, bool, const LobOptions&)  \
      const;
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
