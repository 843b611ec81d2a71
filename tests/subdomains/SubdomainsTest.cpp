#include "CheckedSolve.hpp"
#include "Operators.hpp"
#include "Systems.hpp"

#include <cmath>

namespace Bathmos::Testing {
namespace {

using Teuchos::ParameterList;

constexpr int chainLength = 60;
constexpr int chainOverlap = 2;

Dense chain(bool symmetric) {
  return {chainLength, chainLength, [=](int i, int j) {
            if (i == j) return 1.5 + 0.01 * (i % 3);
            return std::abs(i - j) != 1 ? 0 : symmetric ? -0.74 : i > j ? -0.8 : -0.68;
          }};
}

/// The formulas on a chain with a subdomain on each rank, whose rim is a row at either end.
struct SubdomainsOnAChain {
  explicit SubdomainsOnAChain(const Dense& A)
      : local(chainLength, chainLength), modes(chainLength, 2 * (world()->getSize() - 1)) {
    int mode = 0;
    for (int rank = 0; rank < world()->getSize(); ++rank) {
      const auto holds = [&](int row) { return layerOf(row, rank) <= chainOverlap; };
      const Dense inverse = Dense(chainLength, chainLength,
                                  [&](int i, int j) {
                                    return holds(i) && holds(j) ? A(i, j) : i == j ? 1 : 0;
                                  })
                                .inverse()
                                .where([&](int i, int j) { return holds(i) && holds(j); });
      local = local + inverse.where([&](int i, int) { return layerOf(i, rank) == 0; });
      const Dense extensions = inverse * A;
      for (int rim = 0; rim < chainLength; ++rim) {
        if (layerOf(rim, rank) != chainOverlap + 1) continue;
        for (int i = 0; i < chainLength; ++i)
          modes(i, mode) = shareOf(i, rank) * extensions(i, rim);
        ++mode;
      }
    }
  }

  static int layerOf(int row, int rank) {
    int layer = chainLength;
    for (int own = 0; own < chainLength; ++own) {
      if (rankOfRow(own, chainLength) == rank) layer = std::min(layer, std::abs(own - row));
    }
    return layer;
  }

  static double shareOf(int row, int rank) {
    const auto claim = [&](int of) {
      return std::max(0.0, 1 - layerOf(row, of) / (chainOverlap + 1.0));
    };
    double all = 0;
    for (int other = 0; other < world()->getSize(); ++other) all += claim(other);
    return claim(rank) / all;
  }

  Dense local;
  Dense modes;
};

TEST(Subdomains, ItEqualsItsFormula) {
  for (const bool symmetric : {true, false}) {
    const Dense A = chain(symmetric);
    const auto [S, Z] = SubdomainsOnAChain(A);
    ParameterList keys = ParameterList().set("subdomains: overlap", chainOverlap);
    if (Z.columns() > 0) {
      const Dense R = (symmetric ? Z : A * Z).transposed();
      const Dense C = Z * (R * A * Z).inverse() * R;
      EXPECT_LT(Applied("SUBDOMAINS", A, keys).distanceTo(C + S - S * A * C), 1e-10);
    }
    EXPECT_LT(Applied("SUBDOMAINS", A, keys.set("subdomains: modes", 0)).distanceTo(S), 1e-10);
  }
}

TEST(Subdomains, WithItsModesTheIterationsDoNotGrowWithTheSubdomains) {
  const auto iterations = [](int length, int modes) {
    Network A = Network::box({8, 8, length}, [](int, int) { return 1.0; });
    for (int i = 0; i < 64; ++i) A.add(i, i, 1);
    ParameterList list = withBelos(listFor("SUBDOMAINS"), "Convergence Tolerance", 1e-10);
    list.sublist("Ifpack2").set("subdomains: size", 700).set("subdomains: modes", modes);
    const Dense exact = Dense::random(A.size(), 1, 2);
    const auto [x, result] = A.solve(A * exact, list);
    EXPECT_LT(distance(x, exact), 1e-5);
    return result.iterations;
  };
  const int ofLong = iterations(480, 8);
  EXPECT_LE(ofLong, 1.5 * iterations(60, 8));
  EXPECT_LT(3 * ofLong, iterations(480, 0));
}

TEST(Subdomains, ItSolvesASaddlePointWhoseMultipliersComeLast) {
  constexpr int cells = 1000;
  Network A(cells + cells / 4);
  diffusion(10).changed([&](int i, int j, double a) {
    A.add(i, j, a);
    return a;
  });
  for (int k = 0; k < cells / 2; ++k) {
    const int unknown = 4 * (k / 2) + k % 2;
    A.add(cells + k / 2, unknown, 1 + k % 2);
    A.add(unknown, cells + k / 2, 1 + k % 2);
  }
  ParameterList list = listFor("SUBDOMAINS");
  list.sublist("Ifpack2").set("subdomains: size", 200).set("subdomains: overlap", 2);
  const Dense exact = Dense::random(A.size(), 1, 2);
  const auto [x, result] = A.solve(A * exact, list);
  EXPECT_LT(distance(x, exact), 1e-6);
  EXPECT_LT(result.iterations, 40);
}

}  // namespace
}  // namespace Bathmos::Testing
