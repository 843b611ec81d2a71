#include "Distributed.hpp"
#include "Program.hpp"

#include <Bathmos_ListFile.hpp>
#include <Bathmos_Xml.hpp>

#include <filesystem>
#include <regex>

namespace Bathmos::Testing {
namespace {

// The samples whose names begin with "tri-" were written by PETSc, SciPy and Octave. They hold the
// matrix (-1, 4, -2) of order 3, or the right-hand side for the solution (1, 2, 3).

const Dense solution(3, 1, [](int i, int) { return i + 1.0; });
const std::string triplets = "0 0 4\n0 1 -2\n1 0 -1\n1 1 4\n1 2 -2\n2 1 -1\n2 2 4\n";
const std::string load = "0\n1\n10\n";

void expectSolution(const Words& system, const Dense& expected = solution) {
  SCOPED_TRACE(testing::PrintToString(system));
  const Scratch scratch;
  const Outcome outcome =
      bathmos(Words{"solve", "--tol", "1e-13", "--solution", scratch.path("x")} + system);
  EXPECT_EQ(outcome.err, "");
  if (outcome.status != 0) return;
  const auto x = Details::readAnyVectors(Layout().map(3), scratch.path("x"));
  EXPECT_LT(distance(Layout().gathered(*x.columns.getVector(0)), expected), 1e-12);
}

TEST(OtherTools, WhatTheyWroteGivesTheSolution) {
  const Scratch scratch;
  int count = 0;
  for (const auto& file :
       std::filesystem::recursive_directory_iterator(projectFile("tests/parsers/samples"))) {
    const std::string name = file.path().filename();
    if (name.rfind("tri-", 0) != 0) continue;
    const bool isMatrix = file.path().parent_path().filename() == "matrix";
    expectSolution({isMatrix ? file.path().string() : scratch.file("A", triplets), "--rhs",
                    isMatrix ? scratch.file("b", load) : file.path().string()});
    if (name.find("with-b") != std::string::npos) {
      expectSolution({file.path()});
      expectSolution({file.path(), "--rhs", file.path()});
    }
    ++count;
  }
  EXPECT_GE(count, 15);
}

TEST(OtherTools, HypreIsNamedByItsPrefixOrAnyFile) {
  const Scratch scratch;
  scratch.file("A.00000", "5 6 5 6\n5 5 4.0e+00\n5 6 -2.0\n6 5 -1\n6 6 4\n6 7 -2\n");
  scratch.file("A.00001", "7 6 7 6\n");
  scratch.file("A.00002", "7 7 7 7\n7 7 4\n7 6 -1\n");
  scratch.file("b.00000", "5 6\n5 0\n6 1\n");
  scratch.file("b.00001", "7 7\n7 10\n");
  for (const char* ending : {"", ".00000", ".00001"})
    expectSolution({scratch.path("A") + ending, "--rhs", scratch.path("b") + ending});
  EXPECT_THAT(bathmos({"solve", scratch.file("A.00004", "9 9 9 9\n9 9 1\n")}).err,
              HasSubstr("A.00003: cannot open"));
}

TEST(OtherTools, WhatRealCodesWriteIsRead) {
  const Scratch scratch;
  const std::string entries = "3 3 7\n1 1 4\n1 2 -2\n2 1 -1\n2 2 4\n2 3 -2\n3 2 -1\n3 3 4\n";
  const auto fortran = [](const std::string& format, const std::string& values) {
    return "title\n4 1 1 2\nRUA 3 3 8 0\n(16I5) (16I5) " + format + "\n1 4 7 9\n1 2 3 1 2 3 2 3\n" +
           values;
  };
  for (const std::string& matrix :
       {"%%MatrixMarket\xC2\xA0matrix coordinate\xA0real general\n" + entries,
        "%%MatrixMarket matrix coordinate general\n" + entries,
        "%%MatrixMarket matrix real\n" + entries, entries.substr(6),
        fortran("(4(1X,F4.1))", "  4.0 -1.0      -2.0\n  4.0 -1.0 -2.0  4.0\n"),
        fortran("(3(1PE8.1))", " 4.0E+00-1.0E+00\n-2.0E+00 4.0E+00-1.0E+00\n-2.0E+00 4.0E+00\n")})
    expectSolution({scratch.file("A", matrix), "--rhs", scratch.file("b", load)});
  for (const std::string& vector : {std::string("0 0.0\n1 1.0\n2 10.0\n"),
                                    {"3 10\n1 0\n2 1\n"},
                                    {"1 1 0\n2 1 1\n3 1 10\n"},
                                    "%%MatrixMarket matrix coordinate real general\n3 1\n" + load,
                                    "%%MatrixMarket vector array real general\n3\n" + load})
    expectSolution({scratch.file("A", triplets), "--rhs", scratch.file("b", vector)});
}

TEST(OtherTools, TripletsMayComeFromASpreadsheet) {
  const Scratch scratch;
  for (const char* form : {"$1;$2;$3", "$1,$2,$3,,", R"("$1","$2","$3")"}) {
    const std::string cells =
        std::regex_replace(triplets, std::regex(R"((\S+) (\S+) (\S+))"), form);
    expectSolution({scratch.file("A.csv", cells + ",,\n"), "--rhs", scratch.file("b", load)});
  }
}

TEST(OtherTools, TripletsMayHaveAHeadingThatPutsTheRowFirst) {
  const Scratch scratch;
  const std::string cells = std::regex_replace(triplets, std::regex(" "), ",");
  for (const std::string& table : {"Row,Col,data\n" + cells, std::string("i j v\n") + triplets})
    expectSolution({scratch.file("A.csv", table), "--rhs", scratch.file("b", load)});
  const Outcome transposed = bathmos({"solve", scratch.file("A.csv", "col,row,data\n" + cells)});
  EXPECT_EQ(transposed.status, 2);
  EXPECT_THAT(transposed.err, testing::HasSubstr("line 1: the row index"));
}

TEST(OtherTools, MirroredComplexFilesAreRead) {
  const Scratch scratch;
  const auto productWith = [&](const std::string& content) {
    const auto file = Details::readSystem(world(), scratch.file("A", content));
    MultiVector x(file.matrix->getRowMap(), 1);
    MultiVector y(x, Teuchos::Copy);
    x.putScalar(1);
    file.matrix->apply(x, y);
    return Layout().gathered(y).values();
  };
  const std::string banner = "%%MatrixMarket matrix coordinate ";
  const std::vector<double> hermitian{3, -1, -1, 3};  // [0, 1 - 2i; 1 + 2i, 0] (1 + i)
  EXPECT_EQ(productWith(banner + "complex hermitian\n2 2 1\n2 1 1 2\n"), hermitian);
  EXPECT_EQ(productWith("title\n3 1 1 1\nCHA 2 2 1 0\n(3I2) (1I2) (2F4.1)\n 1 2 2\n 2\n 1.0 2.0\n"),
            hermitian);
  EXPECT_THAT(productWith(banner + "complex symmetric\n2 2 1\n2 1 1 2\n"),
              testing::ElementsAre(-1, 3, -1, 3));
  EXPECT_THAT(productWith(banner + "real hermitian\n2 2 1\n2 1 5\n"), testing::ElementsAre(5, 5));
}

TEST(OtherTools, ASequenceHasALineAndAnEntryForEach) {
  const Scratch scratch;
  const Dense A = irregularGrid(6, 6, 1, true);
  const Dense b = Dense::random(36, 1, 1);
  const Words words{"--matrix", scratch.matrixFile("A1", A),
                    "--matrix", scratch.matrixFile("A2", 2 * A),
                    "--rhs",    scratch.file("b", b)};
  const auto json = solved(words + Words{"--reuse", "refresh", "--solution", scratch.path("x")});
  EXPECT_EQ(json["solves"][0]["reuse"], "rebuild");
  EXPECT_EQ(json["solves"][1]["reuse"], "refresh");
  EXPECT_LT(distance(A * denseIn(scratch.path("x")),
                     Dense(36, 2, [&](int i, int j) { return b(i, 0) / (j + 1); })),
            1e-8);
  EXPECT_THAT(bathmos(Words{"solve"} + words).out, HasSubstr("(keep)"));
  EXPECT_THAT(bathmos(Words{"solve", "--rhs", "ones", "--rhs", "ones"} + words).err,
              HasSubstr("2 matrices, but 3 right-hand sides"));
}

TEST(OtherTools, AStratimikosListRunsAndComesBackInItsLayout) {
  const Scratch scratch;
  const std::string yaml = contentOf(projectFile("tests/parsers/samples/yaml/stratimikos.yaml"));
  const std::string xml =
      Details::asXml(Details::ListFile(*world(), scratch.file("a", yaml)).list());
  for (const auto& [content, saved] : {std::pair(yaml, "best.yaml"), {xml, "best.xml"}}) {
    const Words words{scratch.file("input", content), "--problem", "convection1:20"};
    const auto json = solved(words);
    EXPECT_EQ(json["solver"], "BLOCK GMRES");
    EXPECT_EQ(json["preconditioner"], "RILUK");
    EXPECT_EQ(json["parameters"]["fact: iluk level-of-fill"], 2);
    EXPECT_LE(json["residual"], 1e-11);
    const Outcome ranking =
        bathmos(Words{"compare", "--save-xml", scratch.path(saved), "--json", "-"} + words);
    EXPECT_THAT(ranking.out, HasSubstr("RILUK as in the list"));
    EXPECT_THAT(contentOf(scratch.path(saved)), HasSubstr("Linear Solver Type"));
    EXPECT_EQ(solved({scratch.path(saved), "--problem", "convection1:20"})["iterations"],
              nlohmann::json::parse(ranking.out)["iterations"]);
  }
}

TEST(OtherTools, OurOwnSolverTypeKeepsItsCriteria) {
  const Scratch scratch;
  const std::string saved = scratch.path("saved.xml");
  const Words system{"--problem", "poisson2d:30", "--rhs", "ones"};
  const auto first = solved(system + Words{"--prec", "STAIR", "--tol", "0", "--atol", "0.03",
                                           "--layout", "stratimikos", "--save-xml", saved});
  EXPECT_LE(first["residual"], 1e-3);
  EXPECT_GT(first["residual"], 1e-5);
  EXPECT_THAT(contentOf(saved), HasSubstr(R"(value="Bathmos")"));
  EXPECT_EQ(solved(Words{saved} + system)["history"], first["history"]);
}

TEST(OtherTools, OurListsGoThroughYaml) {
  const Scratch scratch;
  for (const char* name : {"fields-darcy", "multisplitting-table-4-1", "lob-poisson2d"}) {
    const auto first = solved({projectFile(std::string("ParameterLists/") + name + ".xml"),
                               "--save-xml", scratch.path("a.yaml")});
    EXPECT_EQ(solved({scratch.path("a.yaml")})["history"], first["history"]) << name;
  }
  EXPECT_EQ(solved({scratch.file("b",
                                 "# flat\r\nproblem: poisson2d:4\r\nBelos:\r\n  Convergence "
                                 "Tolerance: 1e-3  # loose\r\n")})["rows"],
            16);
}

}  // namespace

}  // namespace Bathmos::Testing
