#include "Distributed.hpp"

#include <Bathmos_GalleryMatrix.hpp>
#include <Bathmos_Stair.hpp>
#include <Bathmos_StairPhases.hpp>
#include <Bathmos_StairPolynomial.hpp>

namespace Bathmos::Testing {
namespace {

using Details::Summary;
using Teuchos::ParameterList;

constexpr double tolerance = 1e-10;
constexpr double lambda = 0.25;
const std::vector<std::string> types{"I", "II", "additive", "symmetric", "Jacobi"};

/// The block of each row, and its phase in type I and in type II.
struct Stairs {
  std::vector<int> block;
  std::vector<int> one;
  std::vector<int> two;

  Dense matrix(const Dense& A, const std::vector<int>& phase) const {
    return A.where([&](int i, int j) { return block[i] == block[j] || phase[j] < phase[i]; });
  }

  Dense G(const Dense& A, const std::string& type) const {
    const Dense D = A.where([&](int i, int j) { return block[i] == block[j]; });
    const Dense first = matrix(A, one).inverse();
    const Dense second = matrix(A, two).inverse();
    if (type == "additive") return 1 / (1 + lambda) * (first + lambda * second);
    if (type == "symmetric") return second * D * first;
    return type == "I" ? first : type == "II" ? second : D.inverse();
  }
};

Stairs ofPaper(int n, int blockSize, bool tridiagonal) {
  const auto one = tridiagonal ? std::vector{0, 1} : std::vector{0, 1, 2, 1};
  const auto two = tridiagonal ? std::vector{1, 0} : std::vector{2, 1, 0, 1};
  Stairs stairs;
  for (int row = 0; row < n; ++row) {
    stairs.block.push_back(row / blockSize);
    stairs.one.push_back(one[row / blockSize % one.size()]);
    stairs.two.push_back(two[row / blockSize % two.size()]);
  }
  return stairs;
}

/// The blocks and phases that the library finds; StructureTest checks those.
Stairs asFound(const CrsMatrix& matrix) {
  const auto A = Details::Bridge::localMatrix(matrix);
  const auto phases =
      Details::StairPhases::ofLines(A.hostRows, A, !Details::runsOnHost<Details::DefaultDevice>);
  const std::vector<int> block = phases.blocks.membership();
  const int n = static_cast<int>(matrix.getGlobalNumRows());
  Dense labels(n, 2);
  for (int row = 0; row < A.numRows(); ++row) {
    labels(static_cast<int>(A.globalIndex(row)), 0) = block[row] + n * A.comm->getRank();
    labels(static_cast<int>(A.globalIndex(row)), 1) = phases.phase[block[row]];
  }
  Details::sumOverRanks(*A.comm, labels.values());
  Stairs stairs;
  for (int row = 0; row < n; ++row) {
    stairs.block.push_back(static_cast<int>(labels(row, 0)));
    stairs.one.push_back(static_cast<int>(labels(row, 1)));
    stairs.two.push_back(-stairs.one.back());
  }
  return stairs;
}

/// Equations 11 and 16.
Dense neumann(const Dense& A, const Dense& G, int steps, double h) {
  const Dense T = Dense::identity(A.rows()) - G * A;
  Dense sum(A.rows(), A.rows());
  Dense term = G;
  for (int k = 1; k < steps; ++k) {
    sum = sum + term;
    term = T * term;
  }
  return sum + h * term;
}

/// M with I - M A = T_m(Z) / T_m(z), where Z maps G A from the interval to [-1, 1] and z maps 0.
Dense chebyshev(const Dense& A, const Dense& G, int steps, double top) {
  const Dense I = Dense::identity(A.rows());
  const double bottom = top / (3 * steps * steps);
  const double z = (top + bottom) / (top - bottom);
  const Dense Z = z * I - 2 / (top - bottom) * (G * A);
  Dense before = I;
  Dense polynomial = Z;
  for (int k = 1; k < steps; ++k) before = std::exchange(polynomial, 2 * (Z * polynomial) - before);
  return (I - 1 / std::cosh(steps * std::acosh(z)) * polynomial) * A.inverse();
}

/// Compares with the dense formula for the settings that STAIR says are in effect.
Summary expectFormula(const Dense& A, const Stairs& stairs, ParameterList list,
                      const Layout& layout = {}) {
  SCOPED_TRACE(Details::oneLine(list));
  Stair<RowMatrix> M(layout.matrix(A));
  M.setParameters(list.set("stair: lambda", lambda));
  M.compute();
  Summary summary = summaryOf(M);
  ParameterList inEffect = summary.settings.list();
  const Dense G = stairs.G(A, inEffect.setParameters(list).get<std::string>("stair: type"));
  const int steps = inEffect.get<int>("stair: steps");
  const Dense expected = inEffect.get<std::string>("stair: polynomial") == "Neumann"
                             ? neumann(A, G, steps, inEffect.get<double>("stair: h"))
                             : chebyshev(A, G, steps, summary.details.get<double>("chebyshev_top"));
  EXPECT_LT(distance(layout.dense(M), expected), tolerance);
  EXPECT_LT(distance(layout.dense(M, Teuchos::TRANS), expected.transposed()), tolerance);
  return summary;
}

void expectEveryVariant(const Dense& A, const Stairs& stairs, int blockSize) {
  for (const std::string& type : types) {
    for (const bool explicitInverse : {false, true}) {
      const auto with = [&](int steps) {
        ParameterList list;
        list.set("stair: type", type)
            .set("stair: block size", blockSize)
            .set("stair: steps", steps);
        return list.set("stair: explicit inverse", explicitInverse);
      };
      expectFormula(A, stairs, with(1));
      expectFormula(A, stairs, with(2).set("stair: h", 1.0));
      expectFormula(A, stairs, with(3).set("stair: h", 6.0));
      expectFormula(A, stairs, with(3).set("stair: polynomial", "Neumann"));
      expectFormula(A, stairs, with(4).set("stair: polynomial", "Chebyshev"));
    }
  }
}

TEST(Stair, PentadiagonalVariantsEqualTheDenseFormulas) {
  for (const bool symmetric : {false, true}) {
    expectEveryVariant(irregularGrid(5, 7, 2, symmetric), ofPaper(35, 5, false), 5);
  }
}

TEST(Stair, TridiagonalVariantsEqualTheDenseFormulas) {
  for (const bool symmetric : {false, true}) {
    expectEveryVariant(irregularGrid(5, 7, 1, symmetric), ofPaper(35, 5, true), 5);
  }
}

TEST(Stair, VariantsOnFoundBlocksEqualTheDenseFormulas) {
  const Dense draws = Dense::random(40, 40, 9);
  for (const bool symmetric : {false, true}) {
    const auto coupled = [&](int i, int j) {
      return (symmetric && i < j ? draws(j, i) : draws(i, j)) > 0.85;
    };
    const Dense A = irregular(40, coupled, symmetric);
    expectEveryVariant(A, asFound(*Layout().matrix(A)), 0);
  }
}

TEST(Stair, AnyNumberOfBlocksWorksAndTheLastMayBeShort) {
  for (int n = 9; n <= 44; n += 3) {
    const Dense A = irregular(
        n, [](int i, int j) { return std::abs(i / 4 - j / 4) <= 2; }, false);
    for (const char* type : {"I", "II"}) {
      expectFormula(A, ofPaper(n, 4, false),
                    ParameterList().set("stair: block size", 4).set("stair: type", type));
    }
  }
}

TEST(Stair, GivenBlocksMakeOneOperatorOnEveryLayout) {
  const Dense A = irregularGrid(5, 10, 2, false);
  const ParameterList list = ParameterList().set("stair: block size", 5).set("stair: type", "I");
  Layout alone;
  alone.comm = world()->split(world()->getRank(), 0);
  const std::string chosen =
      Details::oneLine(expectFormula(A, ofPaper(50, 5, false), list, alone).settings.list());
  for (const auto& [name, layout] : awkwardLayouts()) {
    SCOPED_TRACE(name);
    const Summary summary = expectFormula(A, ofPaper(50, 5, false), list, layout);
    if (layout.gap > 1) continue;  // the spectrum is estimated from a start drawn by global index
    EXPECT_EQ(Details::oneLine(summary.settings.list()), chosen);
  }
}

TEST(Stair, TheSymmetricTypeIsTheTransposeTimesDTimesTheInverse) {
  const Dense A = irregularGrid(5, 9, 2, true);
  const Stairs stairs = ofPaper(45, 5, false);
  const Dense inverse = stairs.matrix(A, stairs.one).inverse();
  Stair<RowMatrix> M(Layout().matrix(A));
  M.setParameters(ParameterList().set("stair: block size", 5).set("stair: steps", 1));
  M.compute();
  EXPECT_LT(
      distance(Layout().dense(M), inverse.transposed() * stairs.G(A, "Jacobi").inverse() * inverse),
      tolerance);
}

TEST(Stair, TheChebyshevIntervalCoversTheSpectrum) {
  for (const int reach : {1, 2}) {
    const Dense A = irregularGrid(6, 9, reach, true);
    const Stairs stairs = ofPaper(54, 6, reach == 1);
    for (const char* type : {"symmetric", "Jacobi"}) {
      ParameterList list;
      list.set("stair: block size", 6)
          .set("stair: type", type)
          .set("stair: polynomial", "Chebyshev");
      const double top = expectFormula(A, stairs, list).details.get<double>("chebyshev_top");
      EXPECT_NEAR(top / (stairs.G(A, type) * A).eigenvalues().back(), 1.05, 0.04);
    }
  }
}

TEST(Stair, AutomaticHMinimisesTheSpread) {
  // With mu = 1 and 0.1, q is 1 and 0.19 + 0.081 h, which meet at h = 10.
  EXPECT_DOUBLE_EQ(Details::bestLastWeight(3, {1, 0.1}), 10);
  EXPECT_DOUBLE_EQ(Details::bestLastWeight(3, {1, 1e-4}), 100);
  EXPECT_DOUBLE_EQ(Details::bestLastWeight(3, {1, -0.1}), 1);
}

TEST(Stair, RefusesHWithChebyshev) {
  const auto list = ParameterList().set("stair: h", 6).set("stair: polynomial", "Chebyshev");
  EXPECT_THAT(messageOf<InputError>([&] { Stair<RowMatrix>().setParameters(list); }),
              HasSubstr("Neumann"));
}

TEST(Stair, HoldsAtMostTwiceTheBytesOfAGridMatrix) {
  for (const Details::GalleryItem& item : Details::gallery()) {
    if (item.name == "mesh2d" || item.name == "tetrahedra" || item.name == "rough3d")
      continue;  // their lines wind
    if (item.name == "stokes" || item.name == "darcy" || item.name == "eddy-currents")
      continue;                          // no grid of nodes
    if (item.name == "oseen") continue;  // its blocks have gaps, which the lanes pad
    const bool cube = item.make(2).dimension == 3;
    for (const int size : cube ? std::vector{30, 41} : std::vector{100, 211, 300}) {
      const auto A = matrixOf(item.make(size), world());
      Stair<RowMatrix> M(A);
      M.compute();
      const double bytes =
          Details::sumOverRanks(*world(), static_cast<double>(summaryOf(M).localBytes));
      EXPECT_LE(bytes, 2.0 * static_cast<double>(12 * A->getGlobalNumEntries() +
                                                 8 * A->getGlobalNumRows()))
          << item.name << ':' << size;
    }
  }
}

}  // namespace
}  // namespace Bathmos::Testing
