// The folders under samples/ seed the fuzzer, and keep what it has found.

#include "Parsers.hpp"

#include <gmock/gmock.h>

#include <filesystem>
#include <fstream>
#include <sstream>

namespace Bathmos::Testing {
namespace {

namespace fs = std::filesystem;

template <class Visit>
void forEachSample(const Visit& visit) {
  int count = 0;
  for (const auto& file :
       fs::recursive_directory_iterator(BATHMOS_SOURCE_DIR "/tests/parsers/samples")) {
    if (!file.is_regular_file()) continue;
    SCOPED_TRACE(file.path());
    std::ostringstream bytes;
    bytes << std::ifstream(file.path(), std::ios::binary).rdbuf();
    visit(file.path().parent_path().filename().string(), file.path().filename().string(),
          bytes.str());
    ++count;
  }
  EXPECT_GT(count, 0);
}

TEST(Parsers, OnlyTheSamplesNamedBadAreRefused) {
  forEachSample([](const std::string& kind, const std::string& name, const std::string& bytes) {
    const std::string refusal = parse(kind, bytes);
    EXPECT_EQ(!refusal.empty(), name.rfind("bad-", 0) == 0) << refusal;
  });
}

TEST(Parsers, ACutOrAChangedByteIsReadOrRefusedCleanly) {
  forEachSample([](const std::string& kind, const std::string& /*name*/, const std::string& bytes) {
    for (std::size_t k = 0; k < bytes.size(); ++k) {
      EXPECT_NO_THROW(parse(kind, bytes.substr(0, k))) << k;
      for (const char c : {'\0', '\n', '9', '-', '\xFF'})
        EXPECT_NO_THROW(parse(kind, std::string(bytes).replace(k, 1, 1, c))) << k << ' ' << int{c};
    }
  });
}

}  // namespace

}  // namespace Bathmos::Testing
