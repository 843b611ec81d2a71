// Iteration counts of MIC-SMW, against those of an independent calculation.

#include "Program.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace Bathmos::Testing {
namespace {

/// Iterations until CG's own residual is 1e-12 of the first. Rounding keeps the true one from it.
int countOn(const std::string& problem, const Words& settings) {
  const auto json =
      solved(Words{"--problem", problem, "--rhs", "ones", "--prec", "MIC-SMW", "--tol", "1e-12"} +
             keysOf("mic", settings + Words{"parts=1"}));
  const std::vector<double> history = json["history"];
  const auto first = std::find_if(history.begin(), history.end(),
                                  [](double residual) { return residual <= 1e-12; });
  EXPECT_EQ(json["solver"], "CG");
  EXPECT_NE(first, history.end());
  fmt::print("{} {}: {}\n", problem, fmt::join(settings, ", "), first - history.begin());
  return static_cast<int>(first - history.begin());
}

TEST(MicCounts, TheFourExamplesGrowAsTheRootOfM) {
  using Counts = std::array<int, 3>;
  for (const auto& [example, level, expected] : {std::tuple(1, 0, Counts{46, 68, 97}),
                                                 {1, 1, {27, 36, 51}},
                                                 {2, 0, {31, 45, 62}},
                                                 {2, 1, {24, 34, 48}},
                                                 {3, 0, {47, 69, 102}},
                                                 {3, 1, {25, 35, 50}},
                                                 {4, 0, {31, 44, 61}},
                                                 {4, 1, {24, 34, 47}}}) {
    Counts counts{};
    for (int k = 0; k < 3; ++k) {
      counts[k] = countOn(fmt::format("periodic{}:{}", example, 32 << k),
                          {fmt::format("level of fill={}", level)});
      EXPECT_NEAR(counts[k], expected[k], 0.1 * expected[k]);
    }
    EXPECT_NEAR(1.0 * counts[2] / counts[0], 2, 0.3);
  }
}

TEST(MicCounts, PlainCholeskyGrowsAsM) {
  const Words plain{"level of fill=0", "relax=0", "delta=0", "update=none"};
  EXPECT_NEAR(1.0 * countOn("periodic2:128", plain) / countOn("periodic2:32", plain), 4, 0.8);
}

// Against the counts on one rank.
TEST(MicOnRanks, TheCountsStayFlat) {
  EXPECT_LE(countOn("periodic3:128", {"level of fill=0"}), 1.2 * 102);
  EXPECT_LE(countOn("periodic3:128", {"level of fill=1"}), 1.2 * 50);
  EXPECT_LE(countOn("periodic3:128", {}), 1.2 * 44);
}

TEST(MicOnRanks, LargeProblemsAreReorderedOrLumped) {
  for (const char* problem : {"periodic2:300", "mesh2d:250", "poisson3d:44"}) {
    const auto json = solved({"--problem", problem, "--prec", "MIC-SMW", "--max-iters", "200"});
    EXPECT_EQ(json["converged"], true) << problem;
    EXPECT_EQ(json["details"]["refactorisations"], 0);
  }
}

}  // namespace
}  // namespace Bathmos::Testing
