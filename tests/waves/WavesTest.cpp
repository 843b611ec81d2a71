#include "Distributed.hpp"
#include "Operators.hpp"
#include "Program.hpp"

#include <Bathmos_Gallery.hpp>
#include <Bathmos_GalleryMatrix.hpp>
#include <Bathmos_MultilevelOptions.hpp>
#include <Bathmos_MumpsFactors.hpp>
#include <Bathmos_ProfiledMatrix.hpp>
#include <Bathmos_RowTraffic.hpp>
#include <Bathmos_SmoothBasis.hpp>

#include <fmt/format.h>

#include <complex>
#include <sstream>

namespace Bathmos::Testing {
namespace {

using namespace Details;
using Complex = std::complex<double>;
using Teuchos::ParameterList;

class Waves : public testing::Test {
  void SetUp() override {
    if (!builtWithMumps()) GTEST_SKIP() << "there is no MUMPS";
  }
};

Dense basisOf(const Dense& A) {
  const auto matrix = Layout().matrix(A);
  const ProfiledMatrix<double, Bridge::Types::Device> local(Bridge::localMatrix(*matrix));
  const SmoothBasis basis(local.hostRows, local, local.profile.sizes());
  const Distribution coarse = distributionInRuns(local.comm, basis.columns);
  Dense P(A.rows(), coarse.globalRows);
  for (int row = 0; row < local.numRows(); ++row) {
    basis.P.forEachEntry(row, [&](int column, double weight) {
      P(local.globalIndex(row), coarse.globalIndex(column)) = weight;
    });
  }
  sumOverRanks(*world(), P.values());
  return P;
}

/// Differences for -Δu - k²u in a cube of n³ cells, whose walls absorb.
struct Room {
  Room(int n, double pointsForEachWavelength)
      : grid(poisson3d(n)), kh(2 * M_PI / pointsForEachWavelength) {}

  template <class Visit>
  void forEachEntry(const Visit& visit) const {
    for (int row = 0; row < grid.numRows; ++row) {
      const ProblemRow entries = grid.row(row);
      const int walls = 7 - sizeOf(entries);
      const Complex diagonal(6 - walls - kh * kh, -walls * kh);
      for (const auto& [column, value] : entries)
        visit(row, static_cast<int>(column), column == row ? diagonal : Complex(value));
    }
  }

  std::string file() const {
    std::string entries;
    int count = 0;
    forEachEntry([&](int row, int column, Complex a) {
      entries += fmt::format("{} {} {} {}\n", row + 1, column + 1, a.real(), a.imag());
      ++count;
    });
    return fmt::format("%%MatrixMarket matrix coordinate complex general\n{0} {0} {1}\n{2}",
                       grid.numRows, count, entries);
  }

  double residual(const Dense& b, const std::string& solutionFile) const {
    std::istringstream in(contentOf(solutionFile));
    std::string header;
    std::getline(std::getline(in, header), header);
    std::vector<Complex> x;
    for (double real = 0, imaginary = 0; in >> real >> imaginary;) x.emplace_back(real, imaginary);
    Dense r(b.rows(), 2, [&](int i, int part) { return part == 0 ? b(i, 0) : 0; });
    forEachEntry([&](int row, int column, Complex a) {
      r(row, 0) -= (a * x.at(column)).real();
      r(row, 1) -= (a * x.at(column)).imag();
    });
    return r.norm() / b.norm();
  }

  nlohmann::json solution() const {
    const Scratch scratch;
    const Dense b = Dense::random(grid.numRows, 1, 1);
    auto json = solved({scratch.file("A", file()), "--rhs", scratch.file("b", b), "--solution",
                        scratch.path("x")});
    EXPECT_LE(residual(b, scratch.path("x")), 1.01e-8);
    return json;
  }

  Problem grid;
  double kh;
};

TEST_F(Waves, TheOperatorAndItsTransposeEqualTheirFormula) {
  const Dense I = Dense::identity(14 * 15);
  const Dense A = irregularGrid(14, 15, 1, true) - 0.3 * I;
  ASSERT_LT(A.eigenvalues().front(), 0);
  const Dense P = basisOf(A);
  EXPECT_LT(P.columns(), A.rows() / 3);
  const Dense C = P * (P.transposed() * A * P).inverse() * P.transposed();
  const Dense S = Applied("MULTILEVEL", A, ParameterList().set(MultilevelKeys::mostLevels, 1)).M;
  const Applied waves("WAVES", A, {});
  EXPECT_LT(waves.distanceTo(C + S * (I - A * C)), 1e-9);
}

TEST_F(Waves, TheBasisHoldsTheConstantsWhereTheRowsOutweighTheirDiagonal) {
  const Dense mixed = irregularGrid(14, 15, 1, true);
  const Dense grid(mixed.rows(), mixed.rows(),
                   [&](int i, int j) { return -std::abs(mixed(i, j)); });
  const Dense ones(grid.rows(), 1, [](int, int) { return 1.0; });
  const Dense sums = grid * ones;
  const Dense P = basisOf({grid.rows(), grid.rows(), [&](int i, int j) {
                             return grid(i, j) - (i == j ? sums(i, 0) + 0.1 : 0);
                           }});
  EXPECT_LT(distance(P * Dense(P.columns(), 1, [](int, int) { return 1.0; }), ones), 1e-6);
}

TEST_F(Waves, AutoIteratesOnResolvedWavesAndFactorsOthers) {
  const auto resolved = Room(34, 20).solution();
  EXPECT_EQ(resolved["method"], "WAVES");
  EXPECT_EQ(resolved["attempts"].size(), 1);
  EXPECT_LE(resolved["iterations"].get<int>(), 30);
  EXPECT_EQ(Room(18, 5).solution()["method"], "MUMPS");
}

}  // namespace
}  // namespace Bathmos::Testing
