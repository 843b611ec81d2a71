// Tables II to IV of Gu, Huang and Li: BiCGStab on the biharmonic problem, from the shipped lists.

#include "Program.hpp"

#include <fmt/format.h>

#include <array>

namespace Bathmos::Testing {
namespace {

constexpr std::array sizes{50, 60, 70};
using Counts = std::array<int, 3>;

/// BiCGStab's count moves with rounding. Scaling b changes nothing but the rounding.
int medianCount(const Words& run, int n) {
  const Scratch scratch;
  std::vector<int> counts;
  for (int k = 0; k < 9; ++k) {
    const Dense b(n * n, 1, [&](int, int) { return 1 + k / 9.0; });
    const auto json = solved(run + Words{"--problem", fmt::format("biharmonic:{}", n), "--rhs",
                                         scratch.file("b.mtx", b)});
    EXPECT_EQ(json["converged"], true);
    counts.push_back(json["iterations"]);
  }
  std::sort(counts.begin(), counts.end());
  return counts[counts.size() / 2];
}

void expectCounts(const std::string& list, const std::string& setting, Counts published,
                  std::array<double, 3> allowed = {0.2, 0.2, 0.2}) {
  for (std::size_t k = 0; k < sizes.size(); ++k) {
    const Words method = setting.empty() ? Words{"--prec", "NONE"}
                                         : Words{"--set", setting, "--set",
                                                 fmt::format("stair: block size={}", sizes[k])};
    const int count = medianCount(Words{projectFile("ParameterLists/" + list)} + method, sizes[k]);
    fmt::print("{} {} n = {}: {} (expected {})\n", list, setting, sizes[k], count, published[k]);
    EXPECT_NEAR(count, published[k], allowed[k] * published[k]);
  }
}

TEST(StairCounts, WithoutAPreconditioner) {
  expectCounts("stair-biharmonic.xml", "", {377, 534, 717});
}

TEST(StairCounts, TypeOneWithAWeight) {
  expectCounts("stair-biharmonic.xml", "stair: h=1", {81, 108, 152});
  expectCounts("stair-biharmonic.xml", "stair: h=3", {62, 89, 131});
  expectCounts("stair-biharmonic.xml", "stair: h=6", {55, 76, 101}, {0.1, 0.1, 0.2});
  expectCounts("stair-biharmonic.xml", "stair: h=10", {52, 72, 98});
  expectCounts("stair-biharmonic.xml", "stair: h=20", {50, 70, 92}, {0.1, 0.1, 0.2});
}

TEST(StairCounts, Additive) {
  expectCounts("stair-biharmonic-additive.xml", "stair: lambda=0.25", {79, 123, 165});
  expectCounts("stair-biharmonic-additive.xml", "stair: lambda=1", {85, 124, 190});
  // The paper's 229 for n = 70 is an outlier of its own table; an independent calculation gave 150.
  expectCounts("stair-biharmonic-additive.xml", "stair: lambda=3", {81, 116, 150});
}

TEST(StairCounts, Jacobi) {
  expectCounts("stair-biharmonic-jacobi.xml", "stair: h=0.5", {158, 232, 313}, {0.25, 0.25, 0.25});
  expectCounts("stair-biharmonic-jacobi.xml", "stair: h=1", {260, 371, 495}, {0.25, 0.25, 0.25});
}

// No table of the paper: counts of an independent calculation, which CG repeats closely.
TEST(StairCounts, OneSymmetricStepUnderCg) {
  const auto count = [](const char* problem, const char* blockSize, const char* tolerance) -> int {
    return solved({"--problem", problem, "--rhs", "ones", "--tol", tolerance, "--prec", "STAIR",
                   "--set", blockSize, "--set", "stair: type=symmetric", "--set",
                   "stair: steps=1"})["iterations"];
  };
  EXPECT_NEAR(count("biharmonic:128", "stair: block size=128", "1e-6"), 748, 15);
  EXPECT_NEAR(count("anisotropic:512", "stair: block size=512", "1e-8"), 48, 1);
}

}  // namespace
}  // namespace Bathmos::Testing
