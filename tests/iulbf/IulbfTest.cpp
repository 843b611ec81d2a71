#include "Operators.hpp"

#include <Bathmos_Biconjugation.hpp>
#include <Bathmos_Errors.hpp>
#include <Bathmos_Types.hpp>

#include <numeric>
#include <random>

namespace Bathmos::Testing {
namespace {

using Details::Biconjugation;
using Details::HostMatrix;
using Teuchos::ParameterList;

ParameterList asInThePaper() {
  ParameterList list;
  list.set("iulbf: dropping", "published")
      .set("iulbf: pivoting", "none")
      .set("iulbf: ordering", "none");
  return list.set("iulbf: scaling", false).set("iulbf: matching", false);
}

ParameterList withoutDropping() { return ParameterList().set("iulbf: drop tolerance", 0.0); }

/// A sparse matrix with large entries on a cyclic shift of the diagonal, and none on the diagonal.
Dense hollow(int n, unsigned seed) {
  const Dense draws = Dense::random(n, n, seed);
  const Dense values = Dense::random(n, n, seed + 1000);
  const int shift = 1 + static_cast<int>(seed * 7) % (n - 1);
  return {n, n, [&](int i, int j) {
            if (j == (i + shift) % n) return 1.5 + values(i, j) / 2;
            return i != j && draws(i, j) > 1 - 8.0 / n ? values(i, j) : 0.0;
          }};
}

/// Algorithm 1, line by line. W has the w_i as rows, and Z the z_i as columns.
struct AlgorithmOne {
  AlgorithmOne(const Dense& A, double tauL, double tauU, double tauZ, double tauW)
      : U(Dense::identity(A.rows())), D(U), L(U), W(U), Z(U) {
    const int n = A.rows();
    for (int i = n - 1; i >= 0; --i) {
      const Dense AZ = A * Z;
      const Dense WA = W * A;
      for (int j = i + 1; j < n; ++j) {
        const double u = AZ(i, j) / D(j, j);
        const double l = WA(j, i) / D(j, j);
        U(i, j) = std::abs(u) < tauU ? 0 : u;
        L(j, i) = std::abs(l) < tauL ? 0 : l;
        for (int k = j; k < n; ++k) {
          Z(k, i) -= l * Z(k, j);
          W(i, k) -= u * W(j, k);
          if (std::abs(Z(k, i)) < tauZ) Z(k, i) = 0;
          if (std::abs(W(i, k)) < tauW) W(i, k) = 0;
        }
      }
      D(i, i) = (W * A)(i, i);
    }
  }

  Dense U, D, L, W, Z;
};

Biconjugation factored(const Dense& A, const ParameterList& list) {
  HostMatrix sparse(A.rows());
  for (int i = 0; i < A.rows(); ++i) {
    for (int j = 0; j < A.rows(); ++j) {
      if (A(i, j) != 0) sparse.add(j, A(i, j));
    }
    sparse.closeRow();
  }
  return {sparse,
          Details::IulbfOptions(Details::Settings(*Details::findMethodTable("IULBF"), list)),
          Details::MemoryUsers::thisRank};
}

Dense withUnitEntries(const HostMatrix& rows, const std::vector<int>& unit) {
  Dense dense(rows.numRows(), rows.numRows());
  for (int i = 0; i < rows.numRows(); ++i) {
    dense(i, unit[i]) = 1;
    rows.forEachEntry(i, [&](int j, double value) { dense(i, j) += value; });
  }
  return dense;
}

Dense diagonalOf(const std::vector<double>& values) {
  const int n = static_cast<int>(values.size());
  return {n, n, [&](int i, int j) { return i == j ? values[i] : 0.0; }};
}

double largestIn(const Dense& A) {
  return std::accumulate(A.values().begin(), A.values().end(), 0.0,
                         [](double most, double value) { return std::max(most, std::abs(value)); });
}

void expectExactFactors(const Dense& A, ParameterList list, double largestMultiplier) {
  SCOPED_TRACE(Details::oneLine(list));
  const int n = A.rows();
  const Biconjugation f = factored(A, list);
  const Dense U = withUnitEntries(f.rows, Details::firstIntegers(n));
  const Dense L = withUnitEntries(f.columns, Details::firstIntegers(n)).transposed();
  const Dense PAQ(n, n, [&](int i, int j) { return A(f.rowOfStep[i], f.columnOfStep[j]); });
  EXPECT_LT(distance(U * diagonalOf(f.pivots) * L, PAQ), 1e-10);
  EXPECT_EQ(U.where([](int i, int j) { return j > i; }).norm() +
                L.where([](int i, int j) { return j < i; }).norm(),
            0);
  EXPECT_LE(std::max(largestIn(U), largestIn(L)), largestMultiplier * (1 + 1e-10));
  EXPECT_EQ(f.replacedPivots, 0);

  const Biconjugation g = factored(A, list.set("iulbf: apply", "inverse"));
  const Dense WP = withUnitEntries(g.rows, g.rowOfStep);
  const Dense QZ = withUnitEntries(g.columns, g.columnOfStep).transposed();
  EXPECT_LT(distance(WP * A * QZ, diagonalOf(g.pivots)), 1e-10);
}

TEST(Iulbf, PublishedDroppingIsAlgorithmOne) {
  const Dense draws = Dense::random(40, 40, 3);
  for (const Dense& A : {irregularGrid(6, 7, 1, false),
                         irregular(
                             40, [&](int i, int j) { return draws(i, j) > 0.8; }, false)}) {
    for (const auto& [l, u, z, w] :
         {std::array{0.01, 0.01, 0.01, 0.01}, {0.1, 0.003, 0.02, 0.05}, {0.0, 0.2, 0.1, 0.0}}) {
      const AlgorithmOne paper(A, l, u, z, w);
      ParameterList list = asInThePaper();
      list.set("iulbf: drop tolerance l", l).set("iulbf: drop tolerance u", u);
      list.set("iulbf: drop tolerance z", z).set("iulbf: drop tolerance w", w);
      EXPECT_GT(distance(paper.U * paper.D * paper.L, A), 1e-4);
      EXPECT_LT(Applied("IULBF", A, list).distanceTo((paper.U * paper.D * paper.L).inverse()),
                1e-10);
      EXPECT_LT(Applied("IULBF", A, list.set("iulbf: apply", "inverse"))
                    .distanceTo(paper.Z * paper.D.inverse() * paper.W),
                1e-10);
    }
  }
}

TEST(Iulbf, WithoutDroppingThePivotedFactorsAreExactAndBounded) {
  for (unsigned seed = 1; seed <= 8; ++seed) {
    const Dense A = hollow(50, seed);
    for (const double alpha : {0.1, 0.5, 1.0})
      expectExactFactors(A, withoutDropping().set("iulbf: pivot threshold", alpha), 1 / alpha);
    expectExactFactors(A, withoutDropping().set("iulbf: pivoting", "complete"), 1);
  }
}

TEST(Iulbf, CompletePivotingTakesTheLargestEntryOfEachSchurComplement) {
  Dense S = hollow(30, 4);
  const Biconjugation f = factored(S, withoutDropping().set("iulbf: pivoting", "complete"));
  for (int step = 0; step < S.rows(); ++step) {
    const int r = f.rowOfStep[step];
    const int c = f.columnOfStep[step];
    EXPECT_NEAR(std::abs(f.pivots[step]), largestIn(S), 1e-12);
    S = Dense(S.rows(), S.rows(),
              [&](int i, int j) { return S(i, j) - S(i, c) * S(r, j) / S(r, c); });
  }
}

TEST(Iulbf, EveryArrangementInvertsAWildlyScaledMatrix) {
  const int n = 45;
  const Dense A = hollow(n, 2);
  const Dense exponents = Dense::random(n, 2, 9);
  const auto scale = [&](int side) {
    return Dense(n, n,
                 [&](int i, int j) { return i == j ? std::pow(1e6, exponents(i, side)) : 0.0; });
  };
  for (const char* ordering : {"none", "AMD", "RCM"}) {
    for (const char* apply : {"factors", "inverse"}) {
      for (const bool matching : {false, true}) {
        auto list = withoutDropping().set("iulbf: ordering", ordering).set("iulbf: apply", apply);
        const Applied applied("IULBF", scale(0) * A * scale(1),
                              list.set("iulbf: matching", matching));
        EXPECT_LT(distance(scale(1) * applied.M * scale(0), A.inverse()), 1e-8)
            << Details::oneLine(list);
        EXPECT_LT(distance(applied.transposed, applied.M.transposed()), 1e-10);
      }
    }
  }
}

TEST(Iulbf, TheMatchingHasTheLargestProduct) {
  for (unsigned seed = 1; seed <= 20; ++seed) {
    const int n = 7;
    const Dense A = hollow(n, seed).where(
        [](int i, int j) { return (i + 2 * j) % 5 != 0 || j == (i + 1) % n; });
    HostMatrix sparse(n);
    for (int k = 0; k < n * n; ++k) {
      if (A(k / n, k % n) != 0) sparse.add(k % n, A(k / n, k % n));
      if (k % n == n - 1) sparse.closeRow();
    }
    const auto productOf = [&](const std::vector<int>& rows) {
      double product = 1;
      for (int j = 0; j < n; ++j) product *= std::abs(A(rows[j], j));
      return product;
    };
    double best = 0;
    std::vector<int> rows = Details::firstIntegers(n);
    do {
      best = std::max(best, productOf(rows));
    } while (std::next_permutation(rows.begin(), rows.end()));
    const Details::Matching matching(sparse);
    EXPECT_EQ(matching.unmatchedRow.has_value(), best == 0);
    EXPECT_NEAR(productOf(matching.rowOfColumn), best, 1e-12 * best);
  }
}

TEST(Iulbf, SchwarzSolvesOnEachOverlappingBlock) {
  const Dense A = irregularGrid(6, 9, 1, false);
  const int n = A.rows();
  for (const int overlap : {0, 1, 2}) {
    Dense expected(n, n);
    for (int rank = 0; rank < world()->getSize(); ++rank) {
      const auto held = [&](int i) {
        const auto owns = [&](int j) { return j >= 0 && j < n && rankOfRow(j, n) == rank; };
        return owns(i) || owns(i - 6 * overlap) || owns(i + 6 * overlap);
      };
      const Dense block(
          n, n, [&](int i, int j) { return held(i) && held(j) ? A(i, j) : (i == j ? 1.0 : 0.0); });
      expected = expected +
                 block.inverse().where([&](int i, int /*j*/) { return rankOfRow(i, n) == rank; });
    }
    auto list =
        withoutDropping().set("iulbf: distribution", "Schwarz").set("iulbf: overlap", overlap);
    EXPECT_LT(Applied("IULBF", A, list).distanceTo(expected), 1e-10);
    EXPECT_LT(Applied("IULBF", A, list.set("iulbf: apply", "inverse")).distanceTo(expected), 1e-10);
  }
}

// Shifted by 1 within a line, rows are matched on their ranks; shifted by 25, across them.
TEST(Iulbf, SchwarzMatchesTheRowsFirst) {
  const Dense A = irregularGrid(6, 9, 1, false);
  const int n = A.rows();
  const auto list = withoutDropping().set("iulbf: distribution", "Schwarz");
  const Dense unshifted = Applied("IULBF", A, list).M;
  for (const bool across : {false, true}) {
    const Dense P(n, n, [&](int i, int j) {
      return j == (across ? (i + 25) % n : i / 3 * 3 + (i + 1) % 3) ? 1.0 : 0.0;
    });
    const Dense earlier = 2 * (P * A);
    EXPECT_LT(Applied("IULBF", P * A, list, &earlier).distanceTo(unshifted * P.transposed()),
              1e-10);
  }
}

TEST(Iulbf, AStructurallySingularMatrixIsRefusedWithARow) {
  const Dense A = irregularGrid(6, 9, 1, false).where([](int i, int j) {
    return (i != 25 && i != 27) || j == 26;
  });
  for (const char* distribution : {"gather", "Schwarz"}) {
    for (const bool matching : {false, true}) {
      const auto list =
          ParameterList().set("iulbf: distribution", distribution).set("iulbf: matching", matching);
      EXPECT_THAT(messageOf<SetupError>([&] { return Applied("IULBF", A, list); }),
                  testing::ContainsRegex("structurally singular.*row 2[68] "));
    }
  }
}

TEST(Iulbf, ATinyPivotIsReplacedAndCounted) {
  const Dense A(2, 2, [](int i, int j) { return i == 1 && j == 1 ? 0.0 : 2.0; });
  const Applied applied("IULBF", A, asInThePaper().set("iulbf: drop tolerance", 0.01));
  Dense perturbed = A;
  perturbed(1, 1) = (1e-4 + 0.01) * 2;
  EXPECT_LT(applied.distanceTo(perturbed.inverse()), 1e-10);
  EXPECT_EQ(applied.details.get<long long>("replaced_pivots"), 1);
}

TEST(Iulbf, TheFillStaysWithinItsBound) {
  const Dense A = irregularGrid(14, 14, 1, false);
  for (const char* apply : {"factors", "inverse"}) {
    auto list = withoutDropping().set("iulbf: ordering", "RCM").set("iulbf: apply", apply);
    EXPECT_GT(Applied("IULBF", A, list).details.get<double>("fill"), 4);
    for (const double bound : {1.0, 2.0, 3.5}) {
      const Applied applied("IULBF", A, list.set("iulbf: max fill", bound));
      EXPECT_LE(applied.details.get<double>("fill"), bound);
      EXPECT_GT(applied.details.get<double>("fill"), 0.8 * bound);
    }
  }
}

TEST(Iulbf, NewValuesKeepTheOrderingsWhileTheyServe) {
  const Dense before = irregularGrid(6, 6, 1, false);
  const Dense alike = irregularGrid(6, 6, 1, false, 2);
  const Dense offDiagonal(36, 36,
                          [&](int i, int j) { return (j == (i ^ 1) ? 1e3 : 1) * before(i, j); });
  for (const auto& [A, reused] : {std::pair(alike, true), std::pair(offDiagonal, false)}) {
    const Applied applied("IULBF", A, withoutDropping(), &before);
    EXPECT_EQ(applied.details.get<bool>("reused_ordering"), reused);
    EXPECT_LT(applied.distanceTo(A.inverse()), 1e-10);
  }
}

}  // namespace
}  // namespace Bathmos::Testing
