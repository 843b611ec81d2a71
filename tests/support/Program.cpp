#include "Program.hpp"

#include <Bathmos_Program.hpp>
#include <Bathmos_Text.hpp>

#include <fmt/format.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>

namespace Bathmos::Testing {

Words operator+(Words first, const Words& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Words keysOf(const std::string& prefix, const Words& settings) {
  Words words;
  for (const auto& setting : settings)
    words.insert(words.end(), {"--set", Details::concat(prefix, ": ", setting)});
  return words;
}

Outcome bathmos(const Words& words) {
  std::ostringstream out;
  std::ostringstream err;
  Outcome outcome{Details::runProgram(world(), words, out, err), out.str(), err.str()};
  if (world()->getRank() != 0) {
    EXPECT_EQ(outcome.out + outcome.err, "");
  }
  Details::broadcast(*world(), outcome.out);
  Details::broadcast(*world(), outcome.err);
  return outcome;
}

nlohmann::json solved(const Words& words) {
  const Outcome outcome = bathmos(Words{"solve", "--json", "-", "--quiet"} + words);
  EXPECT_NE(outcome.status, 2) << outcome.err;
  return nlohmann::json::parse(outcome.out);
}

Scratch::Scratch() : folder_(std::filesystem::temp_directory_path() / "bathmos-test-XXXXXX") {
  Details::onRoot(*world(), [&] {
    if (mkdtemp(folder_.data()) == nullptr) throw std::runtime_error("cannot create " + folder_);
  });
  Details::broadcast(*world(), folder_);
}

Scratch::~Scratch() {
  world()->barrier();
  std::error_code ignored;
  if (world()->getRank() == 0) std::filesystem::remove_all(folder_, ignored);
}

std::string Scratch::file(const std::string& name, const std::string& content) const {
  world()->barrier();
  Details::onRoot(*world(), [&] { std::ofstream(path(name), std::ios::binary) << content; });
  return path(name);
}

std::string Scratch::file(const std::string& name, const Dense& array) const {
  std::string text = fmt::format("%%MatrixMarket matrix array real general\n{} {}\n", array.rows(),
                                 array.columns());
  for (const double value : array.values()) text += fmt::format("{}\n", value);
  return file(name, text);
}

std::string Scratch::matrixFile(const std::string& name, const Dense& A) const {
  std::string entries;
  int count = 0;
  for (int j = 0; j < A.columns(); ++j) {
    for (int i = 0; i < A.rows(); ++i) {
      if (A(i, j) == 0) continue;
      entries += fmt::format("{} {} {}\n", i + 1, j + 1, A(i, j));
      ++count;
    }
  }
  return file(name, fmt::format("%%MatrixMarket matrix coordinate real general\n{} {} {}\n{}",
                                A.rows(), A.columns(), count, entries));
}

std::string contentOf(const std::string& path) {
  std::ostringstream content;
  content << std::ifstream(path, std::ios::binary).rdbuf();
  world()->barrier();
  return content.str();
}

Dense denseIn(const std::string& path) {
  std::istringstream in(contentOf(path));
  std::string banner;
  int rows = 0;
  int columns = 0;
  std::getline(in, banner) >> rows >> columns;
  Dense A(rows, columns);
  if (banner.find("array") != std::string::npos) {
    for (double& value : A.values()) in >> value;
    return A;
  }
  int count = 0;
  in >> count;
  for (int i = 0, j = 0; count-- > 0 && in >> i >> j;) in >> A(i - 1, j - 1);
  return A;
}

std::string projectFile(const std::string& relativePath) {
  return BATHMOS_SOURCE_DIR "/" + relativePath;
}

std::optional<std::string> matrixFolder() {
  const char* const folder = std::getenv("BATHMOS_MATRIX_DIR");
  if (folder == nullptr || *folder == 0) return std::nullopt;
  return folder;
}

}  // namespace Bathmos::Testing
