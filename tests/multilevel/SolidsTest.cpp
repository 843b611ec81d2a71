#include "Distributed.hpp"
#include "Nodes.hpp"
#include "Operators.hpp"
#include "Program.hpp"

#include <Bathmos_GalleryMatrix.hpp>
#include <Bathmos_ModeBases.hpp>
#include <Bathmos_Modes.hpp>
#include <Bathmos_MumpsFactors.hpp>
#include <Bathmos_Seeded.hpp>
#include <Bathmos_Solve.hpp>

namespace Bathmos::Testing {
namespace {

using namespace Details;
using Teuchos::ParameterList;
using Device = Bridge::Types::Device;
using Matrix = ProfiledMatrix<double, Device>;

/// The rows `kept` of a problem, in that order.
Problem someRowsOf(const Problem& whole, const std::vector<int>& kept) {
  const std::vector<int> places = placesIn(kept, static_cast<int>(whole.numRows));
  const auto row = [=](long long index) {
    ProblemRow entries;
    for (const auto& [column, value] : whole.row(kept[index])) {
      if (places[column] >= 0) entries[places[column]] = value;
    }
    return entries;
  };
  return {sizeOf(kept), whole.dimension, row,
          [=](long long index) { return whole.position(kept[index]); }};
}

std::vector<int> byComponents(std::vector<int> rows) {
  std::stable_sort(rows.begin(), rows.end(), [](int a, int b) { return a % 3 < b % 3; });
  return rows;
}

/// Without each component on the first plane across its axis.
std::vector<int> offTheRollers(int n) {
  std::vector<int> rows;
  for (int row = 0; row < 3 * n * n * n; ++row) {
    if (std::array{row / 3 % n, row / 3 / n % n, row / 3 / n / n}[row % 3] > 0) rows.push_back(row);
  }
  return rows;
}

/// Bars to the eight neighbours on a square, of which those along the axes leave zeros in their
/// blocks.
Problem truss(long long n) {
  const auto row = [n](long long index) {
    const long long node = index / 2;
    ProblemRow entries{{index, node % n == 0 ? 10 : 0}};
    for (int k = 0; k < 18; ++k) {
      const std::array<long long, 2> d{k / 2 % 3 - 1, k / 6 - 1};
      const std::array to{node % n + d[0], node / n + d[1]};
      const auto product = static_cast<double>(d[index % 2] * d[k % 2]);
      if (product == 0 || std::min(to[0], to[1]) < 0 || std::max(to[0], to[1]) >= n) continue;
      entries[2 * node + k % 2] += product / static_cast<double>(d[0] * d[0] + d[1] * d[1]);
      entries[2 * (to[0] + n * to[1]) + k % 2] -=
          product / static_cast<double>(d[0] * d[0] + d[1] * d[1]);
    }
    if (entries[index ^ 1] == 0) entries.erase(index ^ 1);
    return entries;
  };
  return {2 * n * n, 2, row, [n](long long index) {
            const auto [j, i] = std::lldiv(index / 2, n);
            return Point{static_cast<double>(i), static_cast<double>(j), 0};
          }};
}

double rigidBodyMode(const Problem& body, long long row, int mode) {
  const Point x = body.position(row);
  const auto component = static_cast<int>(row % 3);
  if (mode < 3) return mode == component ? 1 : 0;
  return component == mode - 3 ? x[(mode + 1) % 3] : component == (mode + 1) % 3 ? -x[mode - 3] : 0;
}

Dense denseOf(const Problem& problem) {
  Dense A(problem.numRows, problem.numRows);
  for (int row = 0; row < A.rows(); ++row) {
    for (const auto& [column, value] : problem.row(row)) A(row, column) = value;
  }
  return A;
}

/// For a consistent right-hand side, whose residual is computed again.
SolveResult solvedWith(const Problem& problem, const ParameterList& keys = {},
                       bool coordinates = false) {
  const auto A = matrixOf(problem, world());
  MultiVector x =
      vectorsOf(A->getRowMap(), 1, [](long long row, int) { return seededUniform(row); });
  MultiVector b(x.getMap(), 1);
  A->apply(x, b);
  x.putScalar(0);
  ParameterList list =
      ParameterList().set("Ifpack2::Preconditioner", "MULTILEVEL").set("Ifpack2", keys);
  if (coordinates) {
    list.sublist("Ifpack2").set(
        "coordinates", Teuchos::rcp(new MultiVector(vectorsOf(
                           x.getMap(), problem.dimension,
                           [&](long long row, int axis) { return problem.position(row)[axis]; }))));
  }
  SolveResult result = solve(A, x, b, list);
  const double size = b.getVector(0)->norm2();
  A->apply(x, b, Teuchos::NO_TRANS, -1, 1);
  EXPECT_LE(b.getVector(0)->norm2(), 1.01e-8 * size) << result.reason;
  return result;
}

std::string modesOf(const SolveResult& result) { return result.details.get<std::string>("modes"); }

/// Two levels of a small body, with the prolongator as a dense matrix.
struct TwoLevels {
  TwoLevels(const Problem& body, const Dense& A)
      : matrix(Layout().matrix(A)), local(Bridge::localMatrix(*matrix)) {
    const NodeTable nodes = paddedTable(*findNodes(local.hostRows, local, 3), local);
    DenseMatrix B(local.numRows(), 6);
    for (int k = 0; k < 6 * B.rows(); ++k)
      B(k / 6, k % 6) = rigidBodyMode(body, local.globalIndex(k / 6), k % 6);
    const NodeSpace space(nodes, B, local.profile.sizes(), *local.halo);
    const Matrix S(localMatrixOf<Device>(nodeMatrix(local.hostRows, space),
                                         distributionInRuns(local.comm, nodes.columns)));
    const StrongCouplings strong(S.hostRows, *S.halo, S.profile.sizes(), 0.15);
    const Aggregates aggregates(strong, S);
    const bool keepsManyRows = 6 * sumOverRanks(*world(), 1LL * aggregates.count) > 0.3 * A.rows();
    const Prolongator W(strong, aggregates, S, keepsManyRows ? 0.75 * 0.7 : 0.75);
    const Distribution coarse = distributionInRuns(local.comm, W.columns);
    P = Dense(A.rows(), 6 * coarse.globalRows);
    for (int row = 0; row < local.numRows(); ++row) {
      W.forEachEntry(nodes.of[row].node, [&](int column, double weight) {
        for (int m = 0; m < 6; ++m)
          P(local.globalIndex(row), 6 * coarse.globalIndex(column) + m) = weight * B(row, m);
      });
    }
    sumOverRanks(*world(), P.values());
  }

  Teuchos::RCP<CrsMatrix> matrix;
  Matrix local;
  Dense P;
};

ParameterList withModesOf(const Problem& body) {
  const Dense modes(body.numRows, 6,
                    [&](int row, int mode) { return rigidBodyMode(body, row, mode); });
  return ParameterList()
      .set("near null space", Teuchos::rcp(new MultiVector(Layout().vectors(modes))))
      .set("block size", 3)
      .set("multilevel: coarse size", 200)
      .set("multilevel: rows per rank", 0);
}

TEST(Solids, TheCycleEqualsItsFormulaWithTheModesInTheCoarseSpace) {
  const Problem body = elasticity(5);
  const Dense A = denseOf(body);
  const Dense P = TwoLevels(body, A).P;
  const auto stair =
      ParameterList().set("stair: type", "I").set("stair: steps", 1).set("stair: h", 1.0);
  const Dense S = Applied("STAIR", A, stair).M;
  const Applied applied("MULTILEVEL", A,
                        withModesOf(body)
                            .set("multilevel: smoother", "STAIR")
                            .set("multilevel: smoother parameters", stair));
  const Dense I = Dense::identity(A.rows());
  const Dense correction = P * (P.transposed() * A * P).inverse() * P.transposed() * A;
  EXPECT_EQ(applied.details.get<int>("levels"), 2);
  EXPECT_LT(applied.distanceTo((I - (I - S.transposed() * A) * (I - correction) * (I - S * A)) *
                               A.inverse()),
            1e-6);
}

TEST(Solids, TheSweepsOnNodesAreSymmetricOrHaveTheirTranspose) {
  const Problem body = elasticity(5);
  const Dense A = denseOf(body);
  const Applied symmetric("MULTILEVEL", A, withModesOf(body));
  EXPECT_LT(distance(symmetric.M.transposed(), symmetric.M), 1e-10);
  Dense error = Dense::random(A.rows(), 1, 1);
  for (int cycle = 0; cycle < 20; ++cycle) error = error - symmetric.M * (A * error);
  EXPECT_LT(error.norm(), runsOnHost<DefaultDevice> ? 1e-3 : 5e-3);  // Jacobi's sweeps are slower
  const Dense skewed(A.rows(), A.rows(),
                     [&](int i, int j) { return A(i, j) * (i < j ? 0.97 : 1); });
  const Applied general("MULTILEVEL", skewed, withModesOf(body));
  EXPECT_LT(distance(general.transposed, general.M.transposed()), 1e-10);
}

TEST(Solids, RecoveredModesSpanTheTrueOnesOnAFreeBody) {
  const Problem body = elasticBody(12, false);
  const auto matrix = matrixOf(body, world());
  const Matrix A(Bridge::localMatrix(*matrix));
  const NodeLabels labels = *A.nodes();
  const Modes modes = foundModes(A, paddedTable(labels, A), labels, makeMethod<double, Device>);
  ASSERT_EQ(modes.B.columns(), 6);
  Dense B(body.numRows, 6);
  for (int k = 0; k < 6 * A.numRows(); ++k) B(A.globalIndex(k / 6), k % 6) = modes.B(k / 6, k % 6);
  sumOverRanks(*world(), B.values());
  const Dense exact(body.numRows, 6,
                    [&](int row, int mode) { return rigidBodyMode(body, row, mode); });
  EXPECT_LT(distance(B * ((B.transposed() * B).inverse() * (B.transposed() * exact)), exact), 0.01);
  EXPECT_LE(solvedWith(body).iterations, 20);
}

TEST(Solids, AnyNumberingAndAnySupportTakeAboutAsManyIterations) {
  constexpr int n = 13;
  const Problem clamped = elasticity(n);
  const Problem free = elasticBody(n, false);
  const int plain = solvedWith(clamped, {}, true).iterations;
  EXPECT_LE(plain, 20);
  for (const Problem& body :
       {clamped, someRowsOf(clamped, byComponents(firstIntegers(3 * n * n * n))),
        someRowsOf(free, offTheRollers(n)), someRowsOf(free, byComponents(offTheRollers(n)))}) {
    for (const bool coordinates : {false, true}) {
      const SolveResult result = solvedWith(body, {}, coordinates);
      EXPECT_EQ(modesOf(result), coordinates ? "from the coordinates" : "from the matrix");
      EXPECT_LE(result.iterations, 4 * plain / 3 + 1) << body.numRows << ' ' << coordinates;
    }
  }
}

TEST(Solids, APlaneTrussWithoutStoredZerosHasItsNodes) {
  for (const bool coordinates : {false, true}) {
    const SolveResult result = solvedWith(truss(80), {}, coordinates);
    EXPECT_EQ(result.details.get<int>("block_size"), 2);
    EXPECT_LE(result.iterations, 25);
  }
}

TEST(Solids, CgRunsOnLevelsThatMovedToFewerRanks) {
  if (!builtWithMumps()) GTEST_SKIP() << "there is no MUMPS";
  const auto keys =
      ParameterList().set("multilevel: coarse solver", "MUMPS").set("multilevel: coarse size", 50);
  const SolveResult result =
      solvedWith(someRowsOf(elasticBody(17, false), offTheRollers(17)), keys);
  EXPECT_EQ(result.solver, "CG");
  EXPECT_GE(result.details.get<int>("levels"), 3);
}

TEST(Solids, RowsOfTheIdentityHideNeitherTheNodesNorTheFit) {
  constexpr int n = 13;
  const Problem free = elasticBody(n, false);
  const std::vector<int> places = placesIn(offTheRollers(n), static_cast<int>(free.numRows));
  Problem body{2 * free.numRows, 3, nullptr,
               [&](long long row) { return free.position(row % free.numRows); }};
  body.row = [&](long long row) {
    return row < free.numRows && places[row] >= 0 ? free.row(row) : ProblemRow{{row, 1}};
  };
  for (const bool coordinates : {false, true}) {
    const SolveResult result = solvedWith(body, {}, coordinates);
    EXPECT_EQ(modesOf(result), coordinates ? "from the coordinates" : "from the matrix");
    EXPECT_LE(result.iterations, 20);
  }
}

TEST(Solids, ScalarMatricesHaveNoNodes) {
  for (const Problem& problem : {biharmonic(30), anisotropic(30), trilinear(12), tetrahedra(12)}) {
    const auto matrix = matrixOf(problem, world());
    const auto A = Bridge::localMatrix(*matrix);
    EXPECT_FALSE(findNodes(A.hostRows, A));
  }
}

/// A clamped cube of 15 nodes a side, with four stiff cubes in it.
Problem withInclusions(double contrast) {
  constexpr int n = 15;
  constexpr int side = 4;
  const Problem inclusion = elasticBody(side, false);
  std::map<long long, ProblemRow> added;
  for (const auto& [i, j, k] : {std::array{2, 2, 3}, {9, 3, 2}, {3, 9, 8}, {10, 8, 11}}) {
    const auto outside = [first = i + n * (j + n * k)](long long row) {
      const long long node = row / 3;
      return row % 3 +
             3 * (first + node % side + n * (node / side % side + n * (node / side / side)));
    };
    for (long long row = 0; row < inclusion.numRows; ++row) {
      for (const auto& [column, value] : inclusion.row(row))
        added[outside(row)][outside(column)] = contrast * value;
    }
  }
  Problem body = elasticity(n);
  body.row = [added, soft = body.row](long long row) {
    ProblemRow entries = soft(row);
    if (added.count(row) == 0) return entries;
    for (const auto& [column, value] : added.at(row)) entries[column] += value;
    return entries;
  };
  return body;
}

TEST(Solids, StiffInclusionsKeepTheirRotations) {
  for (const double contrast : {1e5, 1e8}) {
    const Problem body = withInclusions(contrast);
    const SolveResult result = solvedWith(body);
    EXPECT_EQ(modesOf(result), "from the matrix");
    EXPECT_LE(result.iterations, solvedWith(body, {}, true).iterations + 3) << contrast;
  }
}

TEST(Solids, EachOfSeveralBodiesHasItsRotations) {
  const Problem first = elasticity(11);
  const Problem second = elasticity(9);
  const Problem both{first.numRows + second.numRows, 3,
                     [&](long long row) {
                       if (row < first.numRows) return first.row(row);
                       ProblemRow entries;
                       for (const auto& [column, value] : second.row(row - first.numRows))
                         entries[first.numRows + column] = 7 * value;
                       return entries;
                     },
                     [&](long long row) {
                       return row < first.numRows ? first.position(row)
                                                  : second.position(row - first.numRows);
                     }};
  const SolveResult result = solvedWith(both);
  EXPECT_EQ(modesOf(result), "from the matrix");
  EXPECT_LE(result.iterations, solvedWith(both, {}, true).iterations + 3);
}

TEST(Solids, ShuffledUnknownsGetTheirComponentsBack) {
  const Problem body = elasticity(11);
  const std::vector<int> from = shuffledRuns(static_cast<int>(body.numRows), 1);
  const Problem shuffled = someRowsOf(body, from);
  const auto matrix = matrixOf(shuffled, world());
  const Matrix A(Bridge::localMatrix(*matrix));
  const auto labels = A.nodes();
  ASSERT_TRUE(labels);
  std::vector<double> counts(9);  // by the true component and the one that was found
  for (int row = 0; row < A.numRows(); ++row)
    counts[3 * (from[A.globalIndex(row)] % 3) + labels->of[row].component] += 1;
  sumOverRanks(*world(), counts);
  EXPECT_EQ(std::count(counts.begin(), counts.end(), body.numRows / 3), 3);
  const SolveResult result = solvedWith(shuffled);
  EXPECT_EQ(modesOf(result), "from the matrix");
  EXPECT_LE(result.iterations, 2 * solvedWith(body).iterations);
}

TEST(Solids, AMatrixThatIsNoStiffnessGetsConstants) {
  const Problem scalar = poisson2d(50);
  Problem coupled{2 * scalar.numRows, 2, nullptr, nullptr};
  coupled.row = [&](long long row) {
    ProblemRow entries;
    for (const auto& [column, value] : scalar.row(row / 2)) {
      for (const int k : {0, 1}) entries[2 * column + k] = (k == row % 2 ? 2 : 1) * value;
    }
    return entries;
  };
  const SolveResult result = solvedWith(coupled);
  EXPECT_EQ(modesOf(result), "from a constant for each component");
  EXPECT_LE(result.iterations, 20);
}

TEST(Solids, TheProgramTakesAndChecksTheHints) {
  const Scratch scratch;
  const Problem body = elasticity(8);
  const Words problem{"--problem", "elasticity:8", "--prec", "MULTILEVEL"};
  const auto ofNodes = [&](int shift) {
    return scratch.file("nodes", Dense(512, 3, [&](int node, int axis) {
                          return body.position(3 * node)[(axis + shift) % 3];
                        }));
  };
  EXPECT_EQ(solved(problem + Words{"--coordinates", ofNodes(0)})["details"]["modes"],
            "from the coordinates");
  EXPECT_EQ(solved(problem + Words{"--coordinates", ofNodes(1)})["details"]["modes"],
            "from the matrix, since the coordinates did not fit");
  const Dense modes(1536, 6, [&](int row, int mode) { return rigidBodyMode(body, row, mode); });
  const auto first =
      solved(problem + Words{"--near-null-space", scratch.file("modes", modes), "--block-size", "3",
                             "--save-xml", scratch.path("list.xml")});
  EXPECT_EQ(first["details"]["modes"], "from the near null space");
  EXPECT_EQ(first["parameters"]["block size"], 3);
  EXPECT_EQ(solved({scratch.path("list.xml")})["history"], first["history"]);
  for (const Words& bad :
       {Words{"--block-size", "65"}, Words{"--coordinates", scratch.file("few", Dense(500, 3))}})
    EXPECT_EQ(bathmos(Words{"solve"} + problem + bad).status, 2) << bad[0];
}

TEST(SolidCounts, IterationsHardlyGrowWithTheMesh) {
  EXPECT_LE(solvedWith(elasticity(26)).iterations,
            4 * solvedWith(elasticity(12)).iterations / 3 + 1);
}

}  // namespace
}  // namespace Bathmos::Testing
