// DIRECT's own fronts, against dense inverses and known solutions.

#include "CheckedSolve.hpp"
#include "Operators.hpp"
#include "Systems.hpp"

#include <Bathmos_Lanes.hpp>
#include <Bathmos_MumpsFactors.hpp>

namespace Bathmos::Testing {
namespace {

class Fronts : public testing::Test {
  void SetUp() override {
    if (Details::HostLanes<float>::width == 1) GTEST_SKIP() << "without vector types MUMPS serves";
  }
};

/// Returns how often a pivot was delayed.
double expectOwnInverse(const Dense& A, const Dense* before = nullptr) {
  const Applied applied("DIRECT", A, {}, before);
  EXPECT_LT(applied.distanceTo(A.inverse()), 1e-9);
  EXPECT_FALSE(applied.details.isParameter("factored_by"));
  return applied.details.isParameter("delayed_pivots")
             ? applied.details.get<double>("delayed_pivots")
             : 0;
}

/// Each multiplier ties two unknowns, so a minimum degree takes it before them.
Dense withTies(const Dense& K, int count, double ofConstraints) {
  const int n = K.rows();
  const auto tie = [&](int multiplier, int unknown) {
    return unknown == 3 * multiplier ? 1.0 : unknown == 3 * multiplier + 1 ? -0.7 : 0.0;
  };
  return {n + count, n + count, [&](int i, int j) {
            if (i >= n) return j < n ? ofConstraints * tie(i - n, j) : 0;
            return j < n ? K(i, j) : tie(j - n, i);
          }};
}

TEST_F(Fronts, TheyGiveTheInverseAtAnyOrderOfAFront) {
  for (const bool symmetric : {true, false}) {
    for (const int order : {2, 7, 8, 15, 16, 17, 33, 192, 193, 430}) {
      SCOPED_TRACE(order);
      expectOwnInverse(irregular(
          order, [](int, int) { return true; }, symmetric));
    }
    EXPECT_EQ(expectOwnInverse(irregularGrid(20, 23, 2, symmetric)), 0);
  }
}

TEST_F(Fronts, TheyTakeUnsymmetricPatternsAndUncoupledParts) {
  const Dense grid = irregularGrid(18, 18, 1, false);
  expectOwnInverse(grid.where([](int i, int j) { return j <= i || (i + j) % 3 == 0; }));
  expectOwnInverse(grid.where([](int i, int j) { return i / 50 == j / 50; }));
}

TEST_F(Fronts, ZeroPivotsAreDelayed) {
  EXPECT_GT(expectOwnInverse(withTies(irregularGrid(18, 20, 1, true), 110, 1)), 0);
  EXPECT_GT(expectOwnInverse(withTies(irregularGrid(18, 20, 1, false), 110, -1e5)), 0);
}

TEST_F(Fronts, BadPivotsAreExchangedWithinAFront) {
  for (const bool symmetric : {true, false}) {
    const Dense random = Dense::random(260, 260, 5);
    Dense A = symmetric ? random + random.transposed() : random;
    for (int i = 0; i < A.rows(); ++i) A(i, i) = i % 3 == 0 ? 0 : 30;
    for (int i = 0; i < A.rows(); i += 3) {
      for (int j = 0; j < A.rows(); j += 3) A(i, j) = 0;
    }
    expectOwnInverse(A);
  }
}

TEST_F(Fronts, NewValuesMayLoseTheSymmetry) {
  const Dense before = irregularGrid(15, 15, 1, true);
  expectOwnInverse(irregularGrid(15, 15, 1, false, 2), &before);
}

TEST_F(Fronts, WhatHasNoPivotsOnItsDiagonalGoesToMumps) {
  if (!Details::builtWithMumps()) GTEST_SKIP() << "there is no MUMPS";
  const Dense grid = irregularGrid(8, 8, 1, true);
  const Dense A(128, 128, [&](int i, int j) { return i % 2 != j % 2 ? grid(i / 2, j / 2) : 0; });
  const Applied applied("DIRECT", A, {});
  EXPECT_LT(applied.distanceTo(A.inverse()), 1e-11);
  EXPECT_EQ(applied.details.get<std::string>("factored_by"), "MUMPS");
}

TEST_F(Fronts, ADissectedIndefiniteMatrixIsSolvedForManyColumns) {
  const Network A =
      diffusion(40).changed([](int i, int j, double a) { return i == j ? a - 0.25 : a; });
  const Dense exact = Dense::random(A.size(), 5, 3);
  const auto [x, result] = A.solve(A * exact, listFor("DIRECT"));
  EXPECT_LT(distance(x, exact), 1e-9);
  EXPECT_EQ(result.iterations, 1);
  EXPECT_GT(result.details.get<int>("dissection_depth"), 0);
}

}  // namespace
}  // namespace Bathmos::Testing
