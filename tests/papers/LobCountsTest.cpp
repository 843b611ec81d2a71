// Iteration counts of LOB, against those of an independent calculation.

#include "Program.hpp"

#include <Bathmos_Program.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace Bathmos::Testing {
namespace {

void expectRun(const Words& run, int order, const char* solver, int iterations) {
  const auto json = solved(run);
  const int count = json["iterations"];
  fmt::print("{}: {} (expected {})\n", fmt::join(run, " "), count, iterations);
  EXPECT_EQ(json["converged"], true);
  EXPECT_EQ(json["details"]["capacitance_order"], order);
  EXPECT_EQ(json["solver"], solver);
  EXPECT_NEAR(count, iterations, std::max(2.0, 0.1 * iterations));
}

void expectCount(const char* problem, int side, const Words& settings, int order,
                 const char* solver, int iterations) {
  expectRun(
      Words{"--problem", problem, "--rhs", "ones", "--prec", "LOB", "--restart", "100"} +
          keysOf("lob", Words{"partition=boxes", fmt::format("box side={}", side)} + settings),
      order, solver, iterations);
}

const Words lumping{"approximation=lumping"};

Words twoSided(int degree) { return {"approximation=two-sided", fmt::format("degree={}", degree)}; }

TEST(LobCounts, Poisson) {
  expectCount("poisson2d:128", 16, {"approximation=none"}, 0, "CG", 63);
  expectCount("poisson2d:256", 16, {"approximation=none"}, 0, "CG", 116);
  expectCount("poisson2d:128", 8, lumping, 960, "CG", 26);
  expectCount("poisson2d:256", 8, lumping, 3968, "CG", 26);
  expectCount("poisson2d:128", 16, lumping, 224, "CG", 37);
  expectCount("poisson2d:256", 16, lumping, 960, "CG", 38);
  expectCount("poisson2d:128", 16, lumping + Words{"form=BSSOR"}, 224, "CG", 65);
  expectCount("poisson2d:256", 16, lumping + Words{"form=BSSOR"}, 960, "CG", 113);
  expectCount("poisson2d:128", 16, twoSided(1), 448, "CG", 24);
  expectCount("poisson2d:256", 16, twoSided(1), 1920, "CG", 24);
  expectCount("poisson2d:128", 16, twoSided(2), 672, "CG", 14);
  expectCount("poisson2d:256", 16, twoSided(2), 2880, "CG", 14);
  expectCount("poisson3d:32", 4, lumping, 2688, "CG", 18);
  expectCount("poisson3d:32", 8, lumping, 288, "CG", 25);
}

TEST(LobCounts, PeriodicBiharmonicAndConvection) {
  expectCount("periodic3:128", 16, lumping, 240, "CG", 48);
  expectCount("periodic3:128", 16, twoSided(2), 720, "CG", 19);
  expectCount("biharmonic:128", 16, twoSided(2), 1316, "CG", 57);
  expectCount("biharmonic:128", 16, twoSided(3), 1764, "CG", 38);
  expectCount("biharmonic:128", 16, twoSided(5), 2660, "CG", 17);
  expectCount("convection2:128", 16, lumping, 224, "GMRES", 39);
  expectCount("convection2:128", 16, {"approximation=projection", "degree=2"}, 672, "GMRES", 17);
}

TEST(LobCounts, ThePapersEq8) {
  const Words list{projectFile("ParameterLists/lob-eq8.xml")};
  expectRun(list, 1728, "GMRES", 30);
  expectRun(list + keysOf("lob", {"approximation=none"}), 0, "GMRES", 75);
  expectRun(list + keysOf("lob", {"form=BSSOR"}), 1728, "GMRES", 84);
  expectRun(list + keysOf("lob", {"degree=7", "tensor basis=false"}), 3888, "GMRES", 19);
  expectRun(list + keysOf("lob", {"approximation=original"}), 6912, "GMRES", 1);
  EXPECT_EQ(solved(list + keysOf("lob", {"approximation=original"}))["iterations"], 1);
}

nlohmann::json withDefaults(const char* problem) {
  auto json = solved({"--problem", problem, "--rhs", "ones", "--prec", "LOB"});
  fmt::print("{} on {} ranks: {} iterations\n", problem, world()->getSize(),
             json["iterations"].get<int>());
  EXPECT_EQ(json["converged"], true);
  return json;
}

int iterationsOnOneRank(const std::string& problem) {
  const auto alone = world()->split(world()->getRank(), 0);
  int iterations = 0;
  if (world()->getRank() == 0) {
    std::ostringstream out;
    Details::runProgram(
        alone,
        {"solve", "--problem", problem, "--prec", "LOB", "--rhs", "ones", "--json", "-", "--quiet"},
        out, std::cerr);
    iterations = nlohmann::json::parse(out.str())["iterations"];
  }
  return Details::maxOverRanks(*world(), iterations);
}

TEST(LobDefaults, IterationsDoNotGrowWithTheMeshOrTheRanks) {
  constexpr int coarseOnOneRank = 10;
  constexpr int fineOnOneRank = 9;
  const int coarse = withDefaults("poisson2d:250")["iterations"];
  const auto fine = withDefaults("poisson2d:1000");
  EXPECT_LE(coarse, 1.25 * coarseOnOneRank);
  const auto full =
      solved({"--problem", "poisson2d:1000", "--rhs", "ones", "--set", "lob: precision=full"});
  EXPECT_LE(full["iterations"].get<double>(), 1.25 * fineOnOneRank);
  EXPECT_LE(fine["iterations"].get<double>(), 1.25 * iterationsOnOneRank("poisson2d:1000"));
  EXPECT_LE(fine["iterations"].get<double>(), 1.25 * coarse);
  EXPECT_LE(fine["preconditioner_bytes"].get<double>(), 500 * 1000 * 1000);
}

TEST(LobDefaults, AJumpInsideABoxCostsLittle) {
  const double smooth = withDefaults("periodic2:324")["iterations"];
  for (const char* problem : {"periodic3:324", "periodic3:400"})
    EXPECT_LE(withDefaults(problem)["iterations"].get<double>(), 1.5 * smooth) << problem;
}

TEST(LobDefaults, AnIrregularMeshNeedsNoCoordinates) {
  const auto json = withDefaults("mesh2d:700");
  EXPECT_EQ(json["parameters"]["lob: partition"], "graph");
  EXPECT_LE(json["iterations"].get<double>(), 60);
}

}  // namespace
}  // namespace Bathmos::Testing
