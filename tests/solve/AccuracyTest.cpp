// A converged solution has a small error, and its estimate is near the truth.

#include "CheckedSolve.hpp"
#include "Network.hpp"

#include <Bathmos_Factory.hpp>
#include <Bathmos_MumpsFactors.hpp>
#include <Bathmos_Seeded.hpp>

namespace Bathmos::Testing {
namespace {

using Details::seededUniform;

int below(int bound, long long index, int seed) {
  return static_cast<int>(bound * seededUniform(index, seed));
}

Network speckled(int side, double contrast, int seed) {
  const auto k = [&](int cell) { return below(4, cell, seed) == 0 ? contrast : 1; };
  Network A = Network::box({side, side, side}, [&](int i, int j) { return std::min(k(i), k(j)); });
  for (int i = 0; i < side * side; ++i) A.add(i, i, k(i));
  return A;
}

Network layered(std::array<int, 3> sides, double contrast, int seed) {
  const int face = sides[0] * sides[1];
  const auto k = [&](int cell) { return 7 * (cell / face) / sides[2] % 2 == 0 ? contrast : 1; };
  Network A = Network::box(
      sides, [&](int i, int j) { return std::min(k(i), k(j)) * (1 + below(3, i + j, seed)); });
  for (int i = 0; i < face; ++i) A.add(i, i, contrast);
  return A;
}

/// Random clusters in a row, with one weak link from each to the next. A drift makes it
/// unsymmetric.
Network weaklyLinked(int size, double contrast, int seed, double drift = 0) {
  const int cluster = size / 4;
  Network A(size);
  for (int k = 0; k < 3 * size; ++k) {
    const int i = k / 3;
    const int j =
        i / cluster * cluster + (k % 3 == 0 ? (i + 1) % cluster : below(cluster, k, seed));
    A.link(i, j, contrast * (1 + below(3, k, seed + 1)));
    A.add(i, i, drift * contrast);
    A.add(i, j, -drift * contrast);
  }
  for (int i = 5; i + cluster < size; i += cluster) A.link(i, i + cluster, 1);
  A.add(0, 0, contrast);
  return A;
}

double errorOfADirectSolve(const Network& A, const Dense& x) {
  const auto M = Factory::create<RowMatrix>("AUTO", A.matrix());
  M->setParameters(Teuchos::ParameterList().set("auto: method", "MUMPS"));
  M->compute();
  MultiVector solution = Layout().vectors(A * x);
  M->apply(solution, solution);
  return distance(Layout().gathered(solution), x);
}

SolveResult expectAccurate(const Network& A, const Dense& exact,
                           const Teuchos::ParameterList& list = {}) {
  const auto [x, result] = A.solve(A * exact, list);
  const double error = distance(x, exact);
  EXPECT_TRUE(result.converged) << result.reason;
  EXPECT_LE(error, std::max(100 * result.errorEstimate, 1e-14));
  if (error > 1e-4 && Details::builtWithMumps()) {
    EXPECT_LE(error, 100 * errorOfADirectSolve(A, exact));
  }
  return result;
}

Dense ones(int size) {
  return {size, 1, [](int, int) { return 1.0; }};
}

TEST(Accuracy, AtAnyContrastTheErrorIsSmallAndItsEstimateFair) {
  for (const int exponent : {7, 14, 20, 27, 33, 40}) {
    const double contrast = std::exp2(exponent);
    int kind = 0;
    for (const Network& A :
         {speckled(18, contrast, exponent), layered({60, 1, 60}, contrast, exponent),
          weaklyLinked(400, contrast, exponent), weaklyLinked(2400, contrast, exponent),
          weaklyLinked(2400, contrast, exponent, 1)}) {
      SCOPED_TRACE(Details::concat("kind ", kind++, ", contrast ", contrast));
      expectAccurate(A, ones(A.size()));
      expectAccurate(A,
                     Dense(A.size(), 1, [&](int i, int) { return 1.0 + below(8, i, exponent); }));
    }
  }
}

/// A plane truss with stiff squares that touch at their corners. The first is held, and turned.
TEST(Accuracy, StiffPartsThatCanFoldAreSolvedToo) {
  constexpr int side = 91;
  constexpr int square = 6;
  const auto isStiff = [](int a, int b) {
    const int k = std::min(a % side, b % side) / square;
    return k % 4 != 3 && std::min(a / side, b / side) / square == k;
  };
  const Dense turn(2 * side * side, 1,
                   [](int i, int) { return i % 2 == 0 ? -(i / 2 / side) : i / 2 % side; });
  for (const double contrast : {0x1p20, 0x1p30}) {
    Network K(2 * side * side);
    for (int a = 0; a < side * side; ++a) {
      for (const auto& [dx, dy] : {std::pair(1, 0), {0, 1}, {1, 1}, {-1, 1}}) {
        const int b = a + dx + side * dy;
        if (b < side * side && b % side - a % side == dx)
          K.addBar(a, b, {dx, dy}, isStiff(a, b) ? contrast : 1);
      }
    }
    for (int row = 0; row < 2 * square; ++row) K.add(row, row, contrast);
    expectAccurate(K, turn, listFor("MULTILEVEL"));
    // Refinement by residuals in double precision would leave 1e-3 at the higher contrast.
    auto tight = withBelos(listFor("MULTILEVEL"), "Convergence Tolerance", 1e-11);
    EXPECT_LT(distance(K.solve(K * turn, tight).first, turn), 2e-5) << contrast;
  }
}

TEST(Accuracy, AWeakPreconditionerDoesNotHideAnError) {
  const Network A = weaklyLinked(400, 0x1p27, 1);
  for (const char* type : {"NONE", "RELAXATION", "STAIR", "MIC-SMW"}) {
    SCOPED_TRACE(type);
    expectAccurate(A, ones(400), listFor(type));
  }
}

TEST(Accuracy, AGuessWhoseResidualPassesIsStillCorrected) {
  const Dense A(3, 3, [](int i, int j) {
    const double weak = 0x1p-33;
    return std::array<std::array<double, 3>, 3>{
        {{1 + weak, -weak, 0}, {-weak, 1 + weak, -1}, {0, -1, 1}}}[i][j];
  });
  Dense x(3, 1, [](int i, int) { return i == 0 ? 1.0 : 0; });
  EXPECT_LT(distance(A * x, A * ones(3)), 1e-9);
  EXPECT_TRUE(checkedSolve(A, A * ones(3), {}, &x).converged);
  EXPECT_LT(distance(x, ones(3)), 1e-4);
}

TEST(Accuracy, AWellConditionedSystemTakesNoFurtherIteration) {
  const SolveResult result = expectAccurate(speckled(18, 1, 1), ones(18 * 18 * 18));
  EXPECT_GT(result.history[result.iterations - 1], 1e-8);
  EXPECT_LT(result.errorEstimate, 1e-6);
}

TEST(Accuracy, SinglePrecisionCostsNoAttempt) {
  Network insulated =
      Network::box({160, 160, 1}, [](int i, int j) { return 1 + below(3, i + j, 1); });
  for (int i = 0; i < insulated.size(); ++i) insulated.add(i, i, 0x1p-36);
  int kind = 0;
  for (const Network& A : {layered({29, 29, 29}, 0x1p20, 1), layered({29, 29, 29}, 0x1p33, 1),
                           insulated, weaklyLinked(24000, 0x1p20, 1)}) {
    SCOPED_TRACE(kind++);
    const Dense x(A.size(), 1, [&](int i, int) { return 1.0 + (i > A.size() / 2 ? 1 : 0); });
    const SolveResult result = expectAccurate(A, x, listFor("MULTILEVEL"));
    EXPECT_EQ(result.attempts.size(), 1);
    EXPECT_LT(result.iterations, 70);
  }
}

TEST(Accuracy, ALargeDiagonalEntryNeedNotBeAPenalty) {
  const Dense A(3, 3, [](int i, int j) { return i + j == 0 ? 1e8 : i + j == 2 ? 1 + i % 2 : 0; });
  const Dense exact(3, 1, [](int i, int) { return i + 1.0; });
  for (const char* type : {"AUTO", "IULBF"}) {
    Dense x = 0 * exact;
    const SolveResult result = checkedSolve(A, A * exact, listFor(type), &x);
    EXPECT_EQ(result.attempts.size(), 1);
    EXPECT_TRUE(result.converged) << result.reason;
    EXPECT_LT(distance(x, exact), 1e-7);
  }
}

/// Triangular but for the order of its rows, or as an interior-point method makes it.
Dense regularMatrix(int seed) {
  const int n = 2 + below(30, 0, seed);
  const auto wild = [&](int k) {
    return std::pow(10.0, below(3, k, seed) == 0 ? below(25, k + 1, seed) - 12 : 0);
  };
  const auto entry = [&](int i, int j) {
    return below(n, 100 + i * n + j, seed) < 2 ? seededUniform(i * n + j, seed + 1) - 0.5 : 0;
  };
  const int shift = below(2, 1, seed) * below(n, 2, seed);
  if (seed % 2 == 0)
    return {n, n, [&](int row, int j) {
              const int i = (row + shift) % n;
              return i == j ? std::max(1.0, wild(2 * i + 9)) : i > j ? entry(i, j) : 0;
            }};
  const int m = n / 3;
  return {n, n, [&](int i, int j) {
            if (i < j) std::swap(i, j);
            if (i < n - m) return i == j ? wild(2 * i + 9) : 0;
            return j == i - (n - m) ? 1 : j >= m && j < n - m ? entry(i, j) : 0;
          }};
}

TEST(Accuracy, NoRegularMatrixIsRefused) {
  for (int seed = 1; seed <= 200; ++seed) {
    const Dense A = regularMatrix(seed);
    const SolveResult result = checkedSolve(A, A * Dense::random(A.rows(), 1, seed), {});
    EXPECT_TRUE(result.converged) << "seed " << seed << ": " << result.reason;
  }
}

}  // namespace
}  // namespace Bathmos::Testing
