#include "Distributed.hpp"
#include "Program.hpp"

#include <Bathmos_OutputFile.hpp>

#include <regex>

namespace Bathmos::Testing {
namespace {

Dense byRows(const std::vector<std::vector<double>>& rows) {
  return {Details::sizeOf(rows), Details::sizeOf(rows[0]),
          [&](int i, int j) { return rows[i][j]; }};
}

const Dense sample = byRows({{4, -1, 0}, {-1, 0.5, 25}, {0, 25, 1}});
const std::string clean =
    "%%MatrixMarket matrix coordinate real symmetric\n% note\n3 3 5\n"
    "1 1 4\n2 1 -1\n2 2 0.5\n3 2 25\n3 3 1\n";

Dense matrixAt(const std::string& path) {
  return Layout().dense(*Details::readMatrix(world(), path));
}

void expectMatrix(const std::string& content, const Dense& expected = sample) {
  const Scratch scratch;
  EXPECT_EQ(distance(matrixAt(scratch.file("a b é.mtx", content)), expected), 0) << content;
}

std::string replaced(const std::string& text, const char* pattern, const char* by) {
  return std::regex_replace(text, std::regex(pattern), by);
}

std::string inUtf16(const std::string& text, bool bigEndian) {
  std::string wide;
  for (const char c : text) wide += bigEndian ? std::string{'\0', c} : std::string{c, '\0'};
  return wide;
}

TEST(Formats, EveryWayOfSavingGivesTheSameMatrix) {
  for (const std::string& content :
       {clean, replaced(clean, "\n", "\r\n"), replaced(clean, "\n", "\r"), "\xEF\xBB\xBF" + clean,
        "\xFF\xFE" + inUtf16(clean, false), "\xFE\xFF" + inUtf16(clean, true),
        inUtf16(clean, false), replaced(clean, "note", "caf\xE9"), Details::upperCase(clean),
        replaced(clean, " ", " \t"), "\n" + replaced(clean, "\n", "  \n\n"),
        clean.substr(0, clean.size() - 1),
        replaced(replaced(replaced(clean, " 25", " 2.5D+01"), " 4", " +4"), "0\\.5", ".5"),
        replaced(clean, "2 1 -1", "1 2 -1"), replaced(clean, "3 3 5", "3 3 6\n3 2 0"),
        replaced(replaced(clean, "3 3 5", "3 3 6\n3 2 5"), "25", "20")}) {
    expectMatrix(content);
  }
}

TEST(Formats, ALineEndMayStraddleTwoReads) {
  for (const std::size_t padding : {0, 1}) {
    std::string comments = '%' + std::string(padding, 'x');
    for (int k = 0; k < 150000; ++k) comments += "\r\n% ";
    expectMatrix(replaced(clean, "% note", comments.c_str()));
  }
}

TEST(Formats, EveryKindOfMatrixMarketFileIsRead) {
  const std::string banner = "%%MatrixMarket matrix ";
  expectMatrix(banner + "array real general\n2 2\n1\n2\n3\n4\n", byRows({{1, 3}, {2, 4}}));
  expectMatrix(banner + "array real symmetric\n3 3\n4\n-1\n0\n.5\n25\n1\n");
  expectMatrix(banner + "array integer skew-symmetric\n3 3\n1\n2\n3\n",
               byRows({{0, -1, -2}, {1, 0, -3}, {2, 3, 0}}));
  expectMatrix(banner + "coordinate real skew-symmetric\n2 2 1\n2 1 3\n",
               byRows({{0, -3}, {3, 0}}));
  expectMatrix(banner + "coordinate pattern general\n2 2 2\n1 2\n2 2\n", byRows({{0, 1}, {0, 1}}));
}

TEST(Formats, HarwellBoeingFieldsMayTouchAndUseFortransShortcuts) {
  expectMatrix(
      "title\n 3 1 1 1 1\nRSA 3 3 5 0\n(4I1) (5I1) (3D8.1) (3D8.1)\nF 1 0\n1356\n12233\n"
      " 4.0D+00-1.0D+00 5.0-001\n 2.5E+01 1.0D+00\n 1.0D+00 1.0D+00 1.0D+00\n");
  expectMatrix(
      "\n 3 1 1 1\nrua 2 2 3 0\n(16I5) (16I5) (1P,5F6.2)\n    1    3    4\n    1    2    2\n"
      "  10.0  2000 3.0E0\n",
      byRows({{1, 0}, {2, 3}}));
  expectMatrix("title\n 2 1 1 0\nPSA 2 2 1 0\n(3I2) (1I2)\n 1 2 2\n 2\n", byRows({{0, 1}, {1, 0}}));
}

TEST(Formats, GzipIsToldByContent) {
  const Scratch scratch;
  Details::onRoot(*world(), [&] {
    Details::OutputFile file(scratch.path("a.gz"));
    file.write(clean);
    file.commit();
  });
  const std::string compressed = contentOf(scratch.path("a.gz"));
  EXPECT_EQ(compressed.substr(0, 2), "\x1F\x8B");
  expectMatrix(compressed);
  const Outcome cut =
      bathmos({"solve", scratch.file("cut.gz", compressed.substr(0, compressed.size() - 6))});
  EXPECT_THAT(cut.err, HasSubstr("truncated"));
}

TEST(Formats, VectorsComeInThreeFormsAndSurviveARoundTrip) {
  const Scratch scratch;
  const Layout layout;
  const Dense expected = byRows({{1, 0}, {0, -2.5}, {3, 4}});
  for (const char* content :
       {"%%MatrixMarket matrix array real general\n3 2\n1\n0\n3\n0\n-2.5\n4\n",
        "%%MatrixMarket matrix coordinate real general\n3 2 4\n3 2 4\n1 1 1\n2 2 -2.5\n3 1 3\n",
        "# x y\n1 0\n0\t-2.5\n\n3 4"}) {
    EXPECT_EQ(
        distance(layout.gathered(Details::readVectors(layout.map(3), scratch.file("v", content))),
                 expected),
        0);
  }
  const Dense random = 1e-7 / 3 * Dense::random(11, 2, 1);
  Details::writeVectors(layout.vectors(random), scratch.path("out"));
  EXPECT_EQ(distance(denseIn(scratch.path("out")), random), 0);
}

TEST(Formats, EveryWayOfSavingAListGivesTheSameRun) {
  const Scratch scratch;
  scratch.file("R&D é€.mtx", clean);
  scratch.file("R&D é.mtx", clean);
  const std::string list = R"(<ParameterList name="run">
      <Parameter name="mm_file" type="string" value="R&amp;D &#233;&#x20AC;.mtx"/>
      <Parameter name="Ifpack2::Preconditioner" type="string" value="IULBF"/>
      <ParameterList name="Ifpack2">
        <Parameter name="iulbf: max fill" type="double" value="7.0"/>
      </ParameterList>
    </ParameterList>)";
  const auto declared = [](const std::string& encoding) {
    return "<?xml version='1.0' encoding='" + encoding + "'?>\n";
  };
  for (const std::string& content :
       {list, "\xEF\xBB\xBF" + declared("UTF-8") + list, replaced(list, "\n", "\r\n"),
        "\xFF\xFE" + inUtf16(declared("UTF-16") + list, false), "\xFE\xFF" + inUtf16(list, true),
        "<!DOCTYPE ParameterList>\n" + list + "<!-- end -->",
        replaced(list, "/>", "/><!-- caf\xE9 -- <a> & 'b -->"), replaced(list, "\"", "'"),
        replaced(list, "&#233;&#x20AC;", "é€"), replaced(list, "&amp;", "&#38;"),
        declared("ISO-8859-1") + replaced(list, "&#233;&#x20AC;", "\xE9"),
        replaced(list, R"(double" value="7.0)", R"(int" value="7)")}) {
    SCOPED_TRACE(content);
    const auto json = solved({scratch.file("a list é.xml", content)});
    EXPECT_EQ(json["nonzeros"], 7);
    EXPECT_EQ(json["parameters"]["iulbf: max fill"], 7);
  }
}

TEST(Formats, ThreeFormatsOfOnePublicMatrixAgree) {
  if (!matrixFolder()) GTEST_SKIP() << "BATHMOS_MATRIX_DIR is not set";
  const Dense expected = matrixAt(*matrixFolder() + "/west0479.mtx.gz");
  EXPECT_LT(distance(matrixAt(*matrixFolder() + "/formats/west0479.rua"), expected), 1e-15);
  EXPECT_LT(distance(matrixAt(*matrixFolder() + "/formats/west0479.rb"), expected), 1e-15);
}

}  // namespace
}  // namespace Bathmos::Testing
