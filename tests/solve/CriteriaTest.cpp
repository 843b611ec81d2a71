// The criteria of one solve, the transpose, and an operator beside its matrix.

#include "CheckedSolve.hpp"
#include "Distributed.hpp"

#include <Bathmos_Solver.hpp>

namespace Bathmos::Testing {
namespace {

const Dense symmetric = irregularGrid(12, 12, 1, true);
const Dense skew = irregularGrid(12, 12, 1, false, 5);
const Dense X = Dense::random(144, 2, 3);

Layout even() { return {}; }

Teuchos::ParameterList weak() { return listFor("RELAXATION").set("earlier_solutions", 0); }

TEST(Criteria, EachSolveHasItsOwnToleranceAndLimit) {
  Solver solver(even().matrix(symmetric), weak());
  const auto solved = [&](const Criteria& criteria) {
    MultiVector x = even().vectors(0 * X);
    SolveResult result = solver.solve(x, even().vectors(symmetric * X), criteria);
    return std::pair(distance(symmetric * even().gathered(x), symmetric * X), std::move(result));
  };
  const auto [rough, few] = solved({1e-2});
  const auto [fine, many] = solved({1e-12});
  const auto [usual, some] = solved({});
  EXPECT_LE(rough, 1e-2);
  EXPECT_LE(fine, 1e-12);
  EXPECT_LE(usual, 1e-8);
  EXPECT_LT(few.iterations, some.iterations);
  EXPECT_LT(some.iterations, many.iterations);
  const SolveResult limited = solved({std::nullopt, std::nullopt, std::nullopt, 3}).second;
  EXPECT_EQ(limited.cause, Cause::iterationLimit);
  EXPECT_THAT(limited.reason, HasSubstr("largest in row"));
  for (const Criteria& bad : {Criteria{0}, Criteria{NAN}, Criteria{1e-8, -1}})
    EXPECT_THAT(messageOf<InputError>([&] { solved(bad); }), HasSubstr("positive"));
}

TEST(Criteria, AnAbsoluteToleranceEndsEachColumn) {
  const Dense b =
      symmetric * Dense(144, 2, [](int i, int j) { return X(i, j) * (j == 0 ? 1e3 : 1e-6); });
  Solver solver(even().matrix(symmetric), weak());
  for (const double relative : {0.0, 1e-14}) {
    MultiVector x = even().vectors(0 * X);
    EXPECT_TRUE(solver.solve(x, even().vectors(b), {relative, 1e-2}).converged);
    const Dense solution = even().gathered(x);
    const double left = (symmetric * solution - b).norm();
    EXPECT_LE(left, 1e-2);
    EXPECT_GT(left, 1e-4);
    EXPECT_EQ(solution.where([](int, int j) { return j == 1; }).norm(), 0);
    EXPECT_EQ(solver.solve(x, even().vectors(b), {relative, 1e-2}).iterations, 0);
  }
}

TEST(Criteria, AShortStepIsSolvedAgainstTheResidualOfItsGuess) {
  const Dense step = 1e-9 * Dense::random(144, 2, 8);
  for (const double penalty : {0.0, 1e20}) {
    const Dense A =
        symmetric + penalty * Dense::identity(144).where([](int i, int) { return i < 12; });
    Solver solver(even().matrix(A), weak());
    const auto errorOfStep = [&](RelativeTo measure) {
      MultiVector x = even().vectors(X);
      EXPECT_TRUE(solver.solve(x, even().vectors(A * (X + step)), {1e-5, 0, measure}).converged);
      return distance(even().gathered(x) - X, step);
    };
    EXPECT_EQ(errorOfStep(RelativeTo::rhs), 1);
    EXPECT_LT(errorOfStep(RelativeTo::guess), 1e-3) << penalty;
  }
}

TEST(Criteria, TheRoundingInASteadyStateIsNoInconsistency) {
  const Dense links = symmetric.where([](int i, int j) { return i != j; });
  const Dense sums = links * Dense(144, 1, [](int, int) { return 1.0; });
  const Dense A = links - Dense(144, 144, [&](int i, int j) { return i == j ? sums(i, 0) : 0; });
  Solver solver(even().matrix(A), Teuchos::ParameterList().set("relative_to", "guess"));
  MultiVector x = even().vectors(0 * X);
  for (int step = 0; step < 4; ++step) {
    const SolveResult result = solver.solve(x, even().vectors(A * X));
    EXPECT_TRUE(result.converged) << step << ": " << result.reason;
  }
  EXPECT_LT(distance(A * even().gathered(x), A * X), 1e-13);
}

TEST(Criteria, TheTransposeIsSolvedInEveryLayoutAndFollowsNewValues) {
  for (const auto& [name, layout] : awkwardLayouts()) {
    const auto A = layout.matrix(skew);
    Solver solver(A, listFor("MULTISPLITTING"));
    for (const Dense& given : {skew, irregularGrid(12, 12, 1, false, 6)}) {
      layout.refill(*A, given);
      const Dense values = layout.dense(*A);  // Tpetra 17 misses entries of unsorted rows
      MultiVector x = layout.vectors(0 * X);
      EXPECT_TRUE(solver.solve(x, layout.vectors(values * X)).converged) << name;
      EXPECT_LT(distance(layout.gathered(x), X), 1e-6) << name;
      x.putScalar(0);
      EXPECT_TRUE(solver.solveTransposed(x, layout.vectors(values.transposed() * X)).converged)
          << name;
      EXPECT_LT(distance(layout.gathered(x), X), 1e-6) << name;
    }
  }
}

TEST(Criteria, OnlyASymmetricMatrixSharesItsPreconditionerWithTheTranspose) {
  const Dense penalties = 1e30 * Dense::identity(144).where([](int i, int) { return i % 2 == 0; });
  const Dense odd =
      0.01 * skew.where([](int i, int j) { return i < j && i % 2 == 1 && j % 2 == 1; });
  for (const auto& [A, reuse] :
       {std::pair(symmetric, "keep"), {symmetric + penalties + odd, "rebuild"}}) {
    Solver solver(even().matrix(A));
    solver.solve(even().vectors(0 * X), even().vectors(X));
    MultiVector x = even().vectors(0 * X);
    EXPECT_EQ(solver.solveTransposed(x, even().vectors(A.transposed() * X)).reuse, reuse);
    EXPECT_LT(distance(even().gathered(x), X), 1e-6);
  }
}

TEST(Criteria, AnOperatorIsWhatIsSolved) {
  const Dense truth = symmetric + 0.2 * skew;
  for (const auto& [name, layout] : awkwardLayouts()) {
    Solver solver(layout.matrix(symmetric));
    solver.setOperator(layout.matrix(truth));
    MultiVector x = layout.vectors(0 * X);
    EXPECT_TRUE(solver.solve(x, layout.vectors(truth * X)).converged) << name;
    EXPECT_LT(distance(layout.gathered(x), X), 1e-6) << name;
    x.putScalar(0);
    EXPECT_TRUE(solver.solveTransposed(x, layout.vectors(truth.transposed() * X)).converged)
        << name;
    EXPECT_LT(distance(layout.gathered(x), X), 1e-6) << name;
    solver.setOperator(Teuchos::null);
    solver.solve(x, layout.vectors(symmetric * (2 * X)));
    EXPECT_LT(distance(layout.gathered(x), 2 * X), 1e-6) << name;
  }
  Solver solver(even().matrix(symmetric));
  solver.setOperator(even().matrix(Dense::identity(9)));
  EXPECT_THAT(messageOf<InputError>([&] { solver.solve(even().vectors(X), even().vectors(X)); }),
              HasSubstr("maps of the matrix"));
}

TEST(Criteria, PenaltiesDoNotHideThatAnOperatorDiffers) {
  const Dense A = symmetric + 1e30 * Dense::identity(144).where([](int i, int) { return i < 12; });
  const Dense truth = A + 0.2 * skew;
  Solver solver(even().matrix(A));
  solver.setOperator(even().matrix(truth));
  MultiVector x = even().vectors(0 * X);
  EXPECT_TRUE(solver.solveTransposed(x, even().vectors(truth.transposed() * X)).converged);
  EXPECT_LT(distance(even().gathered(x), X), 1e-6);
}

}  // namespace
}  // namespace Bathmos::Testing
