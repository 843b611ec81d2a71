#include "Distributed.hpp"
#include "Reference.hpp"

#include <Bathmos_GalleryMatrix.hpp>
#include <Bathmos_Lob.hpp>
#include <Bathmos_MumpsFactors.hpp>
#include <Bathmos_SharedSystem.hpp>

namespace Bathmos::Testing {
namespace {

using Teuchos::ParameterList;

constexpr double tolerance = 1e-9;
constexpr int nx = 12;
constexpr int n = nx * 9;
constexpr int side = 4;
constexpr double omega = 0.8;

/// Boxes of 4 by 4, cut where the ranks end, in the library's order.
Indices boxes() {
  Indices part;
  for (int row = 0; row < n; ++row)
    part.push_back(row * world()->getSize() / n * n + row % nx / side + row / nx / side * nx);
  return part;
}

Dense diagonalBlocks(const Dense& A, const Indices& part) {
  return A.where([&](int i, int j) { return part[i] == part[j]; });
}

ParameterList onBoxes(const char* approximation) {
  return ParameterList().set("lob: box side", side).set("lob: approximation", approximation);
}

Dense applied(const Dense& A, const ParameterList& list,
              Teuchos::ETransp mode = Teuchos::NO_TRANS) {
  Lob<RowMatrix> M(Layout().matrix(A));
  M.setParameters(list);
  M.compute();
  return Layout().dense(M, mode);
}

/// Both forms, with the correction stored and not, and their transposes.
void expectFormulas(const Dense& A, const Dense& D, const Dense& Q, const Indices& part,
                    ParameterList list) {
  const Dense lower = Q.where([&](int i, int j) { return part[j] < part[i]; });
  const Dense direct = (D + Q).inverse();
  const Dense bssor = (D + omega * (Q - lower)).inverse() * D * (D + omega * lower).inverse();
  for (const auto& [form, expected] : {std::pair("direct", direct), std::pair("BSSOR", bssor)}) {
    for (const bool stored : {false, true}) {
      list.set("lob: form", form).set("lob: omega", omega).set("lob: stored correction", stored);
      SCOPED_TRACE(Details::oneLine(list));
      EXPECT_LT(distance(applied(A, list), expected), tolerance);
      EXPECT_LT(distance(applied(A, list, Teuchos::TRANS), expected.transposed()), tolerance);
    }
  }
}

std::vector<Dense> samples() {
  const Dense draws = Dense::random(n, n, 5);
  const Dense lopsided = irregularGrid(nx, n / nx, 2, false).where([&](int i, int j) {
    return i == j || draws(i, j) > -0.6;
  });
  return {irregularGrid(nx, n / nx, 1, true), irregularGrid(nx, n / nx, 2, true),
          irregularGrid(nx, n / nx, 1, false), lopsided};
}

void expectOnSamples(const ParameterList& list, const Replacement& replace) {
  const Indices part = boxes();
  for (const Dense& A : samples())
    expectFormulas(A, diagonalBlocks(A, part), replacedCouplings(A, part, replace), part, list);
}

/// x^a y^b for the listed exponents, around the first node.
BasisAt monomials(const std::vector<std::pair<int, int>>& exponents) {
  return [=](const Indices& nodes) {
    return Dense(Details::sizeOf(nodes), Details::sizeOf(exponents), [&](int i, int j) {
      return std::pow(nodes[i] % nx - nodes[0] % nx, exponents[j].first) *
             std::pow(nodes[i] / nx - nodes[0] / nx, exponents[j].second);
    });
  };
}

TEST(Lob, NoneLumpingSvdAndOriginalEqualTheDenseFormulas) {
  expectOnSamples(onBoxes("none"), byZero());
  expectOnSamples(onBoxes("lumping"), byLumping());
  expectOnSamples(onBoxes("SVD").set("lob: rank", 2), bySvd(2));
  expectOnSamples(onBoxes("original"), byItself());
}

TEST(Lob, PolynomialBasesEqualTheDenseFormulas) {
  const BasisAt linear = monomials({{0, 0}, {1, 0}, {0, 1}});
  const BasisAt quadratic = monomials({{0, 0}, {1, 0}, {0, 1}, {2, 0}, {1, 1}, {0, 2}});
  const BasisAt bilinear = monomials({{0, 0}, {1, 0}, {0, 1}, {1, 1}});
  expectOnSamples(onBoxes("projection").set("lob: degree", 2), byProjection(quadratic));
  expectOnSamples(onBoxes("two-sided").set("lob: degree", 1), byTwoSided(linear));
  expectOnSamples(onBoxes("projection").set("lob: degree", 1).set("lob: tensor basis", true),
                  byProjection(bilinear));
}

TEST(Lob, OtherBasesEqualTheDenseFormulas) {
  const auto with = [](const char* basis) {
    return onBoxes("projection").set("lob: basis", basis).set("lob: degree", 1);
  };
  expectOnSamples(with("node number"), byProjection([](const Indices& nodes) {
                    return Dense(Details::sizeOf(nodes), 2,
                                 [&](int i, int j) { return std::pow(nodes[i] - nodes[0], j); });
                  }));

  const Dense given = Dense::random(n, 2, 11);
  const auto pointer = Teuchos::rcp(new MultiVector(Layout().vectors(given)));
  const auto rowsOf = [&](const Indices& nodes) {
    return Dense(Details::sizeOf(nodes), 2, [&](int i, int j) { return given(nodes[i], j); });
  };
  expectOnSamples(with("auto").set("near null space", pointer), byProjection(rowsOf));

  expectOnSamples(
      with("trigonometric"), byProjection([](const Indices& nodes) {
        const Dense at = monomials({{0, 0}, {1, 0}, {0, 1}})(nodes);
        return Dense(at.rows(), 3, [&](int i, int j) {
          const auto [low, high] = std::minmax_element(at.values().begin() + j * at.rows(),
                                                       at.values().begin() + (j + 1) * at.rows());
          return *low == *high ? 1 : std::cos(std::acos(-1.0) * (at(i, j) - *low) / (*high - *low));
        });
      }));
}

TEST(Lob, PatchesLumpEachHalfOfABorder) {
  const Dense A = irregularGrid(nx, 2 * world()->getSize(), 1, false);
  Indices part;
  for (int row = 0; row < A.rows(); ++row) part.push_back(row / nx);
  const auto inHalves = [](const Dense& B, const Indices& rows, const Indices& columns) {
    return byLumping()(B.where([](int i, int) { return i < nx / 2; }), rows, columns) +
           byLumping()(B.where([](int i, int) { return i >= nx / 2; }), rows, columns);
  };
  ParameterList list;
  list.set("lob: parts", Teuchos::Array<int>(part))
      .set("lob: approximation", "patches")
      .set("lob: rank", 2);
  expectFormulas(A, diagonalBlocks(A, part), replacedCouplings(A, part, inHalves), part, list);
}

TEST(Lob, LumpingFallsBackWhereTheEntriesCancel) {
  Dense A = 5 * Dense::identity(4);
  A(0, 2) = 1;
  A(1, 3) = -1;
  const Indices part{0, 0, 1, 1};
  Layout together;
  together.rows = Layout::Rows::lastRankOnly;
  Lob<RowMatrix> M(together.matrix(A));
  M.setParameters(ParameterList()
                      .set("lob: parts", Teuchos::Array<int>(part))
                      .set("lob: approximation", "lumping"));
  M.compute();
  const Dense Q = replacedCouplings(A, part, byProjection(monomials({{0, 0}})));
  EXPECT_LT(distance(together.dense(M), (diagonalBlocks(A, part) + Q).inverse()), tolerance);
}

TEST(Lob, IncompleteBlocksEqualADenseIlu) {
  const Indices part = boxes();
  for (const Dense& A : samples()) {
    for (const int level : {0, 1, 3}) {
      const auto list =
          onBoxes("lumping").set("lob: block solver", "ILU").set("lob: level of fill", level);
      expectFormulas(A, incompleteProduct(diagonalBlocks(A, part), level),
                     replacedCouplings(A, part, byLumping()), part, list);
    }
  }
}

TEST(Lob, OriginalBlocksInvertTheMatrixUnderEveryPartition) {
  const Dense signs(n, n, [](int i, int j) { return i != j ? 0 : i % 5 < 2 ? -100 : 1; });
  const Dense laplacian(n, n, [](int i, int j) {
    return i == j ? 2 : std::abs(i - j) == 1 ? -1 : 0;
  });
  const Dense draws = Dense::random(n, n, 6);
  const Dense scattered = irregular(
      n, [&](int i, int j) { return draws(i, j) > 0.94; }, false);
  for (const Dense& A :
       {samples()[1], samples()[3], signs * samples()[2], -1 * laplacian, scattered}) {
    for (const char* partition : {"auto", "graph", "ranks"}) {
      ParameterList list;
      list.set("lob: approximation", "original")
          .set("lob: partition", partition)
          .set("lob: subdomain size", 6);
      EXPECT_LT(distance(applied(A, list) * A, Dense::identity(n)), tolerance) << partition;
    }
  }
}

TEST(Lob, BoxesComeFromCoordinatesWhereTheNumberingShowsNoGrid) {
  const auto node = [](int row) { return row * 25 % n; };
  const Dense grid = irregularGrid(nx, n / nx, 1, false);
  const Dense A(n, n, [&](int i, int j) { return grid(node(i), node(j)); });
  EXPECT_THAT(messageOf<InputError>([&] { applied(A, onBoxes("none")); }),
              HasSubstr("coordinates"));

  const Dense positions(n, 2, [&](int i, int axis) {
    return axis == 0 ? 3 + 0.1 * (node(i) % nx) : 0.7 * std::floor(1.0 * node(i) / nx);
  });
  Indices part;
  for (int row = 0; row < n; ++row)
    part.push_back(row * world()->getSize() / n * n + node(row) % nx / side +
                   node(row) / nx / side * nx);
  const auto list = onBoxes("lumping").set(
      "coordinates", Teuchos::rcp(new const MultiVector(Layout().vectors(positions))));
  expectFormulas(A, diagonalBlocks(A, part), replacedCouplings(A, part, byLumping()), part, list);
}

TEST(Lob, TheCapacitanceModesAgree) {
  std::vector<const char*> modes{"root", "redundant"};
  if (Details::builtWithMumps()) modes.push_back("distributed");
  const Indices part = boxes();
  for (const Dense& A : samples()) {
    for (const char* mode : modes) {
      expectFormulas(A, diagonalBlocks(A, part), replacedCouplings(A, part, byLumping()), part,
                     onBoxes("lumping").set("lob: capacitance", mode));
    }
  }
}

TEST(Lob, AnyTypeSolvesADistributedCapacitanceSystem) {
  auto list = onBoxes("lumping")
                  .set("lob: capacitance", "distributed")
                  .set("lob: capacitance solver", "iulbf");
  list.sublist("lob: capacitance parameters").set("iulbf: drop tolerance", 0.0);
  const Indices part = boxes();
  for (const Dense& A : samples())
    expectFormulas(A, diagonalBlocks(A, part), replacedCouplings(A, part, byLumping()), part, list);
  const auto rejection = [](const ParameterList& keys) {
    return messageOf<InputError>([&] { Lob<RowMatrix>().setParameters(keys); });
  };
  EXPECT_THAT(rejection(list.set("lob: capacitance solver", "STARE")),
              HasSubstr(R"(did you mean "STAIR")"));
  EXPECT_THAT(rejection(list.set("lob: capacitance solver", "STAIR")),
              HasSubstr("iulbf: drop tolerance"));
}

// Theorem 5.8.
TEST(Lob, LumpingKeepsPoissonsEigenvaluesBetweenZeroAndTwo) {
  const Dense A = Layout().dense(*matrixOf(Details::poisson2d(16), world()));
  for (const int boxSide : {2, 3, 4, 8}) {
    const auto spectrum =
        (applied(A, onBoxes("lumping").set("lob: box side", boxSide)) * A).eigenvalues();
    EXPECT_GT(spectrum.front(), 0);
    EXPECT_LE(spectrum.back(), 2 + 1e-12);
  }
}

TEST(Lob, TheRemainderEqualsTheDenseFormula) {
  constexpr double theta = 0.7;
  const Indices part = boxes();
  const BasisAt linear = monomials({{0, 0}, {1, 0}, {0, 1}});
  for (auto [list, replace] :
       {std::pair(onBoxes("none"), byZero()), std::pair(onBoxes("lumping"), byLumping()),
        std::pair(onBoxes("two-sided").set("lob: degree", 1), byTwoSided(linear)),
        std::pair(onBoxes("projection").set("lob: degree", 1), byProjection(linear))}) {
    SCOPED_TRACE(Details::oneLine(list.set("lob: theta", theta)));
    for (const Dense& A : samples()) {
      const Dense D = diagonalBlocks(A, part);
      const Dense C = D + replacedCouplings(A, part, replace);
      const Dense expected = C.inverse() - theta * D.inverse() * (A - C) * D.inverse();
      EXPECT_LT(distance(applied(A, list), expected), tolerance);
      EXPECT_LT(distance(applied(A, list, Teuchos::TRANS), expected.transposed()), tolerance);
    }
  }
}

TEST(Lob, TheAutomaticRemainderIsDefiniteAndLowersTheConditionNumber) {
  std::vector<std::string> problems{"poisson2d:24", "rough3d:8"};
  // On more ranks so small a mesh falls into blocks that are too narrow to get a remainder.
  if (world()->getSize() <= 2) problems.emplace_back("mesh2d:24");
  for (const std::string& problem : problems) {
    SCOPED_TRACE(problem);
    const Dense A = Layout().dense(*matrixOf(Details::galleryProblem(problem), world()));
    const auto conditionOf = [&](const ParameterList& list) {
      const Dense M = applied(A, list);
      const std::vector<double> spectrum = (M * A).eigenvalues();
      EXPECT_LT(distance(M.transposed(), M), tolerance);
      EXPECT_GT(spectrum.front(), 0);
      return spectrum.back() / spectrum.front();
    };
    EXPECT_LT(conditionOf({}), conditionOf(ParameterList().set("lob: theta", 0)));
  }
}

TEST(Lob, AHubStaysOutOfTheCapacitanceSystem) {
  const auto orderFor = [](const Details::Problem& problem) {
    Lob<RowMatrix> M(matrixOf(problem, world()));
    M.setParameters(onBoxes("lumping").set("lob: partition", "ranks"));
    M.compute();
    return summaryOf(M).details.get<long long>("capacitance_order");
  };
  const Details::Problem plain = Details::poisson2d(40);
  Details::Problem withHub = plain;
  withHub.row = [&](long long row) {
    auto entries = plain.row(row);
    entries[0] += 1e-4;
    return entries;
  };
  EXPECT_EQ(orderFor(withHub), 2 * (world()->getSize() - 1));
}

TEST(Lob, ContradictorySettingsAreRefused) {
  const auto rejection = [](const ParameterList& list) {
    return messageOf<InputError>([&] { applied(samples()[0], list); });
  };
  EXPECT_THAT(rejection(ParameterList().set("lob: partition", "user")), HasSubstr("lob: parts"));
  EXPECT_THAT(rejection(ParameterList().set("lob: basis", "user")), HasSubstr("near null space"));
  EXPECT_THAT(rejection(ParameterList().set("lob: parts", Teuchos::Array<int>(5))),
              HasSubstr("5 entries"));
  EXPECT_THAT(rejection(ParameterList().set("coordinates", 3)), HasSubstr("MultiVector"));
  const auto withRemainder = [] { return ParameterList().set("lob: theta", 0.5); };
  EXPECT_THAT(rejection(withRemainder().set("lob: form", "BSSOR")), HasSubstr("direct form"));
  EXPECT_THAT(rejection(withRemainder().set("lob: stored correction", true)),
              HasSubstr("no stored correction"));
  const auto tooShort = Teuchos::rcp(new MultiVector(Layout().vectors(Dense(7, 2))));
  EXPECT_THAT(rejection(ParameterList().set("coordinates", tooShort)), HasSubstr("row map"));
}

TEST(Lob, PatchesKeepRowAndColumnSumsWhereEntriesCancel) {
  const Dense grid = irregularGrid(nx, n / nx, 1, false);
  const Dense A(n, n, [&](int i, int j) {
    return i != j && (i / nx + i + j / nx + j) / 2 % 2 == 0 ? -grid(i, j) : grid(i, j);
  });
  const Dense ones(n, 1, [](int, int) { return 1.0; });
  const Dense M = applied(A, onBoxes("patches").set("lob: rank", 1));
  EXPECT_LT(distance(M * A * ones, ones), tolerance);
  EXPECT_LT(distance((A * M).transposed() * ones, ones), tolerance);
}

TEST(Lob, SinglePrecisionRoundsTheOperatorButKeepsItSymmetric) {
  const Dense A = irregularGrid(nx, 3 * nx, 1, true);
  ParameterList list = onBoxes("lumping").set("lob: box side", 3);
  const Dense full = applied(A, list);
  const Dense single = applied(A, list.set("lob: precision", "single"));
  EXPECT_THAT(distance(single, full), testing::AllOf(testing::Gt(1e-10), testing::Lt(1e-5)));
  EXPECT_LT(distance(single.transposed(), single), 1e-14);
}

TEST(Lob, TheShiftRaisesTheDiagonal) {
  const Dense A = irregularGrid(nx, n / nx, 1, false);
  const Dense raised = A + 0.25 * A.where([](int i, int j) { return i == j; });
  EXPECT_LT(distance(applied(A, onBoxes("original").set("lob: shift", 0.25)), raised.inverse()),
            tolerance);
}

TEST(Lob, GatheredRowsGiveTheOperatorOfOneRank) {
  const Dense A = irregularGrid(nx, n / nx, 1, false);
  Indices whole;
  for (int row = 0; row < n; ++row) whole.push_back(row % nx / side + row / nx / side * nx);
  const Dense expected =
      (diagonalBlocks(A, whole) + replacedCouplings(A, whole, byLumping())).inverse();
  EXPECT_LT(distance(applied(A, onBoxes("lumping").set("lob: distribution", "gather")), expected),
            tolerance);
}

TEST(Lob, TheSecondLevelIsDefiniteExactOnConstantsAndCloseToTheFirst) {
  const Dense ones(400, 1, [](int, int) { return 1.0; });
  for (const bool symmetric : {true, false}) {
    const Dense A = irregularGrid(50, 8, 1, symmetric);
    ParameterList list = onBoxes("original").set("lob: capacitance", "two-level");
    const Dense M = applied(A, list);
    const std::vector<double> spectrum = (M * A).eigenvalues();
    EXPECT_GT(spectrum.front(), 0.2);
    EXPECT_LT(spectrum.back(), 2);
    EXPECT_LT(distance(M * A * ones, ones), tolerance);
    EXPECT_LT(distance(applied(A, list, Teuchos::TRANS), M.transposed()), tolerance);
    EXPECT_EQ(distance(M.transposed(), M) < tolerance, symmetric);
    // Two ranks have one face, whose block is the whole system.
    EXPECT_EQ(distance(M, A.inverse()) < tolerance, world()->getSize() <= 2);
  }
}

TEST(Lob, ASingularCapacitanceMatrixIsNamed) {
  const Dense A(2, 2, [](int i, int j) { return i != j ? -2 : 1 + 3 * i; });
  const auto list = ParameterList()
                        .set("lob: parts", Teuchos::Array<int>(Teuchos::tuple(0, 1)))
                        .set("lob: approximation", "lumping");
  EXPECT_THAT(messageOf<SetupError>([&] { applied(A, list); }),
              HasSubstr("capacitance matrix is singular"));
}

}  // namespace
}  // namespace Bathmos::Testing
