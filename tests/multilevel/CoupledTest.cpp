// The matrices leave no doubt about their aggregates, so the references need nothing of the
// library.

#include "Distributed.hpp"
#include "Nodes.hpp"
#include "Operators.hpp"

#include <Bathmos_Gallery.hpp>
#include <Bathmos_GalleryMatrix.hpp>
#include <Bathmos_Seeded.hpp>
#include <Bathmos_Solve.hpp>

namespace Bathmos::Testing {
namespace {

using Teuchos::ParameterList;

constexpr const char* type = "MULTILEVEL";
constexpr double tolerance = 1e-9;

ParameterList keysFor(const char* coarsening, int size, int coarseSize, const char* cycle = "V") {
  return ParameterList()
      .set("multilevel: coarsening", coarsening)
      .set("block size", size)
      .set("multilevel: coarse size", coarseSize)
      .set("multilevel: cycle", cycle)
      .set("multilevel: precision", "full")
      .set("multilevel: rows per rank", 0);
}

/// A chain of 54 nodes, tight in threes and less so in nines. Its fluxes are conservative.
Dense nestedChain(unsigned seed = 1) {
  constexpr int n = 54;
  const Dense draws = Dense::random(n, n, seed);
  Dense A(n, n, [&](int i, int j) {
    const double size = i / 3 == j / 3 ? 1 : i / 9 == j / 9 ? 0.02 : 4e-4;
    const bool linked =
        i / 3 == j / 3 || std::abs(i - j) == 1 || (i / 9 == j / 9 && i % 3 == j % 3);
    return linked && i != j ? -size * (1 + draws(i, j) / 5) : 0;
  });
  const Dense sums = A.transposed() * Dense(n, 1, [](int, int) { return 1.0; });
  for (int i = 0; i < n; ++i) A(i, i) = 1e-3 - sums(i, 0);
  return A;
}

/// The same couplings for each component, in a basis that differs a little from node to node.
Dense withComponents(const Dense& scalar, int size) {
  const int n = scalar.rows() * size;
  const Dense mix = inBlocks(Dense::identity(scalar.rows()), size);
  return mix * Dense(n, n, [&](int i, int j) {
           return i % size == j % size ? scalar(i / size, j / size) : 0;
         });
}

Dense constantsOnThrees(int rows, int size) {
  return {rows, rows / 3,
          [=](int i, int j) { return i / size / 3 == j / size && i % size == j % size; }};
}

Dense smootherOf(const Dense& A, int size) { return blockSchwarz(A, size, world()->getSize(), 1); }

double weightOf(const Applied& applied) {
  const double weight = applied.details.get<double>("coarse_weight");
  EXPECT_THAT(weight, testing::AllOf(testing::Gt(1), testing::Le(1.4)));
  return weight;
}

Dense cycleOf(const Dense& A, int size, double weight, int levels, bool twice = false) {
  if (levels == 1) return A.inverse();
  const Dense P = constantsOnThrees(A.rows(), size);
  const Dense next = 1 / weight * P.transposed() * A * P;
  Dense coarse = cycleOf(next, size, weight, levels - 1, twice);
  if (twice && levels > 2) coarse = 2 * coarse - coarse * next * coarse;
  const Dense C = P * coarse * P.transposed();
  return C + smootherOf(A, size) * (Dense::identity(A.rows()) - A * C);
}

TEST(Coupled, TheCycleIsItsDenseFormula) {
  for (const int size : {1, 2, 5, 7}) {
    const Dense A = withComponents(nestedChain(), size);
    for (const char* cycle : {"V", "W"}) {
      const Applied applied(type, A, keysFor("coupled", size, 6 * size, cycle));
      EXPECT_THAT(applied.details.get<Teuchos::Array<double>>("rows").toVector(),
                  testing::ElementsAre(54 * size, 18 * size, 6 * size));
      EXPECT_LT(applied.distanceTo(cycleOf(A, size, weightOf(applied), 3, cycle[0] == 'W')),
                tolerance)
          << size << cycle;
    }
  }
}

TEST(Coupled, NewValuesGiveTheirOwnCycle) {
  const Dense before = withComponents(nestedChain(5), 3);
  const Dense A = withComponents(nestedChain(), 3);
  const Applied applied(type, A, keysFor("coupled", 3, 18), &before);
  EXPECT_LT(applied.distanceTo(cycleOf(A, 3, weightOf(applied), 3)), tolerance);
}

TEST(Coupled, TheUnitsOfComponentsAndTheirNumberingChangeNothing) {
  const Dense A = withComponents(nestedChain(), 3);
  const Dense rows = inTurn(A.rows(), {1e-9, 1, 1e6});
  const Dense columns = inTurn(A.rows(), {1e5, 1e-7, 1});
  const ParameterList keys = keysFor("coupled", 3, 54);
  const Applied scaled(type, rows * A * columns, keys);
  EXPECT_LT(distance(columns * scaled.M * rows, cycleOf(A, 3, weightOf(scaled), 2)), tolerance);

  const Dense grid = inBlocks(irregularGrid(9, 6, 1, false), 3);
  const std::vector<int> from = byComponents(grid.rows(), 3);
  EXPECT_LT(Applied(type, renumbered(grid, from), keys)
                .distanceTo(renumbered(Applied(type, grid, keys).M, from)),
            tolerance);
}

TEST(Coupled, TheRestrictionUndoesAScalingOfConservativeRows) {
  constexpr int n = 54;
  const Dense conservative(n, n, [](int i, int j) {
    if (i / 3 == j / 3) return std::array{0.91, -0.5, -0.3}[(j - i + 3) % 3];
    return std::abs(i - j) == 3 ? -0.05 : 0;
  });
  const Dense scales(n, n, [](int i, int j) { return i == j ? std::pow(4, i % 3) : 0; });
  const Dense A = scales * conservative;
  const Dense P = constantsOnThrees(n, 1);
  const Dense R = P.transposed() * scales.inverse();
  const Applied applied(type, A, keysFor("coupled", 1, 18));
  const Dense C = weightOf(applied) * P * (R * A * P).inverse() * R;
  EXPECT_LT(applied.distanceTo(C + smootherOf(A, 1) * (Dense::identity(n) - A * C)), tolerance);
}

constexpr int columns = 12;
constexpr int layers = 6;

/// A ring of columns, of nodes with two unknowns. `nodeOf(column, layer)` numbers them.
Dense thinRing(const std::function<int(int, int)>& nodeOf) {
  Dense scalar = 0.01 * Dense::identity(columns * layers);
  const auto link = [&](int a, int b, double strength) {
    strength *= 1 + Details::seededUniform(a + 100 * b) / 4;
    for (const int i : {a, b}) {
      for (const int j : {a, b}) scalar(i, j) += i == j ? strength : -strength;
    }
  };
  for (int column = 0; column < columns; ++column) {
    for (int layer = 0; layer < layers; ++layer) {
      link(nodeOf(column, layer), nodeOf((column + 1) % columns, layer), 1);
      if (layer > 0) link(nodeOf(column, layer), nodeOf(column, layer - 1), 500);
    }
  }
  return {2 * scalar.rows(), 2 * scalar.rows(),
          [&](int i, int j) { return scalar(i / 2, j / 2) * (i % 2 == j % 2 ? 1 : 0.2); }};
}

TEST(Coupled, LinesAreTheirDenseFormulaAlsoWhereRanksCutThem) {
  for (const bool byLayers : {false, true}) {
    const auto columnOf = [&](int row) { return byLayers ? row / 2 % columns : row / 2 / layers; };
    const Dense A = thinRing([&](int column, int layer) {
      return byLayers ? layer * columns + column : column * layers + layer;
    });
    const int n = A.rows();
    const int pieces = byLayers ? world()->getSize() : 1;
    const Dense P(n, 2 * columns * pieces, [&](int i, int j) {
      return j == i % 2 + 2 * (columnOf(i) + columns * (byLayers ? rankOfRow(i, n) : 0));
    });
    const Dense C = P * (P.transposed() * A * P).inverse() * P.transposed();
    const auto jacobi =
        ParameterList().set("stair: type", "Jacobi").set("stair: steps", 1).set("stair: h", 1.0);
    const Dense S = Applied("STAIR", A, jacobi).M;
    const Dense I = Dense::identity(n);
    const Applied applied(type, A, keysFor("lines", 2, P.columns()));
    EXPECT_LT(applied.distanceTo(C + (I - C * A) * S * (I - A * C)), 1e-7) << byLayers;
    EXPECT_GT(applied.M.eigenvalues().front(), 0);
  }
}

/// For a right-hand side that is made from a known solution.
SolveResult solvedWell(const std::string& problem, const char* method) {
  const auto A = Details::matrixOf(Details::galleryProblem(problem), world());
  const MultiVector exact = Details::vectorsOf(
      A->getRowMap(), 1, [](long long row, int) { return 1 + Details::seededUniform(row); });
  MultiVector b(A->getRowMap(), 1);
  MultiVector x(A->getRowMap(), 1);
  A->apply(exact, b);
  SolveResult result = solve(*A, x, b, ParameterList().set("Ifpack2::Preconditioner", method));
  x.update(-1, exact, 1);
  EXPECT_LT(x.getVector(0)->norm2(), 1e-5 * exact.getVector(0)->norm2()) << problem;
  return result;
}

TEST(CoupledCounts, TheIterationsHardlyGrowWithTheMesh) {
  for (const auto& [name, coarsening, side] :
       {std::tuple("oseen:", "coupled", 12), std::tuple("sheet:", "lines", 24)}) {
    const SolveResult small = solvedWell(name + std::to_string(side), type);
    const SolveResult large = solvedWell(name + std::to_string(2 * side), type);
    EXPECT_EQ(large.parameters.get<std::string>("multilevel: coarsening"), coarsening);
    EXPECT_LE(large.iterations, 1.5 * small.iterations) << name;
    EXPECT_LE(large.iterations, 40) << name;
  }
}

TEST(CoupledCounts, AutoNeedsOneAttempt) {
  for (const char* problem : {"oseen:24", "sheet:64"}) {
    const SolveResult result = solvedWell(problem, "AUTO");
    EXPECT_EQ(result.attempts.size(), 1U) << problem;
    EXPECT_LE(result.iterations, 40) << problem;
  }
}

}  // namespace
}  // namespace Bathmos::Testing
