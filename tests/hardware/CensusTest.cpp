#include "Census.hpp"
#include "Distributed.hpp"
#include "Testing.hpp"

#include <Bathmos_Factory.hpp>
#include <Bathmos_Gallery.hpp>
#include <Bathmos_GalleryMatrix.hpp>
#include <Bathmos_Stopwatch.hpp>

namespace Bathmos::Testing {
namespace {

using namespace Details;

/// The most that a type may ask of a device, on one rank. Bytes are in lengths of the matrix, for a
/// set-up, and of a vector, for an apply. The set-up of AUTO includes its trial.
struct Bounds {
  const char* type;
  const char* problem;
  int launchesOfCompute;
  int fencesOfCompute;
  double toDeviceInCompute;
  double toHostInCompute;
  int launches;
  int fences;
  int width;  ///< the least, of the launches that have 90% of the threads
  double toHost;
};

class Censuses : public testing::TestWithParam<Bounds> {
 protected:
  void SetUp() override {
    if (runsOnHost<DefaultDevice>) GTEST_SKIP() << "there is no device";
  }
};

TEST_P(Censuses, StayWithinTheirBounds) {
  const Bounds& most = GetParam();
  const auto A = matrixOf(galleryProblem(most.problem), world());
  const auto M = Factory::create<RowMatrix>(most.type, A);
  MultiVector x(A->getRowMap(), 1);
  MultiVector y(A->getRowMap(), 1);
  x.putScalar(1);
  const Census compute = Census::of([&] { M->compute(); });
  M->apply(x, y);
  const Census apply = Census::of([&] { M->apply(x, y); });
  const double matrix = 12.0 * A->getGlobalNumEntries() + 8.0 * A->getGlobalNumRows();
  const double vector = 8.0 * A->getGlobalNumRows();

  EXPECT_LE(compute.numLaunches(), most.launchesOfCompute);
  EXPECT_LE(compute.fences, most.fencesOfCompute);
  EXPECT_LE(compute.bytesToDevice, most.toDeviceInCompute * matrix);
  EXPECT_LE(compute.bytesToHost, most.toHostInCompute * matrix);
  EXPECT_LE(apply.numLaunches(), most.launches);
  EXPECT_LE(apply.fences, most.fences);
  EXPECT_GE(apply.widthOfShare(0.9), most.width);
  EXPECT_LE(apply.bytesToHost, most.toHost * vector);
  EXPECT_LE(apply.bytesToDevice, most.toHost * vector);
}

INSTANTIATE_TEST_SUITE_P(
    Types, Censuses,
    testing::Values(Bounds{"AUTO", "poisson2d:200", 400, 180, 3.2, 1.1, 60, 2, 6000, 0},
                    Bounds{"AUTO", "elasticity:20", 2400, 500, 4.2, 1.5, 30, 2, 5000, 0},
                    Bounds{"MULTILEVEL", "tetrahedra:52", 200, 180, 2.3, 1.1, 65, 2, 15000, 0},
                    Bounds{"MULTILEVEL", "oseen:16", 60, 160, 2.6, 1.3, 120, 2, 1000, 0},
                    Bounds{"MULTILEVEL", "sheet:48", 750, 350, 2.4, 1.3, 55, 6, 4000, 0.05},
                    Bounds{"FIELDS", "stokes:16", 320, 280, 4.7, 1.2, 100, 4, 1200, 0},
                    Bounds{"STAIR", "anisotropic:200", 40, 40, 1.5, 1.1, 36, 2, 18000, 0},
                    Bounds{"LOB", "poisson2d:200", 60, 25, 1.5, 1.3, 8, 4, 20000, 0.2},
                    Bounds{"MIC-SMW", "periodic2:100", 950, 40, 3.3, 1.3, 1900, 4, 20, 0.02},
                    Bounds{"IULBF", "convection2:60", 10, 30, 5.8, 1.1, 640, 2, 10, 0},
                    Bounds{"MULTISPLITTING", "convection2:60", 3000, 130, 4, 1.1, 580, 2, 25, 0}));

TEST(Census, SeesLaunchesWidthsCopiesAndFences) {
  const Census census = Census::of([] {
    const auto x = zeros<double, DefaultDevice>("test", 100);
    forEachOnHost("a loop of the set-up", {0, 7}, [](int /*i*/) {});
    EXPECT_EQ(mirrorIn<Kokkos::HostSpace>(x)(99), 0);
    const Stopwatch fences;
  });
  ASSERT_EQ(census.numLaunches(), 1);
  EXPECT_EQ(census.launches[0].label, "Bathmos::fill");
  EXPECT_EQ(census.launches[0].width, 100);
  EXPECT_EQ(census.fences, runsOnHost<DefaultDevice> ? 0 : 2);
  EXPECT_EQ(census.bytesToHost, runsOnHost<DefaultDevice> ? 0 : 800);
}

#ifdef BATHMOS_DEVICE_MODE
TEST(Census, TheHostCannotReadTheMockDevice) {
  GTEST_FLAG_SET(death_test_style, "fast");
  const auto x = allocate<double, DefaultDevice>("test", 1);
  EXPECT_TRUE(std::isnan(entryOf(x, 0)));
  if (!MockMemory::isGuarded()) GTEST_SKIP() << "this CPU has no protection keys";
  EXPECT_DEATH(std::cerr << x(0), "");
}

TEST(Census, TheChecksOfMemoryAskTheDevice) {
  const auto A = matrixOf(galleryProblem("poisson2d:100"), world());
  const std::size_t before = MockMemory::setCapacity(2000000);
  const std::string message =
      messageOf<SetupError>([&] { Factory::create<RowMatrix>("MULTILEVEL", A)->compute(); });
  MockMemory::setCapacity(before);
  EXPECT_THAT(message, testing::HasSubstr("free on the device"));
}
#endif

}  // namespace

}  // namespace Bathmos::Testing
