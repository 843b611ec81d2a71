#include "CheckedSolve.hpp"
#include "Systems.hpp"

#include <Bathmos_Direct.hpp>
#include <Bathmos_Factory.hpp>
#include <Bathmos_MumpsFactors.hpp>

#include <cstdlib>

namespace Bathmos::Testing {
namespace {

using Teuchos::ParameterList;

class DirectSolver : public testing::TestWithParam<std::string> {
 protected:
  void SetUp() override {
    if (!Details::builtWithMumps()) GTEST_SKIP() << "there is no MUMPS";
  }

  static std::string precisionKey() {
    return GetParam() == "MUMPS" ? "mumps: precision" : "direct: precision";
  }
  static std::string precisionOf(const SolveResult& result) {
    return result.parameters.get<std::string>(precisionKey());
  }
};

const Dense general = irregularGrid(9, 10, 1, false);
const Dense B = Dense::random(90, 1, 4);

/// Three unknowns in each cell, which a dissection takes as one.
Network inBlocks(int side, double scale = 1) {
  const int cells = side * side * side;
  Network A(3 * cells);
  diffusion(side).changed([&](int i, int j, double a) {
    for (int k = 0; k < 9; ++k)
      A.add(3 * i + k / 3, 3 * j + k % 3, scale * a * (k % 4 == 0 ? 4 : 1));
    return a;
  });
  return A;
}

TEST_P(DirectSolver, ItIsTheInverse) {
  const ParameterList list = listFor(GetParam());
  for (const Dense& A : {general, irregularGrid(9, 10, 1, true)}) {
    Dense x = 0 * B;
    EXPECT_EQ(checkedSolve(A, B, list, &x).iterations, 1);
    EXPECT_LT(distance(x, A.inverse() * B), 1e-12);
  }
}

TEST_P(DirectSolver, ItTakesSaddlePointsAndCountsNullPivots) {
  const ParameterList list = listFor(GetParam());
  const Dense saddle(120, 120, [](int i, int j) {
    if (std::max(i, j) < 90) return i == j ? 1e-9 : 0.0;
    return std::min(i, j) >= 90 ? 0 : general(3 * (std::max(i, j) - 90), std::min(i, j));
  });
  const Dense x = Dense::random(120, 1, 1);
  EXPECT_TRUE(checkedSolve(saddle, saddle * x, list).converged);
  const SolveResult singular = checkedSolve(neumann(120), neumann(120) * x, list);
  EXPECT_TRUE(singular.converged);
  EXPECT_EQ(singular.details.get<int>("null_pivots"), 1);
}

TEST_P(DirectSolver, ALargeFactorIsInSinglePrecisionAndItsSolutionIsNot) {
  const Network A = inBlocks(22, 0x1p140);  // beyond the range of a float
  const Dense exact = Dense::random(A.size(), 1, 3);
  const auto [x, result] =
      A.solve(A * exact, withBelos(listFor(GetParam()), "Convergence Tolerance", 1e-13));
  EXPECT_EQ(precisionOf(result), "single");
  EXPECT_LE(result.iterations, 4);
  EXPECT_LT(distance(x, exact), 1e-11);
  EXPECT_EQ(precisionOf(A.solve(A * exact, listFor(GetParam(), "GMRES")).second), "full");
}

TEST_P(DirectSolver, SinglePrecisionIsLeftWhereItWouldNotConverge) {
  Network stiff = inBlocks(22);
  for (int i = 0; i + 1 < stiff.size(); i += 300) {
    for (int k = 0; k < 4; ++k) stiff.add(i + k / 2, i + k % 2, 0x1p32);
  }
  const Dense exact(stiff.size(), 1, [](int i, int) { return 1.0 + i % 3; });
  const auto [x, result] = stiff.solve(stiff * exact, listFor(GetParam()));
  EXPECT_EQ(precisionOf(result), "full");
  EXPECT_LT(distance(x, exact), 1e-5);
}

TEST_P(DirectSolver, AFactorInSinglePrecisionHasItsTranspose) {
  const auto M = Factory::create<RowMatrix>(GetParam(), Layout().matrix(general));
  M->setParameters(ParameterList().set(precisionKey(), "single"));
  M->compute();
  const double error = distance(Layout().dense(*M), general.inverse());
  EXPECT_LT(error, 1e-5);
  EXPECT_GT(error, 1e-10);
  EXPECT_LT(distance(Layout().dense(*M, Teuchos::TRANS), general.inverse().transposed()), 1e-5);
}

TEST_P(DirectSolver, ADissectionLeavesTheApplicationsRandomNumbersAlone) {
  const auto M = Factory::create<RowMatrix>(GetParam(), inBlocks(20).matrix());
  srandom(7);
  const long expected = random();
  srandom(7);
  M->compute();
  EXPECT_EQ(random(), expected);
  const ParameterList details =
      summaryOf(dynamic_cast<const Details::LifeCycle<RowMatrix>&>(*M)).details;
  if (GetParam() == "MUMPS") {
    EXPECT_EQ(details.get<std::string>("ordering"), "nested dissection");
  } else {
    EXPECT_GT(details.get<int>("dissection_depth"), 0);
  }
}

INSTANTIATE_TEST_SUITE_P(Types, DirectSolver, testing::Values("DIRECT", "MUMPS"));

}  // namespace
}  // namespace Bathmos::Testing
