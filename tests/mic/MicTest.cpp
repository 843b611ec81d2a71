#include "Operators.hpp"

#include <Bathmos_Errors.hpp>
#include <Bathmos_ParameterTable.hpp>

#include <array>
#include <cmath>

namespace Bathmos::Testing {
namespace {

using Teuchos::ParameterList;
using Pairs = std::function<bool(int i, int j)>;

constexpr const char* mic = "MIC-SMW";

/// A grid of irregular weights that is periodic along some axes.
struct Torus {
  int steps(int i, int j, int axis) const {
    const int stride = axis == 0 ? 1 : extent[0] * (axis == 1 ? 1 : extent[1]);
    return std::abs(i / stride % extent[axis] - j / stride % extent[axis]);
  }
  bool wraps(int i, int j) const {
    return std::max({steps(i, j, 0), steps(i, j, 1), steps(i, j, 2)}) > 1;
  }

  Dense matrix() const {
    const auto coupled = [&](int i, int j) {
      int sum = 0;
      for (int axis = 0; axis < 3; ++axis) {
        const int direct = steps(i, j, axis);
        sum += periodic[axis] ? std::min(direct, extent[axis] - direct) : direct;
      }
      return sum == 1;
    };
    return irregular(extent[0] * extent[1] * extent[2], coupled, true);
  }

  std::array<int, 3> extent;
  std::array<bool, 3> periodic;
};

/// V V^T for the edges between some pairs.
Dense edgeTerms(const Dense& A, const Pairs& awkward) {
  Dense sum = -1 * A.where([&](int i, int j) { return i != j && awkward(i, j); });
  for (int i = 0; i < A.rows(); ++i) {
    double weight = 0;
    for (int j = 0; j < A.rows(); ++j) weight += std::abs(sum(i, j));
    sum(i, i) = weight;
  }
  return sum;
}

/// L L^T by right-looking elimination with a table of levels.
Dense modifiedCholesky(Dense S, int level, double delta, double relax) {
  const int n = S.rows();
  Dense levels(n, n, [&](int i, int j) { return S(i, j) != 0 ? 0 : 1e9; });
  for (int k = 0; k < n; ++k) {
    S(k, k) *= 1 + delta;
    for (int i = k + 1; i < n; ++i) {
      for (int j = k + 1; j < n && levels(i, k) <= level; ++j) {
        if (levels(k, j) <= level)
          levels(i, j) = std::min(levels(i, j), levels(i, k) + levels(k, j) + 1);
      }
    }
  }
  Dense L(n, n);
  for (int k = 0; k < n; ++k) {
    for (int i = k; i < n; ++i) L(i, k) = S(i, k) / std::sqrt(S(k, k));
    for (int i = k + 1; i < n; ++i) {
      for (int j = k + 1; j < n; ++j) {
        const bool kept = levels(i, j) <= level;
        S(i, kept ? j : i) -= (kept ? 1 : relax) * L(i, k) * L(j, k);
      }
    }
  }
  return L * L.transposed();
}

/// L L^T by the recurrences 2.5 and 2.6, for lines of m nodes.
Dense byRecurrence(const Dense& A, int m, int level, double delta) {
  const int n = A.rows();
  std::vector<double> b(n);
  std::vector<double> c(n);
  std::vector<double> d(n);
  std::vector<double> r(n);
  const auto at = [](const std::vector<double>& v, int i) { return i < 0 ? 0 : v[i]; };
  const auto entry = [&](int i, int offset) { return i + offset < n ? A(i, i + offset) : 0; };
  Dense L(n + m, n);
  for (int i = 0; i < n; ++i) {
    const double beforeD = at(b, i - 1) * at(c, i - 1);
    r[i] = level == 0 ? beforeD : at(b, i - 1) * at(d, i - 1);
    const double a = std::sqrt(A(i, i) * (1 + delta) - r[i] - at(r, i - m + 1 + level) -
                               std::pow(at(b, i - 1), 2) - std::pow(at(c, i - m), 2) -
                               std::pow(at(d, i - m + 1), 2));
    b[i] = (entry(i, 1) - at(c, i - m + 1) * at(d, i - m + 1)) / a;
    c[i] = entry(i, m) / a;
    d[i] = level == 0 ? 0 : -beforeD / a;
    L(i, i) = a;
    L(i + 1, i) = b[i];
    L(i + m - 1, i) = d[i];
    L(i + m, i) = c[i];
  }
  const Dense product = L * L.transposed();
  return {n, n, [&](int i, int j) { return product(i, j); }};
}

/// Whether two rows are in different parts, when each rank has so many.
Pairs cutBy(int n, int parts) {
  std::vector<int> partOf;
  for (int row = 0, first = 0; row < n; ++row) {
    if (rankOfRow(row, n) != rankOfRow(first, n)) first = row;
    int count = 0;
    for (int other = 0; other < n; ++other)
      count += rankOfRow(other, n) == rankOfRow(row, n) ? 1 : 0;
    partOf.push_back(first + (row - first) * parts / count);
  }
  return [partOf](int i, int j) { return partOf[i] != partOf[j]; };
}

TEST(MicOnOneRank, LevelsZeroAndOneAreThePapersRecurrences) {
  const int m = 8;
  const Torus torus{{m, 7, 1}, {true, false, false}};
  const Dense A = torus.matrix();
  const Dense VVt = edgeTerms(A, [&](int i, int j) { return torus.wraps(i, j); });
  for (const int level : {0, 1}) {
    const Dense expected = (byRecurrence(A + VVt, m, level, 10.0 / m / m) - VVt).inverse();
    EXPECT_LT(
        Applied(mic, A, ParameterList().set("mic: level of fill", level)).distanceTo(expected),
        1e-12);
  }
}

TEST(Mic, TheOperatorIsTheDenseFormulaByEitherUpdate) {
  for (const Torus& torus :
       {Torus{{9, 8, 1}, {true, false, false}}, Torus{{7, 11, 1}, {false, true, false}},
        Torus{{8, 8, 1}, {true, true, false}}, Torus{{5, 5, 5}, {true, false, true}},
        Torus{{9, 8, 1}, {false, false, false}}}) {
    const Dense A = torus.matrix();
    for (const auto& [level, relax, parts] :
         {std::tuple(0, 1.0, 1), {1, 0.0, 1}, {2, 0.9, 3}, {3, 1.0, 2}}) {
      const Pairs cut = cutBy(A.rows(), parts);
      const Dense VVt = edgeTerms(A, [&](int i, int j) { return torus.wraps(i, j) || cut(i, j); });
      const Dense expected = (modifiedCholesky(A + VVt, level, 0.05, relax) - VVt).inverse();
      ParameterList list;
      list.set("mic: level of fill", level)
          .set("mic: relax", relax)
          .set("mic: parts", parts)
          .set("mic: delta", 0.05);
      SCOPED_TRACE(Details::oneLine(list));
      EXPECT_LT(Applied(mic, A, list).distanceTo(expected), 1e-9);
      EXPECT_LT(Applied(mic, A, list.set("mic: update", "RSM")).distanceTo(expected), 1e-9);
      const Dense blocks = A.where([&](int i, int j) { return !cut(i, j); });
      EXPECT_LT(Applied(mic, A, list.set("mic: update", "none"))
                    .distanceTo(modifiedCholesky(blocks, level, 0.05, relax).inverse()),
                1e-9);
    }
  }
}

TEST(Mic, AGivenLineLengthNeedsNoGrid) {
  const Torus torus{{4, 3, 1}, {true, false, false}};
  const Dense A = torus.matrix();
  const Pairs cut = cutBy(A.rows(), 1);
  const Dense VVt = edgeTerms(A, [&](int i, int j) { return torus.wraps(i, j) || cut(i, j); });
  const auto list =
      ParameterList().set("mic: line length", 4).set("mic: psi", 2).set("mic: level of fill", 0);
  EXPECT_LT(
      Applied(mic, A, list).distanceTo((modifiedCholesky(A + VVt, 0, 2.0 / 16, 1) - VVt).inverse()),
      1e-9);
}

// With exact factors of A_0, lumping leaves out a part of V V^T, so M^{-1} A has eigenvalues in (0,
// 1].
TEST(Mic, LumpingSubtractsLess) {
  const Dense A = Torus{{12, 12, 1}, {true, false, false}}.matrix();
  ParameterList list;
  list.set("mic: level of fill", 200).set("mic: delta", 0).set("mic: parts", 2);
  const Applied exact(mic, A, list);
  EXPECT_LT(exact.distanceTo(A.inverse()), 1e-9);
  EXPECT_FALSE(exact.details.get<bool>("lumped"));

  const Applied lumped(mic, A, list.set("mic: edges per column", 4));
  const std::vector<double> spectrum = (lumped.M * A).eigenvalues();
  EXPECT_GT(spectrum.front(), 0.2);
  EXPECT_LT(spectrum.front(), 0.9);
  EXPECT_NEAR(spectrum.back(), 1, 1e-9);
  EXPECT_TRUE(lumped.details.get<bool>("lumped"));
  EXPECT_LT(2 * lumped.details.get<long long>("capacitance_order"),
            exact.details.get<long long>("capacitance_order"));
  EXPECT_LT(Applied(mic, A, list.set("mic: update", "RSM")).distanceTo(lumped.M), 1e-9);
}

// Kershaw's matrix is positive definite, and its IC(0) meets a negative pivot.
TEST(Mic, APivotThatIsNotPositiveLeadsToAShift) {
  const std::array<double, 16> kershaw{3, -2, 0, 2, -2, 3, -2, 0, 0, -2, 3, -2, 2, 0, -2, 3};
  const Dense A(24, 24,
                [&](int i, int j) { return i / 4 == j / 4 ? kershaw[i % 4 * 4 + j % 4] : 0.0; });
  const auto list = ParameterList()
                        .set("mic: level of fill", 0)
                        .set("mic: delta", 0)
                        .set("mic: relax", 0)
                        .set("mic: line length", 24);
  const Applied applied(mic, A, list);
  const double delta = applied.settings.get<double>("mic: delta");
  EXPECT_GT(applied.details.get<int>("refactorisations"), 0);
  EXPECT_GT(delta, 0);
  EXPECT_LT(applied.distanceTo(modifiedCholesky(A, 0, delta, 0).inverse()), 1e-9);
}

TEST(Mic, AnIndefiniteCorrectionLeadsToAShiftToo) {
  Dense A = Torus{{9, 8, 1}, {true, false, false}}.matrix();
  for (int i = 0; i < A.rows(); ++i) A(i, i) *= 0.8;
  EXPECT_LT(A.eigenvalues().front(), 0);
  for (const char* update : {"SMW", "RSM"}) {
    const auto list =
        ParameterList().set("mic: parts", 24).set("mic: delta", 0).set("mic: update", update);
    const Applied applied(mic, A, list);
    EXPECT_GT(applied.details.get<int>("refactorisations"), 0);
    EXPECT_GT(applied.M.eigenvalues().front(), 0);
  }
}

TEST(Mic, OtherMatricesAreSentToAMethodThatSuits) {
  const auto errorOn = [](const Dense& A) {
    return messageOf<SetupError>([&] { return Applied(mic, A, {}); });
  };
  EXPECT_THAT(errorOn(irregularGrid(6, 6, 1, false)),
              testing::ContainsRegex("not symmetric.*IULBF"));
  Dense A = irregularGrid(6, 6, 1, true);
  A(30, 30) = -1;
  EXPECT_THAT(errorOn(A), testing::ContainsRegex("row 31 .*not positive.*IULBF"));
}

}  // namespace
}  // namespace Bathmos::Testing
