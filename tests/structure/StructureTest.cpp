#include "Distributed.hpp"

#include <Bathmos_Aggregation.hpp>
#include <Bathmos_Colouring.hpp>
#include <Bathmos_GalleryMatrix.hpp>
#include <Bathmos_Grid.hpp>
#include <Bathmos_Lines.hpp>
#include <Bathmos_MatrixProfile.hpp>
#include <Bathmos_Regions.hpp>
#include <Bathmos_Spectrum.hpp>
#include <Bathmos_Strips.hpp>

#include <numeric>
#include <random>

namespace Bathmos::Testing {
namespace {

using namespace Details;
using testing::Each;

Layout onEachRank() {
  Layout layout;
  layout.comm = world()->split(world()->getRank(), 0);
  return layout;
}

/// Diffusion on 12 by 12 nodes, strong along one axis, with node k renumbered as number[k].
Dense anisotropicGrid(int strongStride, const std::vector<int>& number) {
  constexpr int side = 12;
  Dense A = 2.02 * Dense::identity(side * side);
  for (int k = 0; k < side * side; ++k) {
    for (const int stride : {1, side}) {
      if (k / stride % side == 0) continue;
      A(number[k], number[k - stride]) = A(number[k - stride], number[k]) =
          stride == strongStride ? -1 : -0.01;
    }
  }
  return A;
}

TEST(Structure, LinesFollowTheStrongAxisUnderAnyNumbering) {
  std::vector<int> number(144);
  std::iota(number.begin(), number.end(), 0);
  for (const bool shuffled : {false, true}) {
    if (shuffled) std::shuffle(number.begin(), number.end(), std::mt19937(3));
    for (const int stride : {1, 12}) {
      const auto matrix = onEachRank().matrix(anisotropicGrid(stride, number));
      const Blocks lines = findLines(Bridge::localMatrix(*matrix).hostRows);
      const std::vector<int> lineOf = lines.membership();
      for (int k = 0; k < 144; ++k) {
        if (k / stride % 12 == 0) continue;
        EXPECT_EQ(lineOf[number[k]], lineOf[number[k - stride]]);
      }
      if (shuffled) continue;
      EXPECT_EQ(lines.count(), 12);
      EXPECT_THAT(lines.band, Each(1));
    }
  }
}

TEST(Structure, APeriodicLineFoldsIntoANarrowBand) {
  const auto matrix = matrixOf(periodic2(40), onEachRank().comm);
  const Blocks lines = findLines(Bridge::localMatrix(*matrix).hostRows);
  EXPECT_EQ(lines.count(), 39);
  EXPECT_THAT(lines.band, Each(2));
}

TEST(Structure, ParallelLinesJoinIntoStrips) {
  const auto matrix = matrixOf(poisson2d(96), onEachRank().comm);
  const auto A = Bridge::localMatrix(*matrix);
  const Blocks strips = joinIntoStrips(A.hostRows, findLines(A.hostRows));
  EXPECT_THAT(strips.band, Each(3));
  const std::vector<int> stripOf = strips.membership();
  for (int row = 0; row < A.numRows(); ++row) EXPECT_EQ(stripOf[row], row / (3 * 96));
}

TEST(Structure, CoupledBlocksDifferInColourAcrossRanksToo) {
  for (const auto& [problem, mostColours] :
       {std::pair(poisson2d(30), 2), {biharmonic(30), 3}, {mesh2d(40), 12}}) {
    const auto matrix = matrixOf(problem, world());
    const auto A = Bridge::localMatrix(*matrix);
    const Blocks lines = findLines(A.hostRows);
    const std::vector<int> lineOf = lines.membership();
    const std::vector<int> colour = lines.spread(colourBlocks(A.graph(), lines, A));
    const auto ofGhost = A.halo->atGhosts<int>([&](int row) { return colour[row]; });
    EXPECT_THAT(colour, Each(testing::AllOf(testing::Ge(0), testing::Lt(mostColours))));
    for (int row = 0; row < A.numRows(); ++row) {
      for (const int column : A.graph().neighbours(row)) {
        const bool ghost = A.graph().isGhost(column);
        if (!ghost && lineOf[column] == lineOf[row]) continue;
        EXPECT_NE(colour[row], ghost ? ofGhost[column - A.numRows()] : colour[column]);
      }
    }
  }
}

TEST(Structure, GridsAreFoundWithTheirExtentsReachAndAnisotropy) {
  const auto gridOf = [](const Problem& problem) {
    const auto matrix = matrixOf(problem, world());
    const auto A = Bridge::localMatrix(*matrix);
    return findGrid(A.hostRows, A).value_or(Grid());
  };
  EXPECT_THAT(gridOf(periodic3(20)).extent, testing::ElementsAre(20, 19, 1));
  EXPECT_THAT(gridOf(poisson3d(9)).extent, testing::ElementsAre(9, 9, 9));
  EXPECT_THAT(gridOf(biharmonic(30)).extent, testing::ElementsAre(30, 30, 1));
  EXPECT_THAT(gridOf(mesh2d(30)).extent, Each(1));
  EXPECT_EQ(gridOf(biharmonic(30)).reach, 2);
  EXPECT_NEAR(gridOf(anisotropic(40)).share[1], 0.001, 1e-4);
}

TEST(Structure, PartsAreBoundedAndStretchAlongStrongCouplings) {
  const auto matrix = matrixOf(anisotropic(64), onEachRank().comm);
  const Blocks parts = findParts(Bridge::localMatrix(*matrix).hostRows, 16);
  const std::vector<int> partOf = parts.membership();
  for (int row = 0; row < 64 * 64; ++row) EXPECT_EQ(partOf[row], row / 16);
}

TEST(Structure, SymmetryIgnoresRoundingButNotASmallRow) {
  const auto symmetric = [](const Dense& dense) {
    const auto matrix = Layout().matrix(dense);
    const auto A = Bridge::localMatrix(*matrix);
    return MatrixProfile<double>(A.hostRows, A).symmetric();
  };
  const Dense scale(30, 30, [](int i, int j) { return i == j ? std::pow(10.0, -i / 3.0) : 0; });
  Dense A = scale * irregularGrid(5, 6, 2, true) * scale;
  EXPECT_TRUE(symmetric(A));
  A(29, 19) *= 1 + 1e-15;
  EXPECT_TRUE(symmetric(A));
  A(29, 19) *= 1 + 1e-8;
  EXPECT_FALSE(symmetric(A));
}

TEST(Structure, RunsOfRowsAreRegionsWhileNineCouplingsInTenStayWithin) {
  constexpr int n = 6400;
  const auto regionsOfRing = [&](int stride, int most) {
    return numRegions(n, most, [&](int row, const auto& visit) {
      for (const int column : {(row + stride) % n, (row + n - stride) % n, n}) visit(column);
    });
  };
  // Of `count` runs, a share of stride · count / n of the couplings leaves. The ghost n is no loss.
  EXPECT_EQ(regionsOfRing(1, 64), 64);
  EXPECT_EQ(regionsOfRing(56, 64), 8);
  EXPECT_EQ(regionsOfRing(56, 3), 3);
  EXPECT_EQ(regionsOfRing(2001, 64), 1);
}

using Device = Bridge::Types::Device;
using Vector = Array<double, Device>;

void scaleByIndex(const Vector& x, const Vector& y) {
  forEach<Device>(
      "test", {0, 4}, BATHMOS_LAMBDA(int i) { y(i) = (i + 1) * x(i); });
}

TEST(Structure, RitzValuesAreEigenvaluesOnceTheKrylovSpaceIsFull) {
  const Vector start = toDevice<Device>("start", std::vector<double>(4, 1 + world()->getRank()));
  std::vector<double> values;
  for (const auto& value :
       ritzValues<double, Device>(*world(), {scaleByIndex, {0, 4}, {0, 4}}, start, 10)) {
    values.push_back(value.real());
  }
  std::sort(values.begin(), values.end());
  EXPECT_THAT(values, testing::Pointwise(testing::DoubleNear(1e-10), {1, 2, 3, 4}));
}

}  // namespace
}  // namespace Bathmos::Testing
