#include "CheckedSolve.hpp"
#include "Distributed.hpp"
#include "Program.hpp"

#include <Bathmos_Choice.hpp>
#include <Bathmos_Device.hpp>
#include <Bathmos_Gallery.hpp>
#include <Bathmos_GalleryMatrix.hpp>
#include <Bathmos_Ladder.hpp>
#include <Bathmos_Mumps.hpp>
#include <Bathmos_ProfiledMatrix.hpp>
#include <Bathmos_Seeded.hpp>
#include <Bathmos_Text.hpp>

namespace Bathmos::Testing {
namespace {

using Details::concat;
using Details::Problem;
using Details::ProblemRow;
using testing::ElementsAre;
using testing::StartsWith;
using Teuchos::ParameterList;

const Dense general = irregularGrid(9, 10, 1, false);
const Dense B = Dense::random(90, 1, 4);

/// By the rules, which a tiny matrix would not reach.
std::string choiceFor(const Dense& A) {
  const auto matrix = Layout().matrix(A);
  const Details::Choice choice =
      Details::choiceFor(Details::ProfiledMatrix(Details::Bridge::localMatrix(*matrix)));
  const SolveResult result = checkedSolve(A, Dense::random(A.rows(), 1, 2), listFor(choice.type));
  EXPECT_TRUE(result.converged) << result.reason;
  return choice.type + ", because " + choice.cause;
}

/// The Laplacian of a path, with no boundary condition.
Dense neumann(int n) {
  return {n, n, [=](int i, int j) {
            if (i == j) return i == 0 || i == n - 1 ? 1.0 : 2.0;
            return std::abs(i - j) == 1 ? -1.0 : 0.0;
          }};
}

/// It looks definite, but its spectrum lies on both sides of zero. Too many entries keep it from
/// being tiny.
Dense indefinite(int n) {
  const Dense laplacian(n * n, n * n, [=](int i, int j) {
    const int steps = std::abs(i % n - j % n) + std::abs(i / n - j / n);
    return steps == 0 ? 4 : steps == 1 ? -1 : 0;
  });
  const Dense faint(n * n, n * n, [](int, int) { return 1e-9; });
  return laplacian - 1.3 * Dense::identity(n * n) + faint;
}

/// The couplings to earlier rows are tripled, and the rows keep their sums.
Problem withWind(const Problem& diffusion) {
  Problem windy = diffusion;
  windy.row = [=](long long row) {
    ProblemRow entries = diffusion.row(row);
    for (auto& [column, value] : entries) {
      if (column >= row) break;
      entries.at(row) -= 2 * value;
      value *= 3;
    }
    return entries;
  };
  return windy;
}

/// Each run of 49 rows is numbered backwards.
Problem offTheGrid(const Problem& grid) {
  const auto mirrored = [](long long row) { return row / 49 * 49 + 48 - row % 49; };
  Problem mesh = grid;
  mesh.row = [=](long long row) {
    ProblemRow entries;
    for (const auto& [column, value] : grid.row(mirrored(row))) entries[mirrored(column)] = value;
    return entries;
  };
  return mesh;
}

/// A + weight A D⁻¹ A, whose couplings have both signs, like those of elements of high order.
Problem withSquare(const Problem& A, double weight) {
  Problem sum = A;
  sum.row = [=](long long row) {
    ProblemRow entries = A.row(row);
    for (const auto& [k, left] : A.row(row)) {
      const ProblemRow next = A.row(k);
      for (const auto& [column, right] : next)
        entries[column] += weight * left * right / next.at(k);
    }
    return entries;
  };
  return sum;
}

std::vector<std::string> methodsTriedOn(const Problem& problem) {
  const Scratch scratch;
  if (world()->getRank() == 0) Details::writeProblem(problem, scratch.path("A"));
  world()->barrier();
  const auto json = solved({scratch.path("A")});
  EXPECT_TRUE(json["converged"].get<bool>());
  std::vector<std::string> methods;
  for (const auto& attempt : json["attempts"]) methods.push_back(attempt["method"]);
  return methods;
}

TEST(Auto, ConvectionOnAMeshTakesLobIn2dAndLevelsIn3d) {
  EXPECT_THAT(methodsTriedOn(withWind(Details::mesh2d(150))), ElementsAre("LOB"));
  EXPECT_THAT(methodsTriedOn(withWind(offTheGrid(Details::tetrahedra(28)))),
              ElementsAre("MULTILEVEL"));
}

TEST(Auto, HighOrderOnAMeshTakesLevels) {
  EXPECT_THAT(methodsTriedOn(withSquare(Details::mesh2d(100), 20)), ElementsAre("MULTILEVEL"));
}

TEST(Auto, AFactorFollowsAFailureOnAMeshButNotOnAGrid) {
  const auto factorsNextOn = [](const Problem& problem) {
    const auto A = Details::matrixOf(problem, world());
    using Profiled = Details::ProfiledMatrix<double, Details::Bridge::Types::Device>;
    return Details::factorsNext(Profiled(Details::Bridge::localMatrix(*A)).profile);
  };
  EXPECT_EQ(factorsNextOn(Details::mesh2d(230)), Details::builtWithMumps());
  EXPECT_FALSE(factorsNextOn(Details::poisson2d(230)));
}

TEST(Auto, EachRuleHasItsMethod) {
  const auto band = [](int i, int j) { return std::abs(i - j) <= 2; };
  const auto network = [](int i, int j) {
    return Details::seededUniform(std::min(i, j), std::max(i, j)) < 0.03;
  };
  const Dense banded = irregular(200, band, true, 0.01);
  const Dense positive(200, 200, [&](int i, int j) { return std::abs(banded(i, j)); });
  const Dense shifted(90, 90, [](int i, int j) { return general((i + 45) % 90, j); });
  EXPECT_EQ(choiceFor(shifted), "IULBF, because the diagonal has zeros");
  EXPECT_THAT(choiceFor(shifted + 1e-5 * Dense::identity(90)), HasSubstr("tiny entries"));
  EXPECT_THAT(choiceFor(general), StartsWith("IULBF, because the matrix is small"));
  EXPECT_THAT(choiceFor(irregular(200, band, true, 2)),
              StartsWith("STAIR, because the diagonal is strongly"));
  EXPECT_THAT(choiceFor(irregular(300, network, true, 0.01)),
              StartsWith("STAIR, because the couplings are scattered"));
  const Dense path = neumann(100) + 1e-3 * Dense::identity(100);
  const Dense system(200, 200,
                     [&](int i, int j) { return path(i / 2, j / 2) * (i % 2 == j % 2 ? 2 : 1); });
  EXPECT_THAT(choiceFor(system),
              StartsWith("STAIR, because the matrix looks like a definite system"));
  constexpr bool onHost = Details::runsOnHost<Details::DefaultDevice>;
  EXPECT_THAT(choiceFor(positive), StartsWith(onHost ? "MIC-SMW" : "STAIR"));
  EXPECT_EQ(solved({"--problem", "convection2:150"})["details"]["choice"],
            onHost ? "LOB, because the matrix is a stencil on a grid of 150 x 150"
                   : "MULTILEVEL, because the matrix is a diffusion, and levels suit a device");
  EXPECT_EQ(solved({"--problem", "helmholtz-drift:27"})["details"]["choice"],
            "LOB, because the matrix is a stencil on a grid of 27 x 27 x 27");
  EXPECT_THAT(solved({"--problem", "mesh2d:100"})["details"]["choice"],
              HasSubstr("MULTILEVEL, because the matrix is a differential operator"));
  for (const char* problem :
       {"poisson3d:20", "rough3d:20", "trilinear:20", "tetrahedra:20", "elasticity:20"})
    EXPECT_EQ(solved({"--problem", problem})["method"], "MULTILEVEL") << problem;
  EXPECT_EQ(solved({"--problem", "poisson3d:16"})["method"], "LOB");
  EXPECT_THAT(solved({"--problem", "mesh2d:60"})["details"]["choice"],
              HasSubstr("LOB, because the matrix is a differential operator"));
}

TEST(Auto, ATinyMatrixIsFactored) {
  if (!Details::builtWithMumps()) GTEST_SKIP() << "there is no MUMPS";
  const SolveResult result = checkedSolve(general, B, {});
  EXPECT_EQ(result.method, "MUMPS");
  EXPECT_EQ(result.iterations, 1);
}

TEST(Auto, ADirectFactorIsTakenAtOnceWhereItIsCheap) {
  if (!Details::builtWithMumps()) GTEST_SKIP() << "there is no MUMPS";
  for (const char* problem : {"convection1:60", "helmholtz-drift:16"}) {
    const auto json = solved({"--problem", problem});
    EXPECT_EQ(json["method"], "MUMPS") << problem;
    EXPECT_EQ(json["attempts"].size(), 1) << problem;
  }
}

TEST(Auto, AFirstAttemptThatIsCutShortIsFollowedByMumps) {
  if (!Details::builtWithMumps()) GTEST_SKIP() << "there is no MUMPS";
  const Details::SolveRequest request(
      Teuchos::ParameterList().set("Ifpack2::Preconditioner", "AUTO"));
  Details::Ladder ladder(request, [] { return Words{"MUMPS", "MULTILEVEL"}; });
  ladder.limitFirstAttempt(80);
  EXPECT_EQ(ladder.rung().request.maxIterations, 80);
  Attempt attempt;
  attempt.solver = "GMRES";
  attempt.iterations = 80;
  attempt.cause = Cause::iterationLimit;
  ASSERT_TRUE(ladder.climb(attempt, {}));
  EXPECT_EQ(ladder.rung().name, "MUMPS");
  EXPECT_EQ(ladder.rung().request.maxIterations, request.maxIterations - 80);
  EXPECT_FALSE(ladder.climb(attempt, {}));
}

TEST(Auto, LargeMultisplittingsStartWithBicgstabAndFallBackOnGmres) {
  const Words large{"--problem", "convection2:230", "--prec", "MULTISPLITTING"};
  const auto json = solved(large);
  EXPECT_EQ(json["solver"], "BICGSTAB");
  EXPECT_TRUE(json["converged"].get<bool>());
  EXPECT_EQ(solved(large + Words{"--restart", "20", "--max-iters", "1"})["solver"], "GMRES");

  Details::Ladder ladder(Details::SolveRequest(listFor("MULTISPLITTING")), {});
  Attempt attempt;
  attempt.solver = "BICGSTAB";
  attempt.cause = Cause::breakdown;
  ASSERT_TRUE(ladder.climb(attempt, {}));
  EXPECT_EQ(ladder.rung().request.solver, "GMRES");
  attempt.solver = "GMRES";
  EXPECT_FALSE(ladder.climb(attempt, {}));
}

TEST(Auto, EveryProblemOfTheGalleryIsSolvedWithNoOptions) {
  for (const auto& item : Details::gallery()) {
    const bool cube = item.make(2).dimension == 3;
    for (const int size : {2, 9, cube ? 28 : 145}) {
      const auto json = solved({"--problem", concat(item.name, ':', size)});
      EXPECT_EQ(json["preconditioner"], "AUTO");
      EXPECT_TRUE(json["converged"].get<bool>()) << item.name << ':' << size;
      EXPECT_LE(json["residual"].get<double>(), 1e-8) << item.name << ':' << size;
    }
  }
}

TEST(Auto, AMeshNumberedAtRandomIsGatheredForLob) {
  constexpr int side = 110;
  const auto numberOf = [](long long node) { return node * 7919 % (side * side) + 1; };
  const Details::Problem grid = Details::poisson2d(side);
  std::string file = concat("%%MatrixMarket matrix coordinate real general\n", grid.numRows, ' ',
                            grid.numRows, ' ', 5 * grid.numRows - 4 * side, '\n');
  for (long long row = 0; row < grid.numRows; ++row) {
    for (const auto& [column, value] : grid.row(row))
      file += concat(numberOf(row), ' ', numberOf(column), ' ', value, '\n');
  }
  const Scratch scratch;
  const auto json = solved({scratch.file("A", file), "--prec", "LOB"});
  EXPECT_LT(solved({scratch.path("A")})["iterations"].get<int>(), 20);
  EXPECT_EQ(json["parameters"]["lob: distribution"], world()->getSize() > 1 ? "gather" : "given");
  EXPECT_LT(json["iterations"].get<int>(), 40);
}

TEST(Auto, AKeyChoosesItsMethod) {
  ParameterList list = listFor("AUTO");
  list.sublist("Ifpack2").set("stair: steps", 3);
  const SolveResult byKey = checkedSolve(general, B, list);
  EXPECT_EQ(byKey.method, "STAIR");
  EXPECT_EQ(byKey.history,
            checkedSolve(general, B, ParameterList(list).set("Ifpack2::Preconditioner", "STAIR"))
                .history);
  list.sublist("Ifpack2").set("auto: method", "lob");
  EXPECT_THAT(messageOf<InputError>([&] { checkedSolve(general, B, list); }),
              HasSubstr(R"("stair: steps" is a key of STAIR, but the method is LOB)"));
}

TEST(Auto, TheDirectSolverIsTheInverse) {
  if (!Details::builtWithMumps()) GTEST_SKIP() << "there is no MUMPS";
  ParameterList list = listFor("AUTO");
  list.sublist("Ifpack2").set("auto: method", "MUMPS");
  for (const Dense& A : {general, irregularGrid(9, 10, 1, true)}) {
    Dense x = 0 * B;
    EXPECT_EQ(checkedSolve(A, B, list, &x).iterations, 1);
    EXPECT_LT(distance(x, A.inverse() * B), 1e-12);
  }
}

TEST(Auto, TheDirectSolverTakesSaddlePointsAndCountsNullPivots) {
  if (!Details::builtWithMumps()) GTEST_SKIP() << "there is no MUMPS";
  ParameterList list = listFor("AUTO");
  list.sublist("Ifpack2").set("auto: method", "MUMPS");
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

TEST(AutoCounts, ASolveMovesOnAndReportsEachAttempt) {
  const Dense A = indefinite(24);
  const SolveResult result = checkedSolve(A, Dense::random(A.rows(), 2, 3), {});
  EXPECT_TRUE(result.converged) << result.reason;
  EXPECT_GE(result.attempts.size(), 4);
  EXPECT_THAT(result.attempts.front().reason, StartsWith("CG broke down"));
  double seconds = 0;
  for (const Attempt& attempt : result.attempts) {
    EXPECT_EQ(attempt.converged, &attempt == &result.attempts.back());
    EXPECT_LT(attempt.iterations, 400);
    EXPECT_EQ(attempt.historySeconds.size(), attempt.history.size());
    seconds += attempt.setupSeconds + attempt.solveSeconds;
  }
  EXPECT_GT(seconds, 0);
  EXPECT_EQ(result.iterations, result.attempts.back().iterations);
}

TEST(AutoCounts, AnExplicitChoiceIsNeverReplaced) {
  const Dense A = indefinite(24);
  const Dense b = Dense::random(A.rows(), 1, 3);
  const SolveResult method =
      checkedSolve(A, b, withBelos(listFor("NONE"), "Maximum Iterations", 300));
  EXPECT_FALSE(method.converged);
  EXPECT_THAT(method.attempts, testing::Each(testing::Field(&Attempt::method, "NONE")));
  const SolveResult solver = checkedSolve(A, b, ParameterList().set("solver_type", "CG"));
  EXPECT_FALSE(solver.converged);
  EXPECT_EQ(solver.attempts.size(), 1);
}

TEST(AutoCounts, TheIterationLimitCountsAllAttemptsAndTheBestIsKept) {
  const Dense A = indefinite(24);
  const SolveResult result =
      checkedSolve(A, Dense::random(A.rows(), 1, 3), withBelos({}, "Maximum Iterations", 200));
  int iterations = 0;
  for (const Attempt& attempt : result.attempts) {
    iterations += attempt.iterations;
    EXPECT_LE(result.residual, attempt.residual);
  }
  EXPECT_EQ(iterations, 200);
  EXPECT_THAT(result.reason, HasSubstr("limit of 200"));
}

TEST(Auto, SingularSystemsEndWithAnExplanation) {
  const Scratch scratch;
  const auto failureFor = [&](const Dense& A) {
    const Outcome outcome = bathmos({"solve", scratch.matrixFile("A", A), "--rhs", "random"});
    EXPECT_EQ(outcome.status, 1);
    return outcome.err;
  };
  const Dense repeatedRow(90, 90, [](int i, int j) { return general(i == 7 ? 8 : i, j); });
  EXPECT_THAT(failureFor(neumann(90)), HasSubstr("singular and the system inconsistent"));
  EXPECT_THAT(failureFor(repeatedRow), HasSubstr("singular"));
  EXPECT_THAT(failureFor(general.where([](int i, int) { return i != 5; })), HasSubstr("row 6"));
  const SolveResult consistent =
      checkedSolve(neumann(600), neumann(600) * Dense::random(600, 1, 1), listFor("AUTO"));
  EXPECT_TRUE(consistent.converged);
  EXPECT_EQ(consistent.details.get<std::string>("found"), "1 floating part");
}

TEST(Auto, RoundingIsNamedAndEndsALargeSolveAtOnce) {
  const auto json = solved({"--problem", "poisson2d:250", "--rhs", "ones", "--tol", "1e-15"});
  EXPECT_THAT(json["reason"], StartsWith("rounding allows no residual"));
  EXPECT_EQ(json["attempts"].size(), 1);
}

}  // namespace

}  // namespace Bathmos::Testing
