// Each type gives a right answer or a named failure. checkedSolve recomputes every verdict.

#include "CheckedSolve.hpp"

#include <cmath>

namespace Bathmos::Testing {
namespace {

constexpr int n = 72;
const Dense definite = irregularGrid(8, 9, 1, true);
const Dense X = Dense::random(n, 1, 5);

Dense diagonal(const std::function<double(int)>& entry) {
  return {n, n, [&](int i, int j) { return i == j ? entry(i) : 0; }};
}

class EdgeCases : public testing::TestWithParam<const char*> {
 protected:
  static Teuchos::ParameterList list() {
    return withBelos(listFor(GetParam()), "Maximum Iterations", 500);
  }

  static void expectTheSolution(const Dense& A, const Dense& x = X) {
    Dense found = 0 * x;
    const SolveResult result =
        checkedSolve(A, A * x, withBelos(list(), "Convergence Tolerance", 1e-12), &found);
    EXPECT_TRUE(result.converged) << result.reason;
    EXPECT_LT(distance(found, x), 1e-8);
  }

  static void expectFailure(const Dense& A, const Dense& b, const char* causes) {
    Dense x = 0 * b;
    const SolveResult result = checkedSolve(A, b, list(), &x);
    EXPECT_FALSE(result.converged);
    EXPECT_THAT(result.reason, testing::ContainsRegex(causes));
    EXPECT_TRUE(std::isfinite(x.norm()));
  }

  static void expectSolved(const Dense& A, const Dense& b) {
    const SolveResult result = checkedSolve(A, b, list());
    EXPECT_TRUE(result.converged) << result.reason;
  }
};

TEST_P(EdgeCases, AZeroRightHandSideHasTheSolutionZero) {
  Dense x = X;
  const SolveResult result = checkedSolve(definite, 0 * X, list(), &x);
  EXPECT_TRUE(result.converged);
  EXPECT_EQ(result.iterations, 0);
  EXPECT_EQ(x.norm(), 0);
}

TEST_P(EdgeCases, OneOfSeveralColumnsIsZero) {
  expectTheSolution(definite, Dense::random(n, 3, 6).where([](int, int j) { return j != 1; }));
}

TEST_P(EdgeCases, AGuessThatSolvesIsLeftAlone) {
  Dense x = X;
  EXPECT_EQ(checkedSolve(definite, definite * X, list(), &x).iterations, 0);
  EXPECT_EQ(distance(x, X), 0);
}

TEST_P(EdgeCases, EntriesAreHugeOrTiny) {
  for (const double size : {1e150, 1e-150}) {
    SCOPED_TRACE(size);
    expectTheSolution(size * definite);
    expectTheSolution(size * definite, 1 / size * X);
  }
}

TEST_P(EdgeCases, RowsAreScaledOverTwelveOrders) {
  const Dense scale = diagonal([](int i) { return std::pow(10.0, i * 5 % 13 - 6); });
  expectSolved(scale * definite, scale * definite * X);
  const Dense root = diagonal([&](int i) { return std::sqrt(scale(i, i)); });
  const Dense symmetric = root * definite * root;
  EXPECT_TRUE(checkedSolve(symmetric, symmetric * X, list()).converged);
}

TEST_P(EdgeCases, AnEmptyRowIsNamed) {
  expectFailure(definite.where([](int i, int j) { return i != 30 && j != 30; }), X, "row 31");
  expectFailure(Dense(n, n), X, "row [0-9]+");
}

TEST_P(EdgeCases, PartsAreDisconnected) {
  expectTheSolution(definite.where(
      [](int i, int j) { return i == j || (i / 20 == j / 20 && std::max(i, j) < 65); }));
}

TEST_P(EdgeCases, IdentityRowsStandForBoundaryConditions) {
  const auto isFixed = [](int i) { return i < 8 || i % 8 == 0; };
  const Dense ones = diagonal([&](int i) { return isFixed(i) ? 1 : 0; });
  expectTheSolution(ones +
                    definite.where([&](int i, int j) { return !isFixed(i) && !isFixed(j); }));
  expectSolved(ones + definite.where([&](int i, int) { return !isFixed(i); }), X);
}

TEST_P(EdgeCases, APureNeumannMatrixIsSolvedOnlyIfConsistent) {
  const Dense couplings(n, n, [](int i, int j) { return i == j ? 0 : -std::abs(definite(i, j)); });
  const Dense ones(n, 1, [](int, int) { return 1.0; });
  const Dense sums = couplings * ones;
  const Dense A = couplings - diagonal([&](int i) { return sums(i, 0); });
  expectFailure(A, X + ones, "inconsistent");
  const SolveResult result = checkedSolve(A, A * X, list());
  if (!result.converged) {
    EXPECT_THAT(result.reason, testing::ContainsRegex("singular|pivot"));
  }
}

TEST_P(EdgeCases, ThereAreMoreRanksThanRows) {
  for (const int order : {1, 2})
    expectTheSolution(irregularGrid(order, 1, 1, true), Dense::random(order, 1, 1));
}

TEST_P(EdgeCases, AValueThatIsNotFiniteIsNamed) {
  for (const double value : {std::nan(""), HUGE_VAL}) {
    Dense A = definite;
    A(40, 41) = value;
    expectFailure(A, X, "row 41 .* not finite");
  }
}

INSTANTIATE_TEST_SUITE_P(Types, EdgeCases,
                         testing::Values("AUTO", "STAIR", "LOB", "MIC-SMW", "IULBF",
                                         "MULTISPLITTING", "MULTILEVEL", "DIRECT", "SUBDOMAINS"));

}  // namespace

}  // namespace Bathmos::Testing
