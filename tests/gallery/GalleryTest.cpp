#include "Program.hpp"

#include <Bathmos_Gallery.hpp>

#include <cmath>
#include <set>

namespace Bathmos::Testing {
namespace {

using Details::Point;
using Details::Problem;

Dense matrixNamed(const std::string& name) {
  const Scratch scratch;
  EXPECT_EQ(bathmos({"gallery", name, "--out", scratch.path("A.mtx")}).status, 0);
  return denseIn(scratch.path("A.mtx"));
}

template <class Function>
double rowTimes(const Problem& problem, long long row, const Function& u) {
  double sum = 0;
  for (const auto& [column, value] : problem.row(row)) {
    const Point p = problem.position(column);
    sum += value * u(p[0], p[1], p[2]);
  }
  return sum;
}

TEST(Gallery, SecondOrderOperatorsAreExactOnAQuadratic) {
  constexpr double h = 0.1;
  constexpr double x = 3 * h;
  constexpr double y = 5 * h;
  constexpr double z = 7 * h;
  const auto u = [](double a, double b, double c) { return a * a + 2 * b * b + 3 * c * c; };
  const auto at = [&](const Problem& problem) {
    return rowTimes(problem, 2 + 9 * 4 + (problem.dimension == 3 ? 81 * 6 : 0), u) / (h * h);
  };
  EXPECT_NEAR(at(Details::poisson2d(9)), -6, 1e-10);
  EXPECT_NEAR(at(Details::poisson3d(9)), -12, 1e-10);
  EXPECT_NEAR(at(Details::anisotropic(9)), -2.004, 1e-10);
  EXPECT_NEAR(at(Details::convection1(9)), -6 - 10 * (x + y) * 2 * x - 10 * (x - y) * 4 * y, 1e-10);
  EXPECT_NEAR(at(Details::convection2(9)),
              -6 + 20 * std::exp(x * y) * x + 40 * std::exp(-x * y) * y, 1e-10);
  EXPECT_NEAR(at(Details::helmholtzDrift(9)), -(12 - 1000 * x * x * 2 * x + 1000 * u(x, y, z)),
              1e-9);
}

TEST(Gallery, ElementsInSpacePassThePatchTest) {
  const auto linear = [](double a, double b, double c) { return 1 + a - 2 * b + 3 * c; };
  const auto quadratic = [](double a, double b, double c) { return a * a + 2 * b * b + 3 * c * c; };
  const Problem mesh = Details::tetrahedra(40);
  const long long outsideTheInclusions = 20 + 40 * (6 + 40 * 6);
  EXPECT_EQ(mesh.row(outsideTheInclusions).size(), 15);
  EXPECT_NEAR(rowTimes(mesh, outsideTheInclusions, linear), 0, 1e-13);
  const Dense A = matrixNamed("tetrahedra:5");
  EXPECT_LT(distance(A.transposed(), A), 1e-14);
  EXPECT_GT(A.eigenvalues().front(), 0);
  EXPECT_NEAR(rowTimes(Details::trilinear(9), 2 + 9 * 4 + 81 * 6, quadratic), -12 * 0.01, 1e-12);
}

TEST(Gallery, TheBiharmonicStencilIsTheSquareOfTheLaplacianCutOff) {
  const Dense laplacian = matrixNamed("poisson2d:8");
  const Dense squared = laplacian * laplacian;
  const auto inner = [](int k) { return (k / 6 + 1) * 8 + k % 6 + 1; };
  const Dense expected(36, 36, [&](int i, int j) { return squared(inner(i), inner(j)); });
  EXPECT_EQ(distance(matrixNamed("biharmonic:6"), expected), 0);
  EXPECT_EQ(solved({"--problem", "biharmonic:50", "--max-iters", "0"})["nonzeros"], 31504);
}

TEST(Gallery, PeriodicEdgesWrapAndWeighTheirMidpoints) {
  const Dense A = matrixNamed("periodic3:8");
  EXPECT_EQ(A.rows(), 56);
  EXPECT_EQ(distance(A.transposed(), A), 0);
  EXPECT_EQ(A(7, 0), -1e4);  // from x = 1 to x = 1/8
  EXPECT_EQ(A(7, 6), -0.1);
  EXPECT_EQ(A(7, 15), -1e4);  // upwards at x = 1, which is 0
  EXPECT_EQ(A(3, 11), -0.1);  // upwards at x = 1/2
  EXPECT_DOUBLE_EQ(A(3, 3), 1e4 + 0.3 + 10.0 / 64);
  EXPECT_EQ(matrixNamed("periodic1:8")(0, 1), -1000);
  EXPECT_EQ(matrixNamed("periodic2:8")(0, 0), 4);
  EXPECT_DOUBLE_EQ(matrixNamed("periodic4:8")(0, 8), -std::exp(1 / (9.0 / 64 + 25.0 / 256 + 10)));
}

TEST(Gallery, TheRoughCoefficientIsConstantInCellsAndSpansFourOrders) {
  const Problem problem = Details::rough3d(47);  // three nodes a cell, from the third on
  const auto rowAt = [](int x, int y, int z) { return x + 47 * (y + 47 * z); };
  std::set<double> coefficients;
  for (int cell = 1; cell < 15; ++cell) {
    for (int other = 1; other < 15; ++other) {
      const int centre = rowAt(3 * cell, 3 * other, 3);
      const double a = -problem.row(centre).at(centre + 1);
      const double b = -problem.row(centre + 3).at(centre + 4);
      coefficients.insert(a);
      EXPECT_DOUBLE_EQ(problem.row(centre).at(centre), 6 * a);
      EXPECT_DOUBLE_EQ(problem.row(centre + 1).at(centre + 2), -2 * a * b / (a + b));
      EXPECT_EQ(problem.row(centre + 2).at(centre + 1), problem.row(centre + 1).at(centre + 2));
    }
  }
  EXPECT_THAT(*coefficients.begin(), testing::AllOf(testing::Ge(1), testing::Lt(2)));
  EXPECT_THAT(*coefficients.rbegin(), testing::AllOf(testing::Gt(5e3), testing::Le(1e4)));
}

TEST(Gallery, TheMeshIsDefiniteConservativeAndWithoutStrides) {
  const Dense small = matrixNamed("mesh2d:12");
  EXPECT_LT(distance(small.transposed(), small), 1e-15);
  EXPECT_GT(small.eigenvalues().front(), 0);

  const Problem mesh = Details::mesh2d(45);
  std::set<long long> strides;
  for (long long row = 0; row < mesh.numRows; ++row) {
    for (const auto& [column, value] : mesh.row(row)) {
      strides.insert(column - row);
      EXPECT_NEAR(mesh.row(column).at(row), value, 1e-10);
    }
    const Point p = mesh.position(row);
    if (std::max(std::abs(p[0] - 0.5), std::abs(p[1] - 0.5)) > 0.45) continue;
    EXPECT_NEAR(rowTimes(mesh, row, [](double, double, double) { return 1; }), 0, 1e-10);
  }
  EXPECT_GT(strides.size(), 1000U);
}

}  // namespace
}  // namespace Bathmos::Testing
