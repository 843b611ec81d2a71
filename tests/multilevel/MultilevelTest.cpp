#include "Distributed.hpp"
#include "Operators.hpp"
#include "Program.hpp"

#include <Bathmos_GalleryMatrix.hpp>
#include <Bathmos_Lanes.hpp>
#include <Bathmos_LevelSlices.hpp>
#include <Bathmos_Multilevel.hpp>
#include <Bathmos_ProfiledMatrix.hpp>
#include <Bathmos_Prolongator.hpp>
#include <Bathmos_RowTraffic.hpp>
#include <Bathmos_Seeded.hpp>
#include <Bathmos_Solve.hpp>

namespace Bathmos::Testing {
namespace {

using namespace Details;
using Teuchos::ParameterList;
using Device = Bridge::Types::Device;
using Matrix = ProfiledMatrix<double, Device>;

constexpr int coarseSize = 12;
constexpr double threshold = 0.15;

ParameterList smallLevels(const char* cycle = "V") {
  return ParameterList()
      .set("multilevel: coarse size", coarseSize)
      .set("multilevel: threshold", threshold)
      .set("multilevel: rows per rank", 0)
      .set("multilevel: cycle", cycle);
}

Dense summedOverRanks(Dense A) {
  sumOverRanks(*world(), A.values());
  return A;
}

/// By how much a device raises D. The kernels' tests check the estimate itself.
double dampingOf(const Matrix& A, const PointOrder& order, double leastShare) {
  using Lanes = DefaultLanes<double, Device>;
  if (runsOnHost<Device> || A.numRows() == 0) return 1;
  const StairWriter<Lanes, Device, double> out(order, 1);
  const RowSizes& sizes = A.profile.sizes();
  out.run("test", PointSplitter<Lanes, Device, double, double>{
                      out, A.rows, toDevice<Device>("test", sizes.diagonal),
                      toDevice<Device>("test", sizes.others), leastShare, 1, 1});
  return std::max(1.0, 0.7 * out.finish(order).radiusWithinPhases());
}

/// The two sweeps as dense matrices, from the order in which the rows are taken.
std::array<Dense, 2> sweepsOf(const Matrix& local, const Dense& A) {
  using Lanes = DefaultLanes<double, Device>;
  const PointOrder order(local.graph(), Sweepers::of<Device>(Lanes::count), true);
  const bool convective = local.profile.skewness() > 0.1;
  const double growth = dampingOf(local, order, convective ? 0.6 : 0);
  Dense places(A.rows(), 3);
  for (int row = 0; row < local.numRows(); ++row) {
    places(local.globalIndex(row), 0) = world()->getRank();
    places(local.globalIndex(row), 1) =
        runsOnHost<Device> ? order.slotOfColumn[row] : 0;  // one phase
    places(local.globalIndex(row), 2) = growth;
  }
  places = summedOverRanks(places);
  const auto stair = [&](int direction) {
    return Dense(A.rows(), A.rows(),
                 [&](int i, int j) {
                   if (i != j)
                     return places(i, 0) == places(j, 0) &&
                                    direction * (places(i, 1) - places(j, 1)) > 0
                                ? A(i, j)
                                : 0;
                   double elsewhere = 0;
                   double others = -A(i, i);
                   for (int k = 0; k < A.rows(); ++k) {
                     elsewhere += places(k, 0) != places(i, 0) ? std::abs(A(i, k)) : 0;
                     others += std::abs(A(i, k));
                   }
                   const double pivot = std::max(A(i, i), convective ? 0.6 * others : 0);
                   return places(i, 2) * (pivot + (elsewhere > pivot / 1.5 ? elsewhere / 2 : 0));
                 })
        .inverse();
  };
  return {stair(1), stair(-1)};
}

/// The next level, by the library, with its prolongator as a dense matrix.
struct Coarsened {
  explicit Coarsened(const Matrix& A) {
    const StrongCouplings strong(A.hostRows, *A.halo, A.profile.sizes(), threshold);
    Prolongator sparse(strong, Aggregates(strong, A), A, A.profile.skewness() > 0.15 ? 0 : 0.75);
    auto rows = galerkinProduct(A.hostRows, sparse, A.comm);
    next.emplace(
        localMatrixOf<Device>(std::move(rows), distributionInRuns(A.comm, sparse.columns)));
    P = Dense(A.globalRows, next->globalRows);
    for (int row = 0; row < A.numRows(); ++row)
      sparse.forEachEntry(row, [&](int column, double value) {
        P(A.globalIndex(row), next->globalIndex(column)) = value;
      });
    P = summedOverRanks(P);
  }

  std::optional<Matrix> next;
  Dense P;
};

/// I - M A = (I - S' A) (I - P M_c P^T A) (I - S A)
Dense cycleOf(const Dense& A, const std::array<Dense, 2>& S, const Dense& P, const Dense& coarse) {
  const Dense I = Dense::identity(A.rows());
  return (I - (I - S[1] * A) * (I - P * coarse * P.transposed() * A) * (I - S[0] * A)) *
         A.inverse();
}

Dense denseCycle(const Matrix& local, const Dense& A, bool twice) {
  if (A.rows() <= coarseSize) return A.inverse();
  const Coarsened level(local);
  const Dense next = level.P.transposed() * A * level.P;
  Dense coarse = denseCycle(*level.next, next, twice);
  if (twice && level.next->globalEntries() <= 0.6 * local.globalEntries())
    coarse = 2 * coarse - coarse * next * coarse;
  return cycleOf(A, sweepsOf(local, A), level.P, coarse);
}

std::vector<Dense> samples() {
  const Dense symmetric = irregularGrid(14, 15, 2, true);
  const Dense general = irregularGrid(14, 15, 1, false);
  return {symmetric, general, 0.9 * irregularGrid(14, 15, 1, true) + 0.1 * general};
}

/// Each row couples to the next, and to two rows that need not couple back.
SparseMatrix<double> lopsidedGraph(int n) {
  SparseMatrix<double> A(n);
  for (int row = 0; row < n; A.closeRow(), ++row) {
    for (const int step : {0, 1, 37, n - 101}) A.add((row + step) % n, 1);
  }
  return A;
}

TEST(Multilevel, RunsThatThreadsSweepAtOnceAreNotCoupled) {
  const SparseMatrix<double> A = lopsidedGraph(20000);
  const PointOrder order(A.graph(), {4, 5, false});
  ASSERT_EQ(order.launches[0].size(), 5);
  std::vector<std::pair<int, int>> launchAndRun(order.numSlots(), {-1, -1});
  for (int launch = 0; launch < sizeOf(order.launches); ++launch) {
    for (const Range run : order.launches[launch])
      std::fill(launchAndRun.begin() + run.begin, launchAndRun.begin() + run.end,
                std::pair(launch, run.begin));
  }
  for (int row = 0; row < A.numRows(); ++row) {
    const int slot = order.slotOfColumn[row];
    ASSERT_EQ(order.rowOfSlot[slot], row);
    ASSERT_GE(launchAndRun[slot].first, 0);
    int earlier = 0;
    for (const int column : A.graph().neighbours(row)) {
      const int other = order.slotOfColumn[column];
      earlier += other < slot ? 1 : 0;
      ASSERT_TRUE(launchAndRun[other].first != launchAndRun[slot].first ||
                  launchAndRun[other] == launchAndRun[slot]);
      ASSERT_TRUE(other == slot || other / 4 != slot / 4);
    }
    ASSERT_EQ(order.numLower[row], earlier);
  }
}

TEST(Multilevel, ADeviceGetsFewPhasesThatFillIt) {
  const SparseMatrix<double> A = lopsidedGraph(6 * fullWidth);
  const PointOrder order(A.graph(), {32, 1, true});
  EXPECT_LE(order.launches.size(), 3);
  int inNarrowPhases = 0;
  for (const auto& launch : order.launches)
    inNarrowPhases += launch[0].size() < fullWidth ? launch[0].size() : 0;
  EXPECT_LT(inNarrowPhases, A.numRows() / 100);
  for (int row = 0; row < A.numRows(); ++row)
    ASSERT_EQ(order.numLower[row] + order.numUpper[row] + order.numWithin[row], 4);
}

TEST(Multilevel, TheCycleAndItsTransposeEqualTheirFormula) {
  for (const Dense& A : samples()) {
    const auto matrix = Layout().matrix(A);
    const Matrix local(Bridge::localMatrix(*matrix));
    for (const bool twice : {false, true}) {
      const Applied applied("MULTILEVEL", A, smallLevels(twice ? "W" : "V"));
      EXPECT_GE(applied.details.get<int>("levels"), 3);
      EXPECT_LT(applied.distanceTo(denseCycle(local, A, twice)), 1e-10);
    }
    EXPECT_LT(Applied("MULTILEVEL", A, smallLevels().set("multilevel: precision", "mixed"))
                  .distanceTo(denseCycle(local, A, false)),
              1e-5);
  }
}

TEST(Multilevel, OneLevelIsASymmetricSweep) {
  for (const Dense& A : samples()) {
    const auto matrix = Layout().matrix(A);
    const auto S = sweepsOf(Matrix(Bridge::localMatrix(*matrix)), A);
    EXPECT_LT(Applied("MULTILEVEL", A, smallLevels().set("multilevel: max levels", 1))
                  .distanceTo(S[0] + S[1] - S[1] * A * S[0]),
              1e-10);
  }
}

// GMRES trusts its own estimate only under a linear operator.
TEST(Multilevel, MixedPrecisionLeavesItLinear) {
  const Layout layout;
  Multilevel<RowMatrix> M(layout.matrix(samples()[0]));
  M.setParameters(smallLevels().set("multilevel: precision", "mixed"));
  M.compute();
  const Dense X = Dense::random(210, 1, 1);
  MultiVector x = layout.vectors(X);
  M.apply(x, x);
  EXPECT_LT(distance(layout.gathered(x), layout.dense(M) * X), 1e-13);
}

TEST(Multilevel, SinglePrecisionTakesVectorsOfAnySize) {
  const Layout layout;
  const Dense A = samples()[0];
  Multilevel<RowMatrix> M(layout.matrix(A));
  M.setParameters(smallLevels().set("multilevel: precision", "single"));
  M.compute();
  const Dense X = Dense::random(210, 1, 1);
  MultiVector x = layout.vectors(X);
  M.apply(x, x);
  for (const double size : {1e-100, 1e100}) {
    MultiVector y = layout.vectors(size * X);
    M.apply(y, y);
    EXPECT_LT(distance((1 / size) * layout.gathered(y), layout.gathered(x)), 1e-5);
  }
  EXPECT_LT(distance(layout.gathered(x), A.inverse() * X), 0.5);
}

TEST(Multilevel, AnyTypeSmoothsAndSolves) {
  const auto stair =
      ParameterList().set("stair: type", "I").set("stair: steps", 1).set("stair: h", 1.0);
  auto list = smallLevels()
                  .set("multilevel: coarse size", 100)
                  .set("multilevel: smoother", "stair")
                  .set("multilevel: smoother parameters", stair)
                  .set("multilevel: coarse solver", "IULBF");
  list.sublist("multilevel: coarse parameters").set("iulbf: drop tolerance", 0.0);
  for (const Dense& A : samples()) {
    const auto matrix = Layout().matrix(A);
    const Dense P = Coarsened(Matrix(Bridge::localMatrix(*matrix))).P;
    const Dense S = Applied("STAIR", A, stair).M;
    const Dense after = distance(A.transposed(), A) == 0 ? S.transposed() : S;
    EXPECT_LT(Applied("MULTILEVEL", A, list)
                  .distanceTo(cycleOf(A, {S, after}, P, (P.transposed() * A * P).inverse())),
              1e-10);
  }
}

TEST(Multilevel, TheProlongatorHoldsTheConstantsAndFollowsJumps) {
  const auto coefficient = [](int i) { return i % 12 < 5 ? 1e7 : 1; };
  Dense A(144, 144, [&](int i, int j) {
    return std::abs(i % 12 - j % 12) + std::abs(i / 12 - j / 12) == 1
               ? -2 / (1 / coefficient(i) + 1 / coefficient(j))
               : 0;
  });
  const Dense sums = A * Dense(144, 1, [](int, int) { return 1.0; });
  for (int i = 0; i < 144; ++i) A(i, i) = -sums(i, 0);
  const auto matrix = Layout().matrix(A);
  const Dense P = Coarsened(Matrix(Bridge::localMatrix(*matrix))).P;
  EXPECT_LT(P.columns(), 36);
  EXPECT_LT(distance(P * Dense(P.columns(), 1, [](int, int) { return 1.0; }),
                     Dense(144, 1, [](int, int) { return 1.0; })),
            1e-7);
  const Dense ofStiffRows = P.where([&](int i, int) { return coefficient(i) > 1; });
  const Dense ofSoftRows = P.where([&](int i, int) { return i % 12 > 7; });
  EXPECT_EQ((ofStiffRows * ofSoftRows.transposed()).norm(), 0);
}

int iterationsOn(const std::string& problem, const Words& options = {}) {
  const auto json =
      solved(Words{"--problem", problem, "--rhs", "ones", "--prec", "MULTILEVEL"} + options);
  EXPECT_EQ(json["converged"], true) << problem;
  return json["iterations"];
}

TEST(MultilevelCounts, IterationsHardlyGrowWithTheMesh) {
  for (const auto& [small, large] : {std::pair("tetrahedra:22", "tetrahedra:47"),
                                     {"mesh2d:100", "mesh2d:316"},
                                     {"rough3d:23", "rough3d:50"},
                                     {"anisotropic:100", "anisotropic:316"},
                                     {"convection2:100", "convection2:316"}}) {
    const int iterations = iterationsOn(large);
    EXPECT_LE(iterations, 30) << large;
    EXPECT_LE(iterations, 1.34 * iterationsOn(small) + 2) << large;
  }
}

/// A diffusion on a cube with a strong wind, differenced upwind, and held at zero where it enters.
Problem inAWind(long long n, const Point& wind) {
  Problem windy = poisson3d(n);
  windy.row = [=, diffusion = windy.row](long long row) {
    ProblemRow entries = diffusion(row);
    long long stride = 1;
    for (const double flux : wind) {
      entries[row] += flux;
      if (row / stride % n > 0) entries[row - stride] -= flux;
      stride *= n;
    }
    return entries;
  };
  return windy;
}

TEST(MultilevelCounts, AggregatesFollowTheStream) {
  const auto A = matrixOf(inAWind(30, {27, 8, 1}), world());
  const MultiVector b = vectorsOf(A->getRowMap(), 1, [](long long, int) { return 1.0; });
  const auto solvedWith = [&](const ParameterList& keys) {
    MultiVector x(b.getMap(), 1);
    SolveResult result = solve(
        A, x, b, ParameterList().set("Ifpack2::Preconditioner", "MULTILEVEL").set("Ifpack2", keys));
    EXPECT_TRUE(result.converged) << result.reason;
    return result;
  };
  const SolveResult along = solvedWith({});
  EXPECT_EQ(along.parameters.get<double>("multilevel: threshold"), 0.5);
  const SolveResult across = solvedWith(ParameterList().set("multilevel: threshold", threshold));
  EXPECT_LT(along.iterations, 0.8 * across.iterations);
}

TEST(MultilevelCounts, NeitherSinglePrecisionNorFewerRanksCostMuch) {
  const int iterations =
      iterationsOn("tetrahedra:30", keysOf("multilevel", {"precision=full", "rows per rank=0"}));
  EXPECT_LE(
      iterationsOn("tetrahedra:30", keysOf("multilevel", {"precision=single", "rows per rank=0"})),
      iterations + 1);
  EXPECT_LE(iterationsOn("tetrahedra:30", keysOf("multilevel", {"rows per rank=5000"})),
            iterations + 2);
}

TEST(MultilevelCounts, ASingularMatrixNumberedAtRandomIsSolved) {
  constexpr long long n = 160 * 160;
  const Problem grid = poisson2d(160);
  Problem neumann = grid;
  constexpr long long step = 7919;
  long long inverse = 1;
  while (inverse * step % n != 1) inverse += 2;
  neumann.row = [&](long long row) {
    ProblemRow entries;
    for (const auto& [column, value] : grid.row(row * inverse % n)) {
      if (value > 0) continue;
      entries[column * step % n] = value;
      entries[row] -= value;
    }
    return entries;
  };
  const auto A = matrixOf(neumann, world());
  MultiVector x =
      vectorsOf(A->getRowMap(), 1, [](long long row, int) { return seededUniform(row); });
  MultiVector b(x.getMap(), 1);
  A->apply(x, b);
  x.putScalar(0);
  const SolveResult result =
      solve(A, x, b, ParameterList().set("Ifpack2::Preconditioner", "MULTILEVEL"));
  EXPECT_TRUE(result.converged) << result.reason;
  EXPECT_LE(result.iterations, 20);
}

}  // namespace
}  // namespace Bathmos::Testing
