#include "Program.hpp"

#include <Bathmos_Seeded.hpp>

namespace Bathmos::Testing {
namespace {

const Dense A = irregularGrid(6, 7, 1, false);
const Dense B = Dense::random(42, 2, 8);

TEST(Commands, SolveWritesASolutionThatSolves) {
  const Scratch scratch;
  const Outcome outcome =
      bathmos({"solve", scratch.matrixFile("A", A), "--rhs", scratch.file("b", B), "--tol", "1e-11",
               "--solution", scratch.path("x")});
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.out, HasSubstr("42 rows"));
  EXPECT_THAT(outcome.out, HasSubstr("true residual"));
  EXPECT_LT(distance(A * denseIn(scratch.path("x")), B), 1e-11);
  EXPECT_EQ(solved({scratch.path("A"), "--rhs", scratch.path("b"), "--guess",
                    scratch.path("x")})["iterations"],
            0);
}

TEST(Commands, JsonHasEveryFieldAndIsAloneOnStandardOutput) {
  const Outcome outcome =
      bathmos({"solve", "--problem", "poisson2d:20", "--prec", "stair", "--json", "-"});
  const auto json = nlohmann::json::parse(outcome.out);
  for (const char* field :
       {"converged", "reason", "iterations", "residual", "setup_seconds", "solve_seconds", "rows",
        "nonzeros", "ranks", "threads", "execution_space", "solver", "preconditioner", "parameters",
        "preconditioner_bytes", "history", "details"}) {
    EXPECT_TRUE(json.contains(field)) << field;
  }
  EXPECT_EQ(json["nonzeros"], 1920);
  EXPECT_EQ(json["ranks"], world()->getSize());
  EXPECT_EQ(json["preconditioner"], "STAIR");
  EXPECT_EQ(json["parameters"]["stair: type"], "symmetric");
  EXPECT_GT(json["preconditioner_bytes"], 400 * 8);
}

TEST(Commands, AFailedSolveHasStatusOneAndStillWritesJson) {
  const Scratch scratch;
  const Outcome outcome = bathmos({"solve", "--problem", "poisson2d:30", "--prec", "none",
                                   "--max-iters", "3", "--json", scratch.path("j")});
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("--max-iters"));
  EXPECT_EQ(nlohmann::json::parse(contentOf(scratch.path("j")))["converged"], false);
}

TEST(Commands, NamedRightHandSidesAreWhatTheySay) {
  const Scratch scratch;
  const auto solutionFor = [&](const char* rhs) {
    solved({scratch.matrixFile("A", A), "--rhs", rhs, "--tol", "1e-13", "--solution",
            scratch.path("x")});
    return denseIn(scratch.path("x"));
  };
  const Dense ones(42, 1, [](int, int) { return 1.0; });
  EXPECT_LT(distance(A * solutionFor("ones"), ones), 1e-12);
  EXPECT_LT(distance(solutionFor("row-sums"), ones), 1e-10);
  EXPECT_THAT(solutionFor("manufactured").values(), testing::Each(testing::DoubleNear(1, 0.5)));
  // The same number on any number of ranks.
  EXPECT_NEAR((A * solutionFor("random"))(41, 0), 2 * Details::seededUniform(41, 7) - 1, 1e-10);
}

TEST(Commands, AListFindsFilesBesideItselfAndYieldsToOptions) {
  const Scratch scratch;
  scratch.matrixFile("A.mtx", A);
  const std::string list = scratch.file("list", R"(<?xml version="1.0"?>
    <!-- no preconditioner -->
    <ParameterList name="run">
      <Parameter name="mm_file" type="string" value="A.mtx"/>
      <Parameter name="solver_type" type="string" value="Block Gmres"/>
      <Parameter name="expectNumIters" type="int" value="15"/>
      <Parameter name="Reuse Pattern" type="bool" value="true"/>
    </ParameterList>)");
  EXPECT_EQ(solved({list})["preconditioner"], "AUTO");
  EXPECT_EQ(bathmos({"solve", list, "--prec", "NONE"}).status, 1);
  EXPECT_EQ(bathmos({"solve", list, "--prec", "STAIR"}).status, 0);
  EXPECT_EQ(solved({list, "--problem", "poisson2d:3"})["rows"], 9);
}

TEST(Commands, ASavedListRepeatsTheRun) {
  const Scratch scratch;
  for (const Words& run :
       {Words{"--problem", "convection1:40", "--tol", "3.3e-10"},
        Words{"--problem", "periodic3:60"},
        Words{"--problem", "poisson2d:30", "--prec", "CHEBYSHEV"}, Words{"--problem", "mesh2d:50"},
        Words{"--problem", "helmholtz-drift:20", "--rhs", "ones"},
        Words{"--problem", "poisson2d:30", "--set", "multisplitting: parts=3"},
        Words{"--problem", "biharmonic:20", "--set", "stair: type=I"},
        Words{scratch.matrixFile("R&D <\"é\">.mtx", A), "--prec", "ILUT", "--set",
              "fact: ilut level-of-fill=2"}}) {
    const auto first = solved(run + Words{"--save-xml", scratch.path("saved.xml")});
    const auto second = solved({scratch.path("saved.xml")});
    EXPECT_EQ(second["history"], first["history"]);
    EXPECT_EQ(second["parameters"], first["parameters"]);
  }
}

TEST(Commands, ApplyWritesTheProductOrItsTranspose) {
  const Scratch scratch;
  const Words run{"apply", scratch.matrixFile("A", A), "--in",   scratch.file("in", B),
                  "--out", scratch.path("out"),        "--prec", "STAIR",
                  "--set", "stair: type=Jacobi",       "--set",  "stair: steps=1",
                  "--set", "stair: block size=6"};
  const Dense M = A.where([](int i, int j) { return i / 6 == j / 6; }).inverse();
  EXPECT_EQ(bathmos(run).status, 0);
  EXPECT_LT(distance(denseIn(scratch.path("out")), M * B), 1e-13);
  EXPECT_EQ(bathmos(run + Words{"--transpose"}).status, 0);
  EXPECT_LT(distance(denseIn(scratch.path("out")), M.transposed() * B), 1e-13);
}

TEST(Commands, AGalleryMatrixSolvesTheSameFromAFile) {
  const Scratch scratch;
  bathmos({"gallery", "convection2:25", "--out", scratch.path("A.mtx.gz")});
  EXPECT_EQ(solved({scratch.path("A.mtx.gz")})["history"],
            solved({"--problem", "convection2:25"})["history"]);
}

TEST(Commands, ListingsAndHelpPrint) {
  EXPECT_THAT(bathmos({"gallery"}).out, HasSubstr("helmholtz-drift:n"));
  EXPECT_THAT(bathmos({"params", "stair"}).out, HasSubstr("stair: explicit inverse"));
  EXPECT_THAT(bathmos({"solve", "--help"}).out, HasSubstr("--max-iters"));
}

TEST(Commands, TheReferencePageIsCurrent) {
  EXPECT_EQ(contentOf(projectFile("docs/parameters.md")), bathmos({"params", "--markdown"}).out);
}

TEST(Commands, TheSummaryFitsATerminal) {
  std::istringstream summary(bathmos({"solve", "--problem", "stokes:8", "--prec", "FIELDS"}).out);
  int lines = 0;
  for (std::string line; std::getline(summary, line); ++lines) EXPECT_LE(line.size(), 80U) << line;
  EXPECT_GT(lines, 10);
}

}  // namespace
}  // namespace Bathmos::Testing
