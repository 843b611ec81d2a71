#pragma once

#include <Bathmos_Arrays.hpp>

#include <gtest/gtest.h>

#include <cmath>
#include <random>

namespace Bathmos::Details {

using Device = DefaultDevice;
using Values = std::vector<double>;
using Scalars = testing::Types<double, float>;

inline Values randomValues(int count, unsigned seed) {
  std::mt19937 engine(seed);
  Values values(count);
  for (double& value : values) value = static_cast<double>(engine() % 2001) / 1024 - 1;
  return values;
}

template <class Scalar>
Values onHost(const Array<Scalar, Device>& array) {
  const auto host = mirrorIn<Kokkos::HostSpace>(array);
  return {host.data(), host.data() + host.size()};
}

template <class Scalar>
class OnVectors : public testing::Test {
 protected:
  static Array<Scalar, Device> onDevice(const Values& values) {
    return toDeviceAs<Scalar, Device>("values", values);
  }
  static Array<int, Device> indices(const std::vector<int>& values) {
    return toDevice<Device>("indices", values);
  }
  static Array<Scalar, Device> poisoned(int count) { return onDevice(Values(count, std::nan(""))); }

  static void expectNear(const Values& actual, const Values& expected) {
    ASSERT_EQ(actual.size(), expected.size());
    for (int k = 0; k < sizeOf(actual); ++k)
      ASSERT_NEAR(actual[k], expected[k], 200 * std::numeric_limits<Scalar>::epsilon()) << k;
  }
};

}  // namespace Bathmos::Details
