// Iteration counts of MULTISPLITTING, against the paper's and those of an independent calculation.

#include "Program.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace Bathmos::Testing {
namespace {

constexpr int limit = 300;

int countOn(const std::string& problem, const char* tolerance, const Words& settings) {
  const auto json = solved(Words{"--problem", problem, "--rhs", "row-sums", "--prec",
                                 "MULTISPLITTING", "--solver", "bicgstab", "--tol", tolerance,
                                 "--max-iters", std::to_string(limit)} +
                           keysOf("multisplitting", settings));
  return json["converged"] == true ? json["iterations"].get<int>() : limit;
}

struct Row {
  Words settings;
  std::array<int, 4> independent;
  std::array<double, 4> paper;
};

Words relaxed(const char* omega, const char* partOmegas) {
  return {fmt::format("omega={}", omega), fmt::format("part omegas={{{}}}", partOmegas)};
}

TEST(MultisplittingCounts, TablesFourOneAndFourTwo) {
  const std::array problems{"convection1:30", "convection1:60", "convection2:30", "convection2:60"};
  for (const Row& row :
       {Row{relaxed("0.5", "0.8,0.5,1"), {14, 25, 13, 24}, {14.5, 27.5, 12.5, 26}},
        Row{relaxed("1", "1.1,0.8,0.8"), {11, 20, 10, 20}, {12.5, 26, 12, 22.5}},
        Row{relaxed("1", "1,1,1"), {11, 20, 9, 19}, {12, 22, 11.5, 19}},
        Row{relaxed("1", "1.1,1,1.1"), {9, 18, 9, 18}, {11, 20.5, 11, 19}},
        Row{relaxed("1.5", "1.1,1.2,1.5"), {9, 18, 8, 18}, {10, 19, 9, 18}},
        Row{relaxed("1.5", "1.4,1.4,1.5"), {8, 15, 9, 16}, {9, 20.5, 8, 17}},
        Row{relaxed("1.5", "1.5,1.5,1.5"), {8, 16, 8, 15}, {9, 17, 8, 15.5}},
        Row{relaxed("1.6", "1.5,1.5,1.6"), {10, 15, 10, 14}, {9.5, 17.5, 11.5, 17}},
        Row{relaxed("1", "1,1,1") + Words{"sweeps=1"}, {15, 29, 15, 27}, {17.5, 36, 17, 30.5}}}) {
    for (int k = 0; k < 4; ++k) {
      const int count =
          countOn(problems[k], "1e-6", Words{"method=one-stage", "extent=whole"} + row.settings);
      fmt::print("{} {}: {} (expected {})\n", problems[k], fmt::join(row.settings, ", "), count,
                 row.independent[k]);
      EXPECT_NEAR(count, row.independent[k], 1);
      EXPECT_LE(count, row.paper[k] + 2);
    }
  }
}

TEST(MultisplittingCounts, EstimatedOmegasAreNearTheBestCommonOne) {
  for (const char* problem : {"convection1:150", "convection2:150"}) {
    for (const Words& settings : {Words{"parts=1"}, Words{"parts=2"}, Words{"parts=8"},
                                  Words{"parts=8", "exchange=true"}}) {
      int best = limit;
      for (int tenths = 8; tenths <= 19; ++tenths)
        best =
            std::min(best, countOn(problem, "1e-8",
                                   settings + Words{fmt::format("part omegas={}", tenths / 10.0)}));
      const int estimated = countOn(problem, "1e-8", settings);
      fmt::print("{} {}: {} (best {})\n", problem, fmt::join(settings, ", "), estimated, best);
      EXPECT_LT(best, limit);
      EXPECT_LE(estimated, 1.15 * best);
    }
  }
}

}  // namespace
}  // namespace Bathmos::Testing
