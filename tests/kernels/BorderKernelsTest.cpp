// The kernels on vectors and on thin matrices, against results worked out in the test.

#include "Vectors.hpp"

#include <Bathmos_BlockColumns.hpp>
#include <Bathmos_BorderVectors.hpp>
#include <Bathmos_CutEntries.hpp>
#include <Bathmos_Runs.hpp>

namespace Bathmos::Details {
namespace {

template <class Scalar>
using BorderKernels = OnVectors<Scalar>;
TYPED_TEST_SUITE(BorderKernels, Scalars, );

TYPED_TEST(BorderKernels, VectorOperations) {
  using Kernels = VectorKernels<TypeParam, Device>;
  const auto x = this->onDevice({1, 2, 3});
  const auto y = this->poisoned(3);
  Kernels::combine({0, 3}, y, {2, x}, {0, y}, {1, x});
  this->expectNear(onHost(y), {3, 6, 9});
  EXPECT_EQ(Kernels::dot({1, 3}, x, y), 39);
  Kernels::scale(x, y, y);
  this->expectNear(onHost(y), {3, 12, 27});
  Kernels::clearFinished(this->indices({1, 0, 1}), this->indices({2, 3}).data(), 2, y);
  this->expectNear(onHost(y), {3, 0, 27});
  Kernels::gather(this->indices({2, -1, 0}), x, y);
  this->expectNear(onHost(y), {3, 0, 1});
  Kernels::scatter(this->indices({1, 2, 0}), x, y);
  this->expectNear(onHost(y), {3, 1, 2});
}

TYPED_TEST(BorderKernels, EachGroupOfRowsHasItsOwnCoefficient) {
  const Runs<TypeParam, Device> runs({1, 1, -1, 0, 1}, 3);
  const auto x = this->onDevice({1, 2, 3, 4, 5});
  const auto y = this->onDevice({1, 1, 1, 1, 2});
  this->expectNear(runs.dots(x, y), {4, 13, 0});
  runs.subtract(y, {2, -1, 7}, x);
  this->expectNear(onHost(y), {2, 3, 1, -7, 7});
}

// Z has the columns (0, 1, 0, 2) and (0, 3, 0, 4) in one block, and (5, 0, 0, 0) in another.
TYPED_TEST(BorderKernels, ProductsWithAThinMatrix) {
  const BorderVectors<TypeParam, Device> Z{
      this->indices({0, 1, 2}),
      toDevice<Device>("shapes", std::vector<BorderShape>{{0, 0, 2, 0, 2}, {4, 2, 1, 2, 1}}),
      this->indices({1, 3, 0}), this->onDevice({1, 2, 3, 4, 5})};
  const auto x = this->onDevice({1, 2, 3, 4});
  const auto t = this->poisoned(3);
  Z.project({0, 2}, x, t);
  this->expectNear(onHost(t), {10, 22, 5});
  Z.subtract({0, 2}, t, x);
  this->expectNear(onHost(x), {-24, -74, 3, -104});
}

// B has the rows (0, 0, 1, 2), (0, 0, 0, 0) and (3, 0, 0, 4), each in a seat of its own.
TYPED_TEST(BorderKernels, ProductsWithTheCut) {
  const CutEntries<TypeParam, Device> B{
      toDevice<Device>("first", std::vector<std::size_t>{0, 2, 2, 4}), this->indices({0, 0, 2, 2}),
      this->indices({2, 3, 0, 3}), this->onDevice({1, 2, 3, 4})};
  const auto x = this->onDevice({1, 2, 3, 4});
  const auto y = this->onDevice({1, 1, 1, 1});
  B.subtract(x, y);
  this->expectNear(onHost(y), {-10, 1, -18, 1});
  B.subtractTransposed(x, y);
  this->expectNear(onHost(y), {-19, 1, -19, -13});
}

TYPED_TEST(BorderKernels, ColumnsAreSelectedAndRecorded) {
  const BlockColumns<TypeParam, Device> columns{this->indices({0, 2, 3}), {}, {}};
  const auto firstEntry = toDevice<Device>("first", std::vector<std::size_t>{0, 4, 5});
  const auto squares = this->poisoned(5);
  const auto c = this->poisoned(3);
  for (const int j : {0, 1}) {
    columns.select({0, 2}, j, 7 + j, c);
    columns.recordSquare({0, 2}, j, c, firstEntry, squares);
  }
  this->expectNear(onHost(squares), {7, 0, 0, 8, 7});
}

// Block k has the rows 2k and 2k + 1, and k % 3 columns.
TYPED_TEST(BorderKernels, KeptColumnsAreSubtracted) {
  using Lanes = DefaultLanes<TypeParam, Device>;
  constexpr int n = 2 * Lanes::count;
  Blocks blocks{{0}, firstIntegers(n), std::vector<int>(Lanes::count)};
  std::vector<int> firstColumn{0};
  for (int k = 0; k < Lanes::count; ++k) {
    blocks.start.push_back(2 * k + 2);
    firstColumn.push_back(firstColumn.back() + k % 3);
  }
  const DeviceLayout<Device> layout(
      BlockLayout(blocks, std::vector<int>(Lanes::count), 1, 0, Lanes::count));
  const BlockColumns<TypeParam, Device> columns{
      this->indices(firstColumn), toDevice<Device>("first", std::vector<std::size_t>{0, 2 * n}),
      this->poisoned(2 * n)};
  const Values c = randomValues(firstColumn.back(), 9);
  const auto slots = this->poisoned(n);
  Values expected(n);
  for (const int j : {0, 1}) {
    const Values w = randomValues(n, j);
    layout.toSlots<TypeParam>(this->onDevice(w), slots);
    columns.template keep<Lanes>(layout, layout.allBatches(), j, slots);
    for (int row = 0; row < n; ++row)
      expected[row] -= j < row / 2 % 3 ? w[row] * c[firstColumn[row / 2] + j] : 0;
  }
  const auto x = this->onDevice(Values(n));
  columns.template subtractKept<Lanes>(layout, this->onDevice(c), x);
  const auto rows = this->poisoned(n);
  layout.toRows<TypeParam>(x, rows);
  this->expectNear(onHost(rows), expected);
}

}  // namespace
}  // namespace Bathmos::Details
