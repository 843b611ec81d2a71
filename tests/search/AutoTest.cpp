#include "CheckedSolve.hpp"
#include "Distributed.hpp"
#include "Program.hpp"
#include "Systems.hpp"

#include <Bathmos_Gallery.hpp>
#include <Bathmos_GalleryMatrix.hpp>
#include <Bathmos_MumpsFactors.hpp>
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

TEST(AutoCounts, ConvectionOnAMeshTakesLobIn2dAndLevelsIn3d) {
  // In the plane a factor costs about as much as LOB.
  EXPECT_THAT(methodsTriedOn(withWind(Details::mesh2d(150))),
              testing::AnyOf(ElementsAre("LOB"), ElementsAre("LOB", "DIRECT")));
  EXPECT_THAT(methodsTriedOn(withWind(offTheGrid(Details::tetrahedra(28)))),
              ElementsAre("MULTILEVEL"));
}

TEST(AutoCounts, HighOrderOnAMeshTakesLevels) {
  EXPECT_THAT(methodsTriedOn(withSquare(Details::mesh2d(100), 20)), ElementsAre("MULTILEVEL"));
}

TEST(AutoCounts, TheFirstChoiceOnFamiliarKindsIsKept) {
  for (const auto& [problem, method] : {std::pair("convection2:250", "LOB"),
                                        {"helmholtz-drift:34", "LOB"},
                                        {"mesh2d:150", "MULTILEVEL"},
                                        {"poisson3d:20", "MULTILEVEL"},
                                        {"rough3d:20", "MULTILEVEL"},
                                        {"trilinear:20", "MULTILEVEL"},
                                        {"tetrahedra:20", "MULTILEVEL"},
                                        {"elasticity:20", "MULTILEVEL"},
                                        {"stokes:20", "FIELDS"},
                                        {"eddy-currents:20", "FIELDS"}}) {
    const auto json = solved({"--problem", problem});
    EXPECT_EQ(json["method"], method) << problem;
    EXPECT_EQ(json["attempts"].size(), 1) << problem;
  }
}

TEST(Auto, UnlikePartsAreSolvedEachInItsOwnWay) {
  constexpr int side = 24;
  constexpr int cells = side * side * side;
  constexpr int extra = 200;
  const auto placeOf = [](int cell) { return cell + (cell >= cells / 2 ? extra : 0); };
  Network A(cells + extra);
  diffusion(side).changed([&](int i, int j, double a) {
    A.add(placeOf(i), placeOf(j), a);
    return a;
  });
  for (int k = 0; k < extra; ++k) {
    A.add(cells / 2 + k, cells / 2 + extra - 1 - k, 3);
    A.add(cells / 2 + k, cells / 2 + (7 * k + 1) % extra, -1);
  }
  const Dense exact = Dense::random(A.size(), 1, 2);
  const auto [x, result] = A.solve(A * exact);
  EXPECT_EQ(result.method, "MULTILEVEL");
  EXPECT_THAT(result.details.get<std::string>("found"), HasSubstr("200 uncoupled rows"));
  EXPECT_LT(result.iterations, 25);
  EXPECT_LT(distance(x, exact), 1e-6);
}

TEST(Auto, StoredZerosAreNoCouplings) {
  const Network plain = diffusion(24);
  Network padded = plain;
  for (int i = 0; i < plain.size(); ++i)
    padded.link(i, static_cast<int>(Details::seededUniform(i) * plain.size()), 0.0);
  const Dense b = Dense::random(plain.size(), 1, 2);
  const auto [x, result] = padded.solve(b);
  const auto [expected, reference] = plain.solve(b);
  EXPECT_EQ(result.method, reference.method);
  EXPECT_NEAR(result.iterations, reference.iterations, 1);
  EXPECT_LT(distance(x, expected), 1e-6);
}

TEST(Auto, ATinyMatrixIsFactored) {
  if (!Details::builtWithMumps()) GTEST_SKIP() << "there is no MUMPS";
  const SolveResult result = checkedSolve(general, B, {});
  EXPECT_EQ(result.method, "DIRECT");
  EXPECT_EQ(result.iterations, 1);
}

TEST(Auto, ADirectFactorIsTakenAtOnceWhereItIsCheap) {
  if (!Details::builtWithMumps()) GTEST_SKIP() << "there is no MUMPS";
  for (const char* problem : {"convection1:16", "mesh2d:12"}) {
    const auto json = solved({"--problem", problem});
    EXPECT_EQ(json["method"], "DIRECT") << problem;
    EXPECT_EQ(json["attempts"].size(), 1) << problem;
  }
}

TEST(AutoCounts, NamingALimitLeavesTheSolverOpen) {
  const Words large{"--problem", "convection2:230", "--prec", "MULTISPLITTING"};
  EXPECT_EQ(solved(large)["solver"], "BICGSTAB");
  EXPECT_EQ(solved(large + Words{"--max-iters", "5000"})["solver"], "BICGSTAB");
  EXPECT_EQ(solved(large + Words{"--restart", "20", "--max-iters", "1"})["solver"], "GMRES");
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

TEST(AutoCounts, ASolveMovesOnAndReportsEachAttempt) {
  if (!Details::builtWithMumps()) GTEST_SKIP() << "there is no MUMPS";
  const Network A = secretlyIndefinite(28);
  const Dense exact = Dense::random(A.size(), 2, 3);
  const auto [x, result] = A.solve(A * exact);
  EXPECT_LT(distance(x, exact), 1e-5);
  EXPECT_GE(result.attempts.size(), 2);
  EXPECT_THAT(result.details.get<std::string>("tried"), HasSubstr(result.attempts.front().method));
  for (const Attempt& attempt : result.attempts) {
    EXPECT_EQ(attempt.converged, &attempt == &result.attempts.back());
    EXPECT_LT(attempt.iterations, 400);
    EXPECT_EQ(attempt.historySeconds.size(), attempt.history.size());
  }
  EXPECT_EQ(result.iterations, result.attempts.back().iterations);
  const SolveResult again = A.solve(A * exact).second;
  EXPECT_EQ(again.details.get<std::string>("tried"), result.details.get<std::string>("tried"));
}

TEST(AutoCounts, WhatIsNamedStaysAndTheRestIsSearchedFor) {
  if (!Details::builtWithMumps()) GTEST_SKIP() << "there is no MUMPS";
  const Network A = secretlyIndefinite(28);
  const Dense b = Dense::random(A.size(), 1, 3);
  const SolveResult method =
      A.solve(b, withBelos(listFor("MULTILEVEL"), "Maximum Iterations", 300)).second;
  EXPECT_FALSE(method.converged);
  EXPECT_THAT(method.attempts, testing::Each(testing::Field(&Attempt::method, "MULTILEVEL")));
  const SolveResult solver = A.solve(b, ParameterList().set("solver_type", "BICGSTAB")).second;
  EXPECT_TRUE(solver.converged);
  EXPECT_GE(solver.attempts.size(), 2);
  EXPECT_THAT(solver.attempts, testing::Each(testing::Field(&Attempt::solver, "BICGSTAB")));
}

TEST(AutoCounts, TheIterationLimitCountsAllAttemptsAndTheBestIsKept) {
  const Network A = secretlyIndefinite(28);
  const Dense b = Dense::random(A.size(), 1, 3);
  int limit = -1;
  const SolveResult unlimited = A.solve(b).second;
  for (const Attempt& attempt : unlimited.attempts) limit += attempt.iterations;
  const SolveResult result = A.solve(b, withBelos({}, "Maximum Iterations", limit)).second;
  int iterations = 0;
  for (const Attempt& attempt : result.attempts) {
    iterations += attempt.iterations;
    EXPECT_LE(result.residual, attempt.residual);
  }
  EXPECT_GE(result.attempts.size(), 2);
  EXPECT_EQ(iterations, limit);
  EXPECT_THAT(result.reason, HasSubstr(concat("limit of ", limit)));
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
