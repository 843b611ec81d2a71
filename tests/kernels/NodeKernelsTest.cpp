// The references are plain loops over single entries.

#include "Vectors.hpp"

#include <Bathmos_AggregateKernels.hpp>
#include <Bathmos_NodeBlocks.hpp>
#include <Bathmos_PivotBlock.hpp>
#include <Bathmos_TwinRows.hpp>

namespace Bathmos::Details {
namespace {

constexpr int numNodes = 30;
constexpr std::array sizes{1, 2, 3, 4, 5, 6, 7, 19};

/// A strict lower triangle, in blocks and in single rows.
template <class Stored>
struct Triangle {
  explicit Triangle(int size) : pattern(numNodes), rows(numNodes * size) {
    for (int node = 0; node < numNodes; pattern.closeRow(), ++node) {
      for (int other = node - 1; other >= 0; other -= 7) pattern.add(other, 0);
    }
    blocks = NodeBlocks<Stored, Kokkos::HostSpace>::on(pattern, size);
    const Values values = randomValues(sizeOf(pattern.column) * size * size, size);
    for (int row = 0; row < numNodes * size; rows.closeRow(), ++row) {
      for (std::size_t k = pattern.start[row / size]; k < pattern.start[row / size + 1]; ++k) {
        for (int j = 0; j < size; ++j) {
          const std::size_t at = (k * size + j) * size + row % size;
          blocks.value(at) = static_cast<Stored>(values[at] / 32);
          rows.add(pattern.column[k] * size + j, values[at] / 32);
        }
      }
    }
  }

  Values times(const Values& x, bool transpose = false) const {
    Values y(x.size());
    for (int i = 0; i < sizeOf(x); ++i)
      rows.forEachEntry(
          i, [&](int j, double value) { y[transpose ? j : i] += value * x[transpose ? i : j]; });
    return y;
  }

  SparseMatrix<char> pattern;
  SparseMatrix<double> rows;
  NodeBlocks<Stored, Kokkos::HostSpace> blocks;
};

template <class Scalar>
class NodeKernels : public OnVectors<Scalar> {};
TYPED_TEST_SUITE(NodeKernels, Scalars, );

TYPED_TEST(NodeKernels, BlocksAndTheirTransposeMultiply) {
  for (const int size : sizes) {
    const Triangle<float> T(size);
    const Values x = randomValues(numNodes * size, 1);
    for (const bool transpose : {false, true}) {
      const auto y = this->poisoned(sizeOf(x));
      const auto blocks = (transpose ? T.blocks.transposed() : T.blocks).in<Device>();
      blocks.multiply(this->onDevice(x).data(), y.data());
      this->expectNear(onHost(y), T.times(x, transpose));
    }
  }
}

TYPED_TEST(NodeKernels, ASubstitutionSolvesForTheDiagonalTimesB) {
  for (const int size : sizes) {
    const Triangle<TypeParam> T(size);
    const Values b = randomValues(numNodes * size, 1);
    const Values D = randomValues(sizeOf(b) * size + beyondBlocks, 2);
    const auto x = this->poisoned(sizeOf(b));
    const Sweep<Device> sweep(T.pattern.graph(), true, {0, numNodes}, defaultSweep<Device>);
    T.blocks.template in<Device>().substitute(sweep, x.data(), this->onDevice(D).data(),
                                              this->onDevice(b).data());
    Values image = onHost(x);
    const Values lower = T.times(image);
    Values expected(b.size());
    for (int i = 0; i < sizeOf(b); ++i) {
      image[i] += lower[i];
      for (int j = i - i % size; j < i - i % size + size; ++j)
        expected[i] += D[j * size + i % size] * b[j];
    }
    this->expectNear(image, expected);
  }
}

TYPED_TEST(NodeKernels, TwinRowsMultiplyOnTheHostIfThereAreAny) {
  for (const int size : sizes) {
    const Triangle<float> T(size);
    const auto compact = T.rows.copyTo<TypeParam, Device>("rows");
    TwinRows<TypeParam, Device> twins({compact.numRows, compact.numColumns,
                                       toDevice<Device>("starts", T.rows.start), compact.column,
                                       compact.value});
    const Values x = randomValues(numNodes * size, 1);
    const auto y = this->poisoned(sizeOf(x));
    const bool multiplies = twins.multiply(this->onDevice(x).data(), y.data());
    EXPECT_EQ(multiplies, runsOnHost<Device> && size > 1);
    if (multiplies) this->expectNear(onHost(y), T.times(x));
  }
}

TYPED_TEST(NodeKernels, ABlockIsInvertedWithPivots) {
  const BlockShape<TypeParam, 0, true> shape{3};
  BlockInverter<TypeParam> inverter(3);
  std::vector<TypeParam> block{0, 2, 0, 0, 1, 4, 8, 0, 0};
  std::vector<TypeParam> inverse(9);
  EXPECT_EQ(inverter.invert(shape, block.data(), block.data(), 3, inverse.data()), -1);
  this->expectNear({inverse.begin(), inverse.end()}, {0, 0, 0.125, 0.5, 0, 0, -0.125, 0.25, 0});
  EXPECT_EQ(std::abs(inverter.determinant()), 64);
  block[6] = 0;
  EXPECT_EQ(inverter.invert(shape, block.data(), block.data(), 3, inverse.data()), 0);
}

TYPED_TEST(NodeKernels, AggregatesSumAndSpread) {
  using Kernels = AggregateKernels<TypeParam, Device>;
  const auto x = this->onDevice({1, 2, 3, 4, 5});
  const auto weights = this->onDevice({1, 10, 1, 10, 2});
  const auto sums = this->poisoned(4);
  Kernels::sum(this->indices({0, 2, 3}), this->indices({4, -1, 0, 1, 2, 3}), 2, x.data(),
               weights.data(), x.data(), sums);
  this->expectNear(onHost(sums), {10, 18, 0, 36});
  const auto y = this->poisoned(5);
  Kernels::addAt(this->indices({0, 1, 2, -1, 0}), sums.data(), -1, weights.data(), x.data(),
                 y.data());
  this->expectNear(onHost(y), {-9, -178, 3, 4, -15});
}

}  // namespace
}  // namespace Bathmos::Details
