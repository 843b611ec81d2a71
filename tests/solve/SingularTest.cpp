// The least-squares solution of least norm is known: it is the one with no part in the null space.

#include "CheckedSolve.hpp"
#include "Network.hpp"

#include <Bathmos_Seeded.hpp>

#include <regex>

namespace Bathmos::Testing {
namespace {

using Details::seededUniform;

constexpr int side = 18;
constexpr int size = side * side * side;

double rough(int i, int j) { return 1 + std::floor(4 * seededUniform(i + j, 3)); }

/// What is left of X beside the columns of N.
Dense without(const Dense& N, const Dense& X) {
  return X - N * ((N.transposed() * N).inverse() * (N.transposed() * X));
}

const Dense constant(size, 1, [](int, int) { return 1.0; });

/// A has the null vectors V, and its transpose W. The search may spend one more attempt on a method
/// that it leaves.
void expectLeastSquares(const Network& A, const Dense& V, const Dense& W,
                        std::size_t attempts = 1) {
  const Dense exact = without(V, Dense::random(A.size(), 1, 7));
  const Dense b = A * exact;
  const auto [x, result] = A.solve(b);
  EXPECT_TRUE(result.converged) << result.reason;
  EXPECT_LE(result.attempts.size(), attempts);
  EXPECT_LT(distance(attempts == 1 ? x : without(V, x), exact), 1e-4);

  const Dense beyond = W * Dense::random(W.columns(), 1, 2);
  const auto [least, failure] = A.solve(b + 1e-3 * b.norm() / beyond.norm() * beyond);
  EXPECT_EQ(failure.cause, Cause::singularMatrix);
  EXPECT_THAT(failure.reason, testing::ContainsRegex("inconsistent.* row [0-9]+"));
  const bool wasLeft = failure.attempts[0].reason.find("was left") != std::string::npos;
  EXPECT_LE(failure.attempts.size(), attempts + (attempts > 1 && wasLeft ? 1 : 0));
  EXPECT_NEAR(failure.residual, 1e-3, 1e-6);
  EXPECT_LT(distance(least, exact), 1e-4);
}

TEST(Singular, TheConstantIsKeptOut) {
  const auto inBubble = [](int i) { return i % side / 4 == 2 && i / side % side / 4 == 1; };
  for (const double contrast : {1.0, 0x1p17}) {
    const Network A = Network::box({side, side, side}, [&](int i, int j) {
      return rough(i, j) * (inBubble(i) && inBubble(j) ? contrast : 1);
    });
    expectLeastSquares(A, constant, constant);
  }
}

TEST(Singular, WeightedConstantsAreKeptOut) {
  const Network plain = Network::box({side, side, side}, rough);
  const auto weight = [](int i) { return std::exp2(8 * seededUniform(i, 5)); };
  const Dense inverse(size, 1, [&](int i, int) { return 1 / weight(i); });
  expectLeastSquares(plain.changed([&](int i, int, double a) { return weight(i) * a; }), constant,
                     inverse);
  expectLeastSquares(
      plain.changed([&](int i, int j, double a) { return weight(i) * a * weight(j); }), inverse,
      inverse, 2);
}

TEST(Singular, TheGuiltyPartIsNamed) {
  constexpr int slab = size / 3;
  Network A = Network::box({side, side, side},
                           [](int i, int j) { return i / slab == j / slab ? rough(i, j) : 0; });
  A.add(0, 0, 1);
  const Dense floating(size, 2, [](int i, int j) { return i / slab == j + 1 ? 1.0 : 0; });
  expectLeastSquares(A, floating, floating);
  const std::string reason =
      A.solve(Dense(size, 1, [](int i, int) { return i < 2 * slab ? 1.0 : 0; })).second.reason;
  std::smatch row;
  EXPECT_TRUE(std::regex_search(reason, row, std::regex("global index ([0-9]+)"))) << reason;
  EXPECT_EQ(std::stoi("0" + row.str(1)) / slab, 1);
}

TEST(Singular, AConstantThatRoundingHasBlurredCostsNoAttempt) {
  const auto rounded = [](int, int, double value) -> double { return static_cast<float>(value); };
  const Network A = Network::box({side, side, side}, [](int i, int j) {
                      return 1 + seededUniform(i + j);
                    }).changed(rounded);
  const Dense b =
      without(constant, Dense(size, 1, [](int i, int) { return std::sin(3.0 * i / size); }));
  const SolveResult result = A.solve(b).second;
  EXPECT_TRUE(result.converged) << result.reason;
  EXPECT_EQ(result.attempts.size(), 1);
  EXPECT_THAT(A.solve(b + constant).second.reason, HasSubstr("inconsistent"));
}

constexpr int nodesOnASide = 12;
constexpr int numNodes = nodesOnASide * nodesOnASide * nodesOnASide;

int positionOf(int node, int axis) {
  return node / std::array{1, nodesOnASide, nodesOnASide * nodesOnASide}[axis] % nodesOnASide;
}

/// A cube of nodes, with a bar from each to each of its 26 neighbours.
Network freeTruss() {
  Network K(3 * numNodes);
  for (int a = 0; a < numNodes; ++a) {
    for (int b = 0; b < a; ++b) {
      const auto step = [&](int axis) { return positionOf(a, axis) - positionOf(b, axis); };
      if (std::max({std::abs(step(0)), std::abs(step(1)), std::abs(step(2))}) == 1)
        K.addBar(a, b, {step(0), step(1), step(2)});
    }
  }
  return K;
}

TEST(Singular, TheRigidMotionsOfAFreeBodyAreKeptOut) {
  const Dense motions(3 * numNodes, 6, [](int row, int mode) -> double {
    const int axis = row % 3;
    if (mode < 3) return axis == mode ? 1 : 0;
    if (axis == mode - 3) return 0;
    return ((axis + 1) % 3 == mode - 3 ? -1 : 1) * positionOf(row / 3, 3 - axis - (mode - 3));
  });
  expectLeastSquares(freeTruss(), motions, motions);
}

TEST(Singular, ANullVectorOfAnyShapeIsFoundAfterAFailure) {
  constexpr int n = 40;
  for (const bool symmetric : {true, false}) {
    const Dense v = Dense::random(n, 2, 1);
    const Dense w = symmetric ? v : Dense::random(n, 2, 2);
    const Dense full =
        without(w, without(v, irregularGrid(8, 5, 1, symmetric).transposed()).transposed());
    Network A(n);
    for (int k = 0; k < n * n; ++k) A.add(k / n, k % n, full(k / n, k % n));
    expectLeastSquares(A, v, w, 6);
  }
}

TEST(Singular, ARegularMatrixIsNotCalledSingular) {
  constexpr int n = 3000;
  Network beam(n);  // the square of the second difference
  for (int i = 0; i < n; ++i) {
    for (int j = std::max(0, i - 2); j < std::min(n, i + 3); ++j)
      beam.add(i, j, std::array{6, -4, 1}[std::abs(i - j)]);
  }
  const SolveResult result = beam.solve(Dense(n, 1, [](int, int) { return 0.1; })).second;
  EXPECT_EQ(result.cause, Cause::rounding) << result.reason;
}

}  // namespace
}  // namespace Bathmos::Testing
