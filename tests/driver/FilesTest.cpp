// The system that is solved is the one that the files hold, and no file is lost.

#include "Distributed.hpp"
#include "Program.hpp"

#include <Bathmos_Program.hpp>

#include <filesystem>
#include <fstream>

namespace Bathmos::Testing {
namespace {

const std::string lowerTriangle = "0 0 4.0\n1 0 -1\n1 1 4\n2 1 -1\n2 2 4\n";

std::string sample(const std::string& name) { return projectFile("tests/io/files/" + name); }

Dense solutionOf(const Words& words) {
  const Scratch scratch;
  const Outcome outcome = bathmos(Words{"solve", "--solution", scratch.path("x")} + words);
  EXPECT_EQ(outcome.err, "");
  return outcome.status == 0 ? denseIn(scratch.path("x")) : Dense();
}

void expectTheStoredSolution(const std::string& name, const Words& options = {}) {
  const Dense x = solutionOf(Words{sample(name)} + options);
  if (x.rows() == 0) return;
  const Layout layout;
  const auto stored =
      Details::readTable(layout.map(x.rows()), sample("solutions/" + name + ".npy"));
  EXPECT_LT(distance(x, layout.gathered(stored)), 1e-8) << name;
}

void expectRefusal(const Words& words, const std::string& cause) {
  const Outcome outcome = bathmos(Words{"solve"} + words);
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr(cause));
}

TEST(Files, TheRightHandSidesInAFileAreSolvedFor) {
  for (const char* name : {"A-and-b.npz", "K-and-f.mat", "compressed.mat", "two-structs.mat",
                           "dense-right-hand-sides.petsc", "two-matrices.petsc",
                           "two-vectors.petsc", "vector-first.petsc"})
    expectTheStoredSolution(name);
  expectTheStoredSolution("compressed.npz", {"--rhs", "ones"});
  expectTheStoredSolution("two-vectors.petsc", {"--rhs", sample("two-vectors.petsc")});
}

TEST(Files, HarwellBoeingHasRightHandSidesFullOrSparse) {
  const Scratch scratch;
  const auto fileWith = [&](const std::string& sizes, const std::string& vectors) {
    return scratch.file("A", "title\n4 1 1 1 1\nRUA 2 2 2 0\n(3I2) (2I2) (2F4.1) (3F5.1)\n" +
                                 sizes + "\n 1 2 3\n 1 2\n 2.0 4.0\n" + vectors);
  };
  EXPECT_THAT(
      solutionOf({fileWith("FGX 2 0", "  2.0  8.0  6.0\n 16.0\n  9.0  9.0  9.0\n")}).values(),
      testing::Pointwise(testing::DoubleNear(1e-12), {1, 2, 3, 4}));
  EXPECT_THAT(solutionOf({fileWith("M 1 1", " 1 2\n 2\n  8.0\n")}).values(),
              testing::Pointwise(testing::DoubleNear(1e-12), {0, 2}));
  expectRefusal({fileWith("F 1 0", "")}, "truncated");
  EXPECT_TRUE(solved({fileWith("F 1 0", ""), "--rhs", "ones"})["converged"]);
}

TEST(Files, OneTriangleIsAskedAbout) {
  for (const char* name : {"one-triangle.petsc", "one-triangle-of-blocks.petsc"}) {
    expectRefusal({sample(name)}, "--triangle mirror");
    expectTheStoredSolution(name, {"--triangle", "mirror"});
  }
  const Scratch scratch;
  const Words system{scratch.file("A", lowerTriangle), "--rhs", "row-sums"};
  expectRefusal(system, "one triangle");
  EXPECT_EQ(solved(system + Words{"--triangle", "keep"})["nonzeros"], 5);
  solved(system + Words{"--triangle", "mirror", "--save-xml", scratch.path("list.xml")});
  EXPECT_EQ(solved({scratch.path("list.xml")})["nonzeros"], 7);
}

TEST(Files, OtherPrecisionsOfPetscAreNotTakenForDouble) {
  expectRefusal({sample("single-complex.petsc")}, "single precision");
  const Scratch scratch;
  const std::string header("\0\x12\x7B\x50\0\0\0\1\0\0\0\1\0\0\0\1\0\0\0\1\0\0\0\0", 24);
  expectRefusal({scratch.file("A", header + "\x40\x01" + std::string(14, '\0'))}, "quadruple");
}

TEST(Files, TheRightHandSideIsNamedAndNeverMadeUpForASolution) {
  const Scratch scratch;
  EXPECT_EQ(solved({sample("two-structs.mat")})["right_hand_side"],
            sample("two-structs.mat") + ": fine.b");
  EXPECT_EQ(solved({sample("K-and-f.mat"), "--rhs", "ones"})["right_hand_side"], "ones");
  EXPECT_THAT(bathmos({"solve", sample("compressed.npz")}).out, HasSubstr("manufactured"));
  expectRefusal({sample("compressed.npz"), "--solution", scratch.path("x")}, "no right-hand side");
}

TEST(Files, NoOutputReplacesAnInputOrAnotherOutput) {
  const Scratch scratch;
  const std::string A = scratch.matrixFile("A", Dense::identity(2));
  const std::string b = scratch.file("b", "1\n2\n");
  const std::string before = contentOf(A);
  Details::onRoot(*world(), [&] { std::filesystem::create_symlink(A, scratch.path("link")); });
  for (const std::string& output : {A, b, scratch.path("link"), scratch.path("./A")})
    expectRefusal({A, "--rhs", b, "--solution", output}, "also an input");
  expectRefusal({A, "--json", scratch.path("x"), "--report", scratch.path("./x")}, "two outputs");
  EXPECT_EQ(contentOf(A), before);
  EXPECT_EQ(bathmos({"solve", A, "--json", "/dev/null", "--report", "/dev/null"}).status, 0);
}

TEST(Files, AFailedWriteToStandardOutputIsAFailure) {
  std::ofstream full("/dev/full");
  std::ostringstream err;
  EXPECT_EQ(Details::runProgram(world(), {"solve", "--problem", "poisson2d:3"}, full, err), 2);
}

TEST(Files, ASequenceReadsAllItsFilesBeforeItSolves) {
  const Scratch scratch;
  const std::string dump = scratch.path("dump");
  setenv("BATHMOS_DUMP", dump.c_str(), 1);  // NOLINT(concurrency-mt-unsafe): each set-up leaves one
  expectRefusal(
      {"--matrix", scratch.matrixFile("A", Dense::identity(2)), "--matrix",
       scratch.file("B", "%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 1\n")},
      "truncated");
  unsetenv("BATHMOS_DUMP");  // NOLINT(concurrency-mt-unsafe)
  EXPECT_FALSE(std::filesystem::exists(dump));
}

TEST(Files, ASavedListFindsAFileOfAnyName) {
  const Scratch scratch;
  for (const char* name :
       {"Träger.mtx", "梁 #1: 'a' \"b\" & <c>.mtx", "a\\b, [c].mtx", "caf\xE9"}) {
    for (const char* list : {"list.xml", "list.yaml"}) {
      solved({scratch.matrixFile(name, Dense::identity(2)), "--save-xml", scratch.path(list)});
      EXPECT_EQ(bathmos({"solve", scratch.path(list)}).err, "") << contentOf(scratch.path(list));
    }
  }
}

TEST(Files, TheNullSpaceOfIfpack2sDriverIsRead) {
  const Scratch scratch;
  expectRefusal({scratch.file("list", "problem: poisson2d:3\nnullMvec_mm_file: no-such\n")},
                "no-such: cannot open");
}

}  // namespace
}  // namespace Bathmos::Testing
