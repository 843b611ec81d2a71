#include "Program.hpp"

namespace Bathmos::Testing {
namespace {

class StairOnApplications : public testing::Test {
 protected:
  void SetUp() override {
    if (!matrixFolder()) GTEST_SKIP() << "BATHMOS_MATRIX_DIR is not set";
  }

  static Words on(const std::string& name) {
    return {*matrixFolder() + '/' + name + ".mtx.gz", "--prec", "STAIR"};
  }
};

TEST_F(StairOnApplications, TheDefaultsReachTheTolerance) {
  for (const char* name : {"1138_bus", "add32", "bcsstk15", "bodyy4", "fv1", "hor_131", "mhd4800b",
                           "nos1", "nos7", "olm500", "orsirr_1", "sherman5"}) {
    const auto json = solved(on(name) + Words{"--max-iters", "300"});
    EXPECT_EQ(json["converged"], true) << name;
    EXPECT_LE(json["residual"], 1e-8) << name;
  }
}

TEST_F(StairOnApplications, AZeroDiagonalIsExplained) {
  const Outcome outcome = bathmos(Words{"solve"} + on("west0479"));
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, testing::ContainsRegex("STAIR: row [0-9]+ .* zero pivot"));
}

}  // namespace
}  // namespace Bathmos::Testing
