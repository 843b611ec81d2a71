#include "Distributed.hpp"
#include "Nodes.hpp"
#include "Operators.hpp"

#include <Bathmos_Errors.hpp>

namespace Bathmos::Testing {
namespace {

using Teuchos::ParameterList;

constexpr const char* type = "MULTISPLITTING";
constexpr double tolerance = 1e-10;

ParameterList oneSweep(int parts = 1, int overlap = 0, int level = 0) {
  return ParameterList()
      .set("multisplitting: inner", "block ILU")
      .set("multisplitting: precision", "full")
      .set("multisplitting: sweeps", 1)
      .set("multisplitting: part omegas", 1.0)
      .set("multisplitting: parts", parts)
      .set("multisplitting: overlap", overlap)
      .set("multisplitting: level of fill", level);
}

Dense sample(int size, unsigned seed = 1) {
  return inBlocks(irregularGrid(9, 6, 1, false, seed), size, seed);
}

/// Convection along both axes of a square. A cell Péclet number of 2 makes it triangular.
Dense centralDifferences(int side, double peclet) {
  return {side * side, side * side, [=](int i, int j) {
            const int across = j % side - i % side;
            const int up = j / side - i / side;
            if (std::abs(across) + std::abs(up) != 1) return i == j ? 4.0 : 0.0;
            return (across + up) * peclet / 2 - 1;
          }};
}

TEST(BlockIlu, IsItsDenseFormulaForNodesOfAnySize) {
  for (const int size : {1, 2, 3, 4, 5, 6, 7, 17}) {
    const Dense A = sample(size);
    const Applied applied(type, A, oneSweep(3, 1));
    EXPECT_EQ(applied.settings.get<int>("block size"), size);
    EXPECT_LT(applied.distanceTo(blockSchwarz(A, size, 3, 1)), tolerance) << size;
  }
}

TEST(BlockIlu, TakesPartsOverlapAndFill) {
  const Dense A = sample(3);
  for (const auto& [parts, overlap, level] : {std::array{1, 0, 0}, {1, 0, 2}, {3, 0, 1}, {2, 2, 1}})
    EXPECT_LT(Applied(type, A, oneSweep(parts, overlap, level))
                  .distanceTo(blockSchwarz(A, 3, parts, overlap, level)),
              tolerance)
        << parts << " parts, at level " << level;
  EXPECT_LT(Applied(type, A, oneSweep(1, 0, 100)).distanceTo(A.inverse()), tolerance);
}

TEST(BlockIlu, SweepsAreRepeatedAndRelaxed) {
  const Dense A = sample(4);
  const Dense B = 0.8 * blockSchwarz(A, 4, 1, 0);
  const auto keys =
      oneSweep().set("multisplitting: sweeps", 2).set("multisplitting: part omegas", 0.8);
  EXPECT_LT(Applied(type, A, keys).distanceTo(2 * B - B * A * B), tolerance);
}

TEST(BlockIlu, NewValuesGiveTheirOwnFactors) {
  const Dense before = sample(4, 7);
  EXPECT_LT(Applied(type, sample(4), oneSweep(3, 1), &before)
                .distanceTo(blockSchwarz(sample(4), 4, 3, 1)),
            tolerance);
}

TEST(BlockIlu, PivotsWithinANode) {
  const Dense plain = sample(3);
  const auto next = [](int row) { return row - row % 3 + (row + 1) % 3; };
  const Dense A(plain.rows(), plain.rows(),
                [&](int i, int j) { return i == j ? 0 : plain(next(i), j); });
  EXPECT_LT(Applied(type, A, oneSweep()).distanceTo(blockSchwarz(A, 3, 1, 0)), tolerance);
}

TEST(BlockIlu, SinglePrecisionHoldsInAnyUnits) {
  const Dense A = sample(3);
  const Dense rows = inTurn(A.rows(), {1e-12, 1, 1e9});
  const Dense columns = inTurn(A.rows(), {1e7, 1e-8, 1});
  const Applied applied(type, rows * A * columns,
                        oneSweep().set("multisplitting: precision", "single"));
  const double error = distance(columns * applied.M * rows, blockSchwarz(A, 3, 1, 0));
  EXPECT_THAT(error, testing::AllOf(testing::Gt(tolerance), testing::Lt(1e-6)));
}

TEST(BlockIlu, ANumberingByComponentsGivesTheSameOperator) {
  const Dense A = sample(4);
  const std::vector<int> from = byComponents(A.rows(), 4);
  EXPECT_LT(Applied(type, renumbered(A, from), oneSweep())
                .distanceTo(renumbered(blockSchwarz(A, 4, 1, 0), from)),
            tolerance);
}

TEST(BlockIlu, FollowsAStreamInAnyNumberingAndIsThenExact) {
  for (const int size : {1, 3}) {
    const Dense upwind = inBlocks(centralDifferences(9, 2), size);
    const Dense A = renumbered(upwind, shuffledRuns(upwind.rows(), size));
    EXPECT_LT(Applied(type, A, oneSweep()).distanceTo(A.inverse()), tolerance) << size;
  }
}

TEST(BlockIlu, RaisesTheDiagonalWhereASweepWouldBeUnstable) {
  if (!Details::runsOnHost<Details::Bridge::Types::Device>)
    GTEST_SKIP() << "nothing can grow along a few colours";
  const Dense calm = centralDifferences(20, 1);
  EXPECT_FALSE(Applied(type, calm, oneSweep()).details.isParameter("raised_diagonal"));

  const Dense mirror = Dense(400, 400, [](int i, int j) { return j == i - i % 20 + 19 - i % 20; });
  const Dense A = mirror * centralDifferences(20, 40) * mirror;
  const Dense I = Dense::identity(A.rows());
  const Applied applied(type, A, oneSweep());
  const double raise = Teuchos::ParameterList(applied.details).get("raised_diagonal", 0.0);
  Dense raised = A;
  for (int i = 0; i < A.rows(); ++i) {
    double others = 0;
    for (int j = 0; j < A.rows(); ++j) others += i == j ? 0 : std::abs(A(i, j));
    raised(i, i) = std::max(A(i, i), raise * others);
  }
  EXPECT_LT(applied.distanceTo(incompleteProduct(raised, 0).inverse()), 1e-8);
  EXPECT_GT((I - A * incompleteProduct(A, 0).inverse()).norm(), 1000 * I.norm());
  EXPECT_LT((I - A * applied.M).norm(), 50 * I.norm());
}

TEST(BlockIlu, ASingularNodeIsAnErrorOnEveryRank) {
  const Dense A = sample(2).where([](int i, int j) { return i != 0 || (j > 1 && j % 2 == 1); });
  EXPECT_THAT(messageOf<SetupError>([&] { Applied(type, A, oneSweep()); }), HasSubstr("pivot"));
}

}  // namespace
}  // namespace Bathmos::Testing
