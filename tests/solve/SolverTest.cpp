#include "CheckedSolve.hpp"
#include "Distributed.hpp"

#include <Bathmos_Gallery.hpp>
#include <Bathmos_GalleryMatrix.hpp>
#include <Bathmos_Memory.hpp>
#include <Bathmos_Multilevel.hpp>
#include <Bathmos_MumpsFactors.hpp>
#include <Bathmos_Seeded.hpp>
#include <Bathmos_Solve.hpp>

namespace Bathmos::Testing {
namespace {

using namespace Details;
using Teuchos::ParameterList;

/// Diffusion whose conductivity at x is 1 + contrast * sin^2(5 x).
Teuchos::RCP<CrsMatrix> conduction(int side, double contrast) {
  Problem problem = poisson2d(side);
  problem.row = [=, plain = problem](long long index) {
    const auto k = [&](long long at) {
      return 1 + contrast * std::pow(std::sin(5 * plain.position(at)[0]), 2);
    };
    ProblemRow entries{{index, 0}};
    for (const auto& [column, value] : plain.row(index)) {
      const double coupling = column == index ? 0 : value * (k(index) + k(column)) / 2;
      entries[column] += coupling;
      entries[index] += value * k(index) - coupling;
    }
    return entries;
  };
  return matrixOf(problem, world());
}

MultiVector loadsFor(const CrsMatrix& A, int count, int seed = 0) {
  return vectorsOf(A.getRowMap(), count, [=](long long row, int j) {
    return std::pow(10.0, 3 * j) * seededUniform(row, j + seed);
  });
}

double worstResidual(const CrsMatrix& A, const MultiVector& x, const MultiVector& b) {
  MultiVector r(b, Teuchos::Copy);
  A.apply(x, r, Teuchos::NO_TRANS, -1, 1);
  double worst = 0;
  for (std::size_t j = 0; j < b.getNumVectors(); ++j)
    worst = std::max(worst, r.getVector(j)->norm2() / b.getVector(j)->norm2());
  return worst;
}

SolveResult solvedFromZero(Solver<>& solver, const CrsMatrix& A, const MultiVector& b) {
  MultiVector x(b.getMap(), b.getNumVectors());
  SolveResult result = solver.solve(x, b);
  EXPECT_TRUE(result.converged) << result.reason;
  EXPECT_LE(worstResidual(A, x, b), 1e-8);
  return result;
}

TEST(Solver, ItKeepsThePreconditionerUntilThatHasCostASetUp) {
  auto A = conduction(60, 0);
  Solver solver(A, listFor("MULTILEVEL"));
  const MultiVector b = loadsFor(*A, 1);
  const SolveResult first = solvedFromZero(solver, *A, b);
  EXPECT_EQ(first.reuse, "rebuild");
  EXPECT_EQ(solvedFromZero(solver, *A, b).history, first.history);
  std::vector<std::string> decisions;
  for (const double contrast : {0.01, 0.02, 2.0, 2.0, 2.0}) {
    solver.setMatrix(A = conduction(60, contrast));
    decisions.push_back(solvedFromZero(solver, *A, b).reuse);
  }
  EXPECT_THAT(decisions, testing::ElementsAre("keep", "keep", "keep", "refresh", "keep"));
}

/// On a GPU, Tpetra would refuse the application's next change of them.
TEST(Solver, BetweenSolvesItKeepsNoViewOfTheValues) {
  for (const char* name :
       {"poisson3d:20", "convection2:90", "elasticity:12", "oseen:10", "stokes:10"}) {
    const auto A = matrixOf(galleryProblem(name), world());
    const auto views = [&] { return A->getLocalMatrixDevice().values.use_count(); };
    const int before = views();
    MultiVector b(A->getRowMap(), 1);
    A->apply(loadsFor(*A, 1), b);
    Solver solver(A, listFor("AUTO"));
    solvedFromZero(solver, *A, b);
    EXPECT_EQ(views(), before) << name;
  }
}

TEST(Solver, TheKeyOverridesAndAnotherGraphRebuilds) {
  for (const char* type : {"AUTO", "MULTILEVEL", "LOB", "RILUK", "NONE"}) {
    for (const char* reuse : {"keep", "refresh", "rebuild"}) {
      auto A = conduction(24, 0);
      Solver solver(A, listFor(type).set("reuse", reuse));
      solvedFromZero(solver, *A, loadsFor(*A, 1));
      solver.setMatrix(A = conduction(24, 0.5));
      EXPECT_EQ(solvedFromZero(solver, *A, loadsFor(*A, 2)).reuse, reuse) << type;
      solver.setMatrix(A = conduction(25, 0.5));
      EXPECT_EQ(solvedFromZero(solver, *A, loadsFor(*A, 1)).reuse, "rebuild") << type;
    }
  }
  EXPECT_THAT(messageOf<InputError>(
                  [] { Solver(conduction(3, 0), listFor("AUTO").set("reuse", "often")); }),
              HasSubstr("keep, refresh or rebuild"));
}

TEST(Solver, ValuesOfAnotherKindAreSolvedEvenUnannounced) {
  const Dense before = irregularGrid(9, 9, 1, true);
  const Dense after = before.where([](int i, int j) {
    return i != j;
  }) + 0.3 * irregularGrid(9, 9, 1, false, 4).where([](int i, int j) { return i < j; });
  for (const auto& [name, where] : awkwardLayouts()) {
    for (const bool announced : {true, false}) {
      if (where.reversedColumnMap) continue;
      const auto A = where.matrix(before);
      Solver solver(A, listFor("AUTO"));
      const Dense b = Dense::random(81, 1, 1);
      MultiVector x = where.vectors(0 * b);
      EXPECT_TRUE(solver.solve(x, where.vectors(b)).converged);
      where.refill(*A, after + 0.2 * Dense::identity(81));
      if (announced) solver.valuesChanged();
      EXPECT_TRUE(solver.solve(x, where.vectors(b)).converged) << name;
      EXPECT_LT(distance((after + 0.2 * Dense::identity(81)) * where.gathered(x), b), 1e-8) << name;
    }
  }
}

TEST(Solver, EarlierSolutionsSolveACombinationOfTheirLoads) {
  const auto A = conduction(30, 1);
  Solver solver(
      A, withBelos(listFor("STAIR"), "Convergence Tolerance", 1e-9).set("earlier_solutions", 3));
  MultiVector b = loadsFor(*A, 1);
  const int alone = solvedFromZero(solver, *A, b).iterations;
  solvedFromZero(solver, *A, loadsFor(*A, 1, 1));
  b.update(2, loadsFor(*A, 1, 1), 3);
  EXPECT_GT(alone, 10);
  EXPECT_LE(solvedFromZero(solver, *A, b).iterations, 1);
}

TEST(Solver, ColumnsGoTogetherAndEachHasItsVerdict) {
  const auto A = conduction(40, 3);
  for (const char* krylov : {"CG", "GMRES", "BICGSTAB", "TFQMR"}) {
    Solver solver(A, listFor("MULTILEVEL", krylov));
    const int alone = solvedFromZero(solver, *A, loadsFor(*A, 1)).iterations;
    EXPECT_LE(solvedFromZero(solver, *A, loadsFor(*A, 11)).iterations, alone + 2) << krylov;
  }
  const Dense neumann = [] {
    Dense grid = irregularGrid(7, 7, 1, true).where([](int i, int j) { return i != j; });
    const Dense sums = grid * Dense(49, 1, [](int, int) { return 1.0; });
    for (int i = 0; i < 49; ++i) grid(i, i) = -sums(i, 0);
    return grid;
  }();
  Dense b = neumann * Dense::random(49, 3, 1);
  b(0, 1) += 1;
  Dense x = 0 * b;
  EXPECT_FALSE(
      checkedSolve(neumann, b, withBelos(listFor("NONE", "GMRES"), "Maximum Iterations", 100), &x)
          .converged);
  const auto sound = [](int, int j) { return j != 1; };
  EXPECT_LT(distance((neumann * x).where(sound), b.where(sound)), 1e-8);
}

TEST(Solver, APanelThroughTheLevelsEqualsItsColumns) {
  for (const auto& A : {conduction(40, 3), matrixOf(elasticity(9), world())}) {
    for (const auto& [precision, tolerance] :
         {std::pair("full", 1e-12), {"mixed", 1e-12}, {"single", 1e-4}}) {
      Multilevel<RowMatrix> M(A);
      M.setParameters(ParameterList()
                          .set("multilevel: precision", precision)
                          .set("multilevel: coarse size", 50));
      M.compute();
      const MultiVector X = loadsFor(*A, 11);
      MultiVector Y(X.getMap(), 11);
      M.apply(X, Y);
      for (int j = 0; j < 11; ++j) {
        MultiVector y(X.getMap(), 1);
        M.apply(*X.getVector(j), y);
        y.update(1, *Y.getVector(j), -1);
        EXPECT_LT(y.getVector(0)->norm2(), tolerance * Y.getVector(j)->norm2())
            << precision << ' ' << j;
      }
    }
  }
}

TEST(Solver, UnchangedValuesAreNeverSetUpAgain) {
  const auto A = conduction(40, 1);
  Solver solver(A, listFor("MULTILEVEL").set("reuse", "rebuild"));
  solvedFromZero(solver, *A, loadsFor(*A, 1));
  solver.valuesChanged();
  EXPECT_EQ(solvedFromZero(solver, *A, loadsFor(*A, 1)).reuse, "keep");
  A->resumeFill();
  A->scale(2);
  A->fillComplete();
  solver.valuesChanged();
  EXPECT_EQ(solvedFromZero(solver, *A, loadsFor(*A, 1)).reuse, "rebuild");
}

TEST(SolverCounts, AMatrixThatIsSolvedOftenEarnsItsFactor) {
  if (!builtWithMumps()) GTEST_SKIP() << "there is no MUMPS";
  const auto A = matrixOf(stokes(14), world());
  Solver solver(A);
  std::vector<std::string> setUps;
  for (int step = 0; step < 80; ++step) {  // it takes 49 to 60, as MUMPS orders
    MultiVector b(A->getRowMap(), 1);
    A->apply(loadsFor(*A, 1, step), b);
    const SolveResult result = solvedFromZero(solver, *A, b);
    if (result.reuse != "keep") setUps.push_back(result.method);
  }
  EXPECT_THAT(setUps, testing::ElementsAre("FIELDS", "DIRECT"));
}

TEST(SolverCounts, ARefreshCostsAtMostATenthMoreIterations) {
  for (const double contrast : {0.2, 3.0}) {
    auto A = conduction(160, 0);
    Solver solver(A, listFor("MULTILEVEL").set("reuse", "refresh"));
    const MultiVector b = loadsFor(*A, 1);
    solvedFromZero(solver, *A, b);
    A = conduction(160, contrast);
    A->resumeFill();
    A->scale(7);
    A->fillComplete();
    solver.setMatrix(A);
    Solver fresh(A, listFor("MULTILEVEL"));
    EXPECT_LE(solvedFromZero(solver, *A, b).iterations,
              1.1 * solvedFromZero(fresh, *A, b).iterations)
        << contrast;
  }
}

TEST(SolverCounts, AThousandStepsLeakNoMemory) {
  const std::array matrices{conduction(20, 0), conduction(20, 1), conduction(20, 30)};
  const MultiVector b = loadsFor(*matrices[0], 1);
  for (const char* reuse : {"auto", "refresh"}) {
    Solver solver(matrices[0],
                  listFor("MULTILEVEL").set("reuse", reuse).set("earlier_solutions", 2));
    double early = 0;
    for (int step = 0; step < 1000; ++step) {
      solver.setMatrix(matrices[step % 3]);
      solvedFromZero(solver, *matrices[step % 3], b);
      if (step == 99) early = heapInUse();
    }
    EXPECT_LT(heapInUse() - early, 50000) << reuse;
  }
}

}  // namespace

}  // namespace Bathmos::Testing
