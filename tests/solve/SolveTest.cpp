#include "CheckedSolve.hpp"
#include "Distributed.hpp"

#include <Bathmos_Factory.hpp>
#include <Bathmos_Krylov.hpp>
#include <Bathmos_Solve.hpp>

#include <Ifpack2_Factory.hpp>

namespace Bathmos::Testing {
namespace {

using Teuchos::ParameterList;

const Dense symmetric = irregularGrid(9, 10, 1, true);
const Dense general = irregularGrid(9, 10, 1, false);
const Dense B = Dense::random(90, 1, 4);

TEST(Solve, TheFactoryPassesOnIfpack2sTypes) {
  const Teuchos::RCP<const CrsMatrix> A = Layout().matrix(general);
  const auto ours = Factory::create("schwarz", A);
  const auto theirs = Ifpack2::Factory::create("SCHWARZ", A);
  ours->compute();
  theirs->compute();
  EXPECT_EQ(distance(Layout().dense(*ours), Layout().dense(*theirs)), 0);
  EXPECT_THAT(messageOf<InputError>([&] { Factory::create("STARE", A); }),
              HasSubstr(R"(did you mean "STAIR")"));
}

TEST(Solve, EverySolverReachesTheTrueResidualAndKeepsAHistory) {
  for (const char* solver : {"cg", "gmres", "bicgstab", "fixed-point", "Block CG", "Block Gmres",
                             "Flexible GMRES", "MINRES", "TFQMR", "GCRODR"}) {
    SCOPED_TRACE(solver);
    const SolveResult result = checkedSolve(symmetric, B, listFor("STAIR", solver));
    EXPECT_TRUE(result.converged) << result.reason;
    EXPECT_LT(result.iterations, 60);
    EXPECT_EQ(result.history.size(), result.iterations + 1U);
    EXPECT_EQ(result.history.front(), 1);
    EXPECT_LT(result.history.back(), 1e-6);
  }
}

TEST(Solve, TheHistoryIsTheResidualOnASubCommunicatorToo) {
  Layout part;
  part.comm = world()->split(world()->getRank() == 0 ? 0 : 1, 0);
  for (const char* solver : {"CG", "GMRES", "FIXED-POINT"}) {
    const auto after = [&](int iterations) {
      MultiVector x = part.vectors(0 * B);
      return solve(part.matrix(symmetric), x, part.vectors(B),
                   withBelos(listFor("RELAXATION", solver), "Maximum Iterations", iterations));
    };
    const std::vector<double> history = after(12).history;
    ASSERT_EQ(history.size(), 13);
    for (const int k : {4, 9}) EXPECT_NEAR(history[k], after(k).residual, 1e-6) << solver;
  }
}

TEST(Solve, LsqrPrintsNothing) {
  testing::internal::CaptureStdout();
  const SolveResult result = checkedSolve(general, B, listFor("NONE", "LSQR"));
  EXPECT_EQ(testing::internal::GetCapturedStdout(), "");
  EXPECT_GT(result.iterations, 0);
}

TEST(Solve, AFailureHasItsCause) {
  Dense notFinite = general;
  notFinite(3, 3) = HUGE_VAL;
  const Dense hollow = general.where([](int i, int j) { return i != j; });
  EXPECT_EQ(checkedSolve(notFinite, B, listFor("LOB")).cause, Cause::notFinite);
  EXPECT_EQ(checkedSolve(hollow, B, listFor("STAIR")).cause, Cause::zeroPivot);
  EXPECT_EQ(checkedSolve(general, B, listFor("MIC-SMW")).cause, Cause::unsuitableMatrix);
  EXPECT_EQ(checkedSolve(general, B, withBelos(listFor("NONE"), "Maximum Iterations", 2)).cause,
            Cause::iterationLimit);
  EXPECT_EQ(
      checkedSolve(general, B, withBelos(listFor("LOB"), "Convergence Tolerance", 1e-20)).cause,
      Cause::rounding);
}

TEST(Solve, CgIsChosenOnlyWhereItIsSafe) {
  const auto solverFor = [](const Dense& A, const char* type, const char* key = nullptr,
                            const char* value = nullptr) {
    ParameterList list = listFor(type);
    if (key != nullptr) list.sublist("Ifpack2").set(key, value);
    const SolveResult result = checkedSolve(A, B, withBelos(list, "Num Blocks", 90));
    EXPECT_TRUE(result.converged) << type << ": " << result.reason;
    return result.solver;
  };
  for (const char* type : {"STAIR", "NONE", "RELAXATION"}) {
    EXPECT_EQ(solverFor(symmetric, type), "CG");
    EXPECT_EQ(solverFor(general, type), "GMRES");
    EXPECT_EQ(solverFor(symmetric - 0.7 * Dense::identity(90), type), "GMRES");
  }
  EXPECT_EQ(solverFor(symmetric, "RILUK"), "CG");
  EXPECT_EQ(solverFor(symmetric, "STAIR", "stair: type", "I"), "GMRES");
  EXPECT_EQ(solverFor(symmetric, "RELAXATION", "relaxation: type", "Gauss-Seidel"), "GMRES");
}

TEST(Solve, CgSparesTheLastApplyAndNoOther) {
  const Layout layout;
  const Teuchos::RCP<const RowMatrix> A = layout.matrix(symmetric);
  const auto runCg = [&](const ParameterList& list, double tolerance) {
    const auto M = Factory::create("RELAXATION", A);
    M->compute();
    MultiVector x = layout.vectors(0 * B);
    const auto run = Details::Krylov<RowMatrix>("CG", Details::SolveRequest(list))
                         .run(A, M, x, layout.vectors(B), tolerance, 500);
    EXPECT_TRUE(run.claimsConvergence);
    return std::pair(layout.gathered(x), M->getNumApply());
  };
  ParameterList untouched;
  untouched.sublist("Belos").set("Implicit Residual Scaling", "Norm of Initial Residual");
  int spared = 0;
  for (const double tolerance : {1e-2, 1e-5, 1e-8, 1e-11}) {
    const auto [x, applies] = runCg({}, tolerance);
    const auto [expected, allApplies] = runCg(untouched, tolerance);
    EXPECT_EQ(distance(x, expected), 0);
    spared += allApplies - applies;
  }
  EXPECT_THAT(spared, testing::AllOf(testing::Ge(3), testing::Le(4)));
}

TEST(Solve, GoesOnWhenTheEstimatePassesAndTheTrueResidualDoesNot) {
  // Left preconditioning measures M r, which hides the residual of the rows that M scales down.
  const Dense scale(90, 90, [](int i, int j) { return i != j ? 0 : i % 3 == 0 ? 1e5 : 1; });
  ParameterList list = listFor("RELAXATION", "TFQMR").set("Preconditioner Side", "Left");
  for (const char* solver : {"GMRES", "TFQMR"}) {
    const SolveResult result = checkedSolve(scale * general, B, list.set("solver_type", solver));
    EXPECT_TRUE(result.converged) << solver << ": " << result.reason;
  }
}

TEST(Solve, AnUnreachableToleranceEndsEarlyAndUnconverged) {
  const SolveResult result =
      checkedSolve(symmetric, B, withBelos(listFor("STAIR"), "Convergence Tolerance", 1e-20));
  EXPECT_FALSE(result.converged);
  EXPECT_THAT(result.reason, HasSubstr("rounding"));
  EXPECT_LT(result.iterations, 200);
  EXPECT_LT(result.residual, 1e-14);
}

TEST(Solve, TheIterationLimitAndTheExpectedCountAreReported) {
  const SolveResult limited =
      checkedSolve(general, B, withBelos(listFor("NONE"), "Maximum Iterations", 5));
  EXPECT_EQ(limited.iterations, 5);
  EXPECT_THAT(limited.reason, HasSubstr("limit of 5"));
  const SolveResult slow = checkedSolve(general, B, listFor("NONE").set("expectNumIters", 5));
  EXPECT_TRUE(slow.converged);
  EXPECT_FALSE(slow.withinExpected);
}

TEST(Solve, ColumnsAreJudgedEachByItsOwnSize) {
  const Dense b(90, 3, [](int i, int j) { return j == 1 ? 0 : B(i, 0) * (j == 0 ? 1e-30 : 1e30); });
  Dense x(90, 3, [](int, int j) { return j == 1 ? 7.0 : 0; });
  EXPECT_TRUE(checkedSolve(general, b, listFor("STAIR"), &x).converged);
  EXPECT_EQ(x(5, 1), 0);
  EXPECT_EQ(checkedSolve(general, b, listFor("STAIR"), &x).iterations, 0);
}

TEST(Solve, ExtremeRightHandSidesGiveNoFalseVerdict) {
  const Layout layout;
  for (const double size : {1e-200, 1e200}) {
    MultiVector x = layout.vectors(0 * B);
    EXPECT_TRUE(
        solve(layout.matrix(general), x, layout.vectors(size * B), listFor("STAIR")).converged);
    EXPECT_LT(distance(general * (1 / size * layout.gathered(x)), B), 1e-8);
  }
}

TEST(Solve, FailuresKeepTheGuess) {
  Dense guess = B;
  const SolveResult result =
      checkedSolve(general.where([](int i, int j) { return i != j; }), B, listFor("STAIR"), &guess);
  EXPECT_THAT(result.reason, HasSubstr("zero pivot"));
  EXPECT_FALSE(checkedSolve(100 * general, B, listFor("NONE", "fixed-point"), &guess).converged);
  EXPECT_EQ(distance(guess, B), 0);
}

TEST(Solve, BadInputThrows) {
  const auto rejection = [](const ParameterList& list, const Dense& b = B) {
    return messageOf<InputError>([&] { checkedSolve(general, b, list); });
  };
  EXPECT_THAT(rejection(listFor("STAIR", "gmers")), HasSubstr(R"(did you mean "GMRES")"));
  EXPECT_THAT(rejection(listFor("STAIR").set("solver", "CG")), HasSubstr("solver_type"));
  EXPECT_THAT(rejection(withBelos(listFor("STAIR"), "Num Block", 3)), HasSubstr(R"("Num Blocks")"));
  EXPECT_THAT(rejection(withBelos(listFor("STAIR"), "Convergence Tolerance", -1)),
              HasSubstr("positive"));
  EXPECT_THAT(rejection(listFor("STAIR"), std::nan("") * B), HasSubstr("not finite"));
  EXPECT_THAT(rejection(listFor("STAIR"), Dense(12, 1)), HasSubstr("map"));
}

}  // namespace
}  // namespace Bathmos::Testing
