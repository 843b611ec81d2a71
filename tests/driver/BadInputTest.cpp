#include "Program.hpp"

#include <filesystem>

namespace Bathmos::Testing {
namespace {

const std::string banner = "%%MatrixMarket matrix coordinate real general\n";
const Words small{"--problem", "poisson2d:2"};

void expectRefusal(const Words& words, const std::string& cause) {
  const Outcome outcome = bathmos(words);
  EXPECT_EQ(outcome.status, 2) << cause;
  EXPECT_EQ(outcome.out, "");
  EXPECT_THAT(outcome.err, HasSubstr(cause));
  EXPECT_EQ(std::count(outcome.err.begin(), outcome.err.end(), '\n'), 1) << outcome.err;
}

/// `cause` follows the file's name in the message.
void expectBadFile(const std::string& content, const std::string& cause, const Words& before = {}) {
  const Scratch scratch;
  const std::string path = scratch.file("bad", content);
  expectRefusal(Words{"solve"} + before + Words{path}, path + cause);
}

TEST(BadInput, MatrixMarketFaultsNameFileLineAndCause) {
  expectRefusal({"solve", "no/such.mtx"}, "no/such.mtx: cannot open");
  expectBadFile(" \n", ": the file is empty");
  expectBadFile("2 2 1\n1 1 1\n", ", line 1: the Matrix Market banner is missing");
  expectBadFile(banner, ", line 1: the file is truncated");
  expectBadFile(banner + "2 2 2\n1 1 1\n", ", line 3: the file is truncated");
  expectBadFile(banner + "2 2 1\n1 1", ", line 3: a value is missing");
  expectBadFile(banner + "2 2 1\n1 1 1\n2 2 1\n", ", line 4: there are more entries");
  expectBadFile(banner + "2 2 1\n1 3 1\n", ", line 3: the column index 3 is out of the range");
  expectBadFile(banner + "2 2 1\n0 1 1\n",
                ", line 3: the row index 0 is out of the range 1 to 2; the file looks 0-based");
  expectBadFile(banner + "2 2 1\n1.5 1 1\n", ", line 3: the row index must be a whole number");
  expectBadFile(banner + "2 3 0\n", ", line 2: the matrix is not square");
  expectBadFile(banner + "1 1 1\n1 1 1 0\n", ", line 3: the line goes on");
  expectBadFile(banner + "1 1 1\n1 1 1,5\n",
                R"(, line 3: "1,5" is not a number; write a decimal point)");
  expectBadFile(
      banner + "1 1 1\n1 1\u00A05\n",
      R"(, line 3: the column index must be a whole number that is not negative, not "1<no-break space>5")");
  expectBadFile(banner + "1 1 1\n1 1 2-1\n", R"(, line 3: "2-1" is not a number)");
  expectBadFile(banner + "1 1 1\n1 1 \x1b[2J\n", R"(, line 3: "\x1b[2J" is not a number)");
  for (const char* value : {"nan", "-inf", "1e999"}) {
    expectBadFile(banner + "1 1 1\n1 1 " + value,
                  std::string(", line 3: the value \"") + value + "\" is not finite");
  }
  expectBadFile("%%MatrixMarket matrix coordinate complex general\n1 1 1\n1 1 1\n",
                ", line 3: a value is missing");
  expectBadFile("%%MatrixMarket matrix coordinate complex hermitian\n1 1 1\n1 1 1 1\n",
                ", line 3: the diagonal of a Hermitian");
  expectBadFile("%%MatrixMarket matrix coordinate real\n2 2 2\n2 1 1\n2 2 1\n",
                ": the file holds one triangle");
  expectBadFile("%%MatrixMarket matrix coordinate real symetric\n",
                ", line 1: unknown word in the banner");
  expectBadFile("%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n2 1 1\n1 2 1\n",
                ", line 4: a symmetric file holds one triangle");
}

TEST(BadInput, HarwellBoeingFaultsNameFileLineAndCause) {
  const std::string header = "title\n3 1 1 1\nRUA 2 2 2 0\n(3I2) (2I2) (2F4.1)\n";
  expectBadFile(header + " 1 2 3\n 1 2\n", ", line 6: the file is truncated");
  expectBadFile(header + " 1 2 3\n 1 2\n 1.0\n", ", line 7: the line has 1 values");
  expectBadFile(header + " 1 4 3\n", ", line 5: the column pointer 4 is out of range");
  expectBadFile(header + " 1 2 3\n 1 5\n", ", line 6: the row index 5");
  expectBadFile("title\n3 1 1 1\nRUE 2 2 2 0\n", ", line 3: elemental");
  expectBadFile("title\n3 1 1 1\nRUA 2 2 2 0\n(3X2)\n", ", line 4: the Fortran format");
}

TEST(BadInput, FormatsThatAreNotReadAreNamed) {
  expectBadFile("\x89HDF\r\n", ": Bathmos does not read an HDF5 file");
  expectBadFile("BZh91AY", ": Bathmos does not read a file compressed with bzip2");
  expectBadFile("Mat Object: 1 MPI process\n  type: seqaij\nrow 0: (0, 4.)\n",
                ": Bathmos does not read PETSc's text");
  expectBadFile(std::string(257, 'x') + "ustar", ": Bathmos does not read a tar archive");
  expectBadFile("0 1 0 1\n0 0 4\n1 2 -1\n", ": the entries reach beyond the columns 0 to 1");
  expectBadFile("a:\n\tb: 1\n", ", line 2: broken YAML");
  expectBadFile("problem: poisson2d:3\nsolver_typo: cg\n", ", line 2: unknown key");
}

TEST(BadInput, LimitsAreRefusedWithoutAllocating) {
  expectBadFile(banner + "3000000000 3000000000 1\n1 1 1\n",
                ", line 2: 3000000000 rows are too many");
  expectBadFile(banner + "9 9 900000000000\n1 1 1\n", ", line 2: the file is too short");
  expectBadFile(banner + "4 900000000000000 0\n", ", line 2: the declared size is too large",
                small + Words{"--rhs"});
  expectBadFile(banner + std::string((1U << 20U) + 1, '%'), ", line 2: the line is longer");
  std::string nested;
  for (int depth = 0; depth < 65; ++depth) nested += "<ParameterList name=\"a\">\n";
  for (int depth = 0; depth < 65; ++depth) nested += "</ParameterList>";
  expectBadFile(nested, ", line 65: the XML is nested deeper");
  std::string huge = "<!--\n";
  for (int line = 0; line < 17; ++line) huge += std::string(1000000, ' ') + '\n';
  expectBadFile(huge, ", line 18: the XML is larger");
  expectRefusal({"solve", "--problem", "poisson3d:100000"}, "too many");
}

TEST(BadInput, VectorsMustFitTheMatrix) {
  const Words asRhs = small + Words{"--rhs"};
  expectBadFile("1\n2\n3\n", ", line 3: the vector has the wrong length", asRhs);
  expectBadFile("1\n2\n3\n4\n5\n", ", line 5: the vector has the wrong length", asRhs);
  expectBadFile("1 2\n3\n", ", line 2: the line has 1 numbers", asRhs);
  expectBadFile("1.0 1\n2.0 2\n3.0 3\n4.0 4\n", ": the guess has 2 columns",
                small + Words{"--guess"});
  expectBadFile("1 5 1\n2 5 2\n3 5 3\n4 5 4\n", ": the first column counts the rows", asRhs);
}

TEST(BadInput, XmlFaultsNameFileLineAndCause) {
  const auto listOf = [](const std::string& inside) {
    return "<ParameterList name=\"a\">\n" + inside + "\n</ParameterList>\n";
  };
  expectBadFile(listOf("<Parameter name=oops/>"), ", line 2: broken XML");
  expectBadFile("<ParameterList name=\"a\">\n", ", line 1: broken XML");
  expectBadFile(listOf(R"(<Parameter name="mm_fiel" type="string" value="a"/>)"),
                R"(, line 2: unknown key "mm_fiel"; did you mean "mm_file"?)");
  expectBadFile(listOf(R"(<Parameter name="problem" type="int" value="3"/>)"),
                R"(, line 2: "problem" must be a string)");
  expectBadFile(listOf(R"(<Parameter name="x" type="double" value="1,5"/>)"),
                R"(, line 2: broken XML: the value "1,5")");
  expectBadFile("<!DOCTYPE a [<!ENTITY e 'x'>]>\n" + listOf(""), ", line 1: a DOCTYPE");
  expectBadFile(listOf("<!-- open"), ", line 3: broken XML");
  expectBadFile(listOf(R"(<Parameter name="x" type="dobule" value="1"/>)"), ", line 2: broken XML");

  const auto parameter = [](const std::string& name, const std::string& value) {
    return "<!-- '" + value + "' -->\n<Parameter name='" + name + "' type='string' value='" +
           value + "'/>";
  };
  const auto sublist = [](const std::string& name, const std::string& inside) {
    return "<ParameterList name='" + name + "'>" + inside + "</ParameterList>";
  };
  const std::string lob = parameter("Ifpack2::Preconditioner", "LOB");
  expectBadFile(listOf(parameter("solver_type", "gmers")), ", line 3: unknown solver", small);
  expectBadFile(listOf(parameter("Ifpack2::Preconditioner", "LOP")),
                ", line 3: unknown preconditioner type", small);
  expectBadFile(listOf(parameter("problem", "poison:3")), ", line 3: unknown problem");
  expectBadFile(listOf(sublist("Belos", parameter("Num Block", "3"))),
                ", line 3: Belos: unknown key", small);
  expectBadFile(listOf(lob + sublist("Ifpack2", parameter("lob: degre", "3"))),
                ", line 4: LOB: unknown key", small);
}

TEST(BadInput, WrongUsageIsExplained) {
  const Words solve = Words{"solve"} + small;
  expectRefusal({}, "--help");
  expectRefusal({"slove"}, R"(did you mean "solve")");
  expectRefusal({"solve"}, "no system");
  expectRefusal({"solve", "--problem", "poison2d:4"}, R"(did you mean "poisson2d")");
  expectRefusal({"solve", "--problem", "poisson2d"}, "size");
  expectRefusal({"params", "STARE"}, R"(did you mean "STAIR")");
  expectRefusal(Words{"compare", "--budget", "soon"} + small, "--budget must be");
  expectRefusal(Words{"compare", "--prec", "LOP"} + small, R"(did you mean "LOB")");
  expectRefusal(Words{"compare", "--coordinates", "no/such"} + small, "no/such: cannot open");
  expectRefusal(solve + Words{"--frobnicate"}, "--frobnicate");
  expectRefusal(solve + Words{"--tol", "small"}, "positive number");
  expectRefusal(solve + Words{"--solver", "magic"}, "unknown solver");
  expectRefusal(solve + Words{"--set", "stair: steps"}, "KEY=VALUE");
  expectRefusal(solve + Words{"--prec", "STAIR", "--set", "stair: step=2"},
                R"(did you mean "stair: steps")");
  expectRefusal(solve + Words{"--prec", "RILUK", "--set", "fact: iluk level-of-fil=2"},
                "did you mean");
  expectRefusal(solve + Words{"--prec", "RELAXATION", "--set", "relaxation: type=Magic"}, "Magic");
}

TEST(BadInput, OutputPathsAreCheckedFirstAndOldFilesStayWhole) {
  const Scratch scratch;
  expectRefusal({"solve", "--matrix", "missing.mtx", "--solution", scratch.path("no/x")},
                "no/x: cannot write");
  const std::string old = scratch.file("x", "precious");
  expectRefusal({"solve", "--matrix", "missing.mtx", "--solution", old}, "missing.mtx");
  EXPECT_EQ(contentOf(old), "precious");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch.path("")), {}), 1);
}

}  // namespace
}  // namespace Bathmos::Testing
