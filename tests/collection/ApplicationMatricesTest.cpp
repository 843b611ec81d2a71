// Matrices from applications, in the folder that BATHMOS_MATRIX_DIR names.

#include "Program.hpp"

#include <algorithm>

namespace Bathmos::Testing {
namespace {

const Words definite{"1138_bus", "bcsstk15", "bodyy4", "fv1", "mhd4800b", "nos1", "nos7"};
const Words soundDiagonal{"add32", "hor_131", "olm500", "orsirr_1", "sherman5"};
const Words hard{"bp_1200",  "cryg2500", "e05r0500", "gemat11",
                 "lns_3937", "mahindas", "rdb1250l", "tumorAntiAngiogenesis_2",
                 "west0381", "west0479", "west1505"};

class Applications : public testing::Test {
 protected:
  void SetUp() override {
    if (!matrixFolder()) GTEST_SKIP() << "BATHMOS_MATRIX_DIR is not set";
  }

  static std::string fileOf(const std::string& name) {
    return *matrixFolder() + '/' + name + ".mtx.gz";
  }

  static nlohmann::json expectToSolve(const std::string& name, const Words& options) {
    auto json = solved(Words{fileOf(name)} + options);
    EXPECT_EQ(json["converged"], true) << name;
    EXPECT_LE(json["residual"].get<double>(), 1e-8) << name;
    return json;
  }
};

TEST_F(Applications, AllAreSolvedWithNoOptions) {
  for (const auto& name : definite + soundDiagonal + hard) expectToSolve(name, {});
}

TEST_F(Applications, StairSolvesThoseWithASoundDiagonal) {
  for (const auto& name : definite + soundDiagonal)
    expectToSolve(name, {"--prec", "STAIR", "--max-iters", "300"});
}

TEST_F(Applications, StairExplainsAZeroDiagonal) {
  const Outcome outcome = bathmos({"solve", fileOf("west0479"), "--prec", "STAIR"});
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, testing::ContainsRegex("STAIR: row [0-9]+ .* zero pivot.*IULBF"));
}

TEST_F(Applications, MicSolvesTheDefiniteOnes) {
  for (const auto& name : definite)
    expectToSolve(name, {"--prec", "MIC-SMW", "--max-iters", "500"});
}

TEST_F(Applications, IulbfSolvesAllInLittleMemory) {
  std::vector<double> fills;
  for (const auto& name : definite + soundDiagonal + hard) {
    const auto json = expectToSolve(
        name, {"--prec", "IULBF", "--solver", "gmres", "--restart", "50", "--max-iters", "500"});
    fills.push_back(json["details"]["fill"]);
  }
  std::sort(fills.begin(), fills.end());
  EXPECT_LE(fills[fills.size() / 2], 5);
}

}  // namespace
}  // namespace Bathmos::Testing
