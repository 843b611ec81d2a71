// Results are checked by multiplying back, on the host.

#include "Vectors.hpp"

#include <Bathmos_PointStair.hpp>
#include <Bathmos_SliceWriter.hpp>
#include <Bathmos_VectorKernels.hpp>

namespace Bathmos::Details {
namespace {

/// Three phases of two slices each, with rows of uneven lengths.
template <class Scalar>
class PointKernels : public OnVectors<Scalar> {
 protected:
  using Lanes = DefaultLanes<Scalar, Device>;
  static constexpr int phase = 2 * Lanes::count;
  static constexpr int n = 3 * phase;

  /// Off the diagonal, which is 4.
  static double entry(int i, int j) {
    return i / phase != j / phase && (3 * i + 5 * j) % (11 + i % 7) == 0
               ? 0.1 + 0.03 * ((i + 2 * j) % 5)
               : 0;
  }

  /// Within a phase, rows that differ in the last bit are coupled.
  static double entryWithin(int i, int j) { return (i ^ 1) == j ? -1 - i % 2 : 0; }

  static SlicedRows<Lanes, Device> triangle(bool lower) {
    return sliced([&](int i, int j) { return (j < i) == lower ? entry(i, j) : 0; });
  }

  template <class EntryAt>
  static SlicedRows<Lanes, Device> sliced(const EntryAt& entryAt) {
    const auto holds = [&](int i, int j) { return entryAt(i, j) != 0; };
    const SliceWriter<Lanes> writer(n, [&](int i) {
      int length = 0;
      for (int j = 0; j < n; ++j) length += holds(i, j) ? 1 : 0;
      return length;
    });
    for (int i = 0; i < n; ++i) {
      auto cursor = writer.open(i);
      for (int j = 0; j < n; ++j) {
        if (holds(i, j)) cursor.add(j, entryAt(i, j));
      }
    }
    return writer.template finish<Device>();
  }

  /// (D + L) x + U y, or with the transposes of L and U.
  static Values product(const Values& x, const Values& y, bool transpose = false) {
    Values result(n);
    for (int i = 0; i < n; ++i) {
      result[i] += 4 * x[i];
      for (int j = 0; j < n; ++j)
        result[transpose ? j : i] += entry(i, j) * (j < i ? x : y)[transpose ? i : j];
    }
    return result;
  }

  const PointStair<Lanes, Device> A{triangle(true),
                                    triangle(false),
                                    {},
                                    this->onDevice(Values(n, 4)),
                                    this->onDevice(Values(n, 0.25)),
                                    {{{0, phase}}, {{phase, 2 * phase}}, {{2 * phase, n}}}};
  const Values b = randomValues(n, 1);
  const Values zero = Values(n);
};

TYPED_TEST_SUITE(PointKernels, Scalars, );

TYPED_TEST(PointKernels, TheSweepsSolveWithTheirTriangles) {
  const auto x = this->poisoned(this->n);
  this->A.ascend(this->onDevice(this->b), x);
  const Values first = onHost(x);
  this->expectNear(this->product(first, this->zero), this->b);
  this->A.descend(this->onDevice(this->b), x, this->poisoned(this->n));
  Values swept = this->product(first, onHost(x));
  for (int i = 0; i < this->n; ++i) swept[i] += 4 * (onHost(x)[i] - first[i]);
  this->expectNear(swept, this->b);

  const auto y = this->onDevice(this->zero);
  this->A.correctTransposed(this->onDevice(this->b), y, true);
  Values negative = onHost(y);
  for (double& value : negative) value = -value;
  this->expectNear(this->product(negative, this->zero, true), this->b);
}

TYPED_TEST(PointKernels, CouplingsWithinAPhaseTakeTheEarlierValues) {
  auto wide = this->A;
  wide.within = this->sliced(TestFixture::entryWithin);
  const auto plusWithin = [](Values sum, const Values& x, bool transpose = false) {
    for (int i = 0; i < sizeOf(x); ++i)
      sum[transpose ? i ^ 1 : i] += TestFixture::entryWithin(i, i ^ 1) * x[transpose ? i : i ^ 1];
    return sum;
  };
  const Values start = randomValues(this->n, 5);
  const auto x = this->onDevice(start);
  const auto r = this->poisoned(this->n);
  wide.findDefectOfAscent(x, r);
  this->expectNear(onHost(r), plusWithin(this->product(this->zero, start), start));
  wide.findDefect(this->onDevice(this->zero), x, r);
  this->expectNear(onHost(r), plusWithin(this->product(start, start), start));
  const auto sums = this->onDevice(this->zero);
  wide.addTransposed(x, sums);
  this->expectNear(onHost(sums), plusWithin(this->product(start, start, true), start, true));

  wide.descend(this->onDevice(this->b), x, r);
  Values swept = plusWithin(this->product(start, onHost(x)), start);
  for (int i = 0; i < this->n; ++i) swept[i] += 4 * (onHost(x)[i] - start[i]);
  this->expectNear(swept, this->b);
  EXPECT_NEAR(wide.radiusWithinPhases(), 1 + std::sqrt(2.0) / 4, 1e-3);
}

TYPED_TEST(PointKernels, ProductsAndTheirTransposes) {
  const auto x = this->onDevice(this->b);
  const auto r = this->poisoned(this->n);
  this->A.findDefect(this->onDevice(this->zero), x, r);
  this->expectNear(onHost(r), this->product(this->b, this->b));
  this->A.upper.multiply(x, r, false);
  this->expectNear(onHost(r), this->product(this->zero, this->b));
  const auto sums = this->onDevice(this->zero);
  this->A.addTransposed(x, sums);
  this->expectNear(onHost(sums), this->product(this->b, this->b, true));
}

TYPED_TEST(PointKernels, SeveralColumnsPassAsEachDoesAlone) {
  using Four = Several<TypeParam, 4>;
  const auto asFours = [](const auto& numbers) {
    return Array<Four, Device>(static_cast<Four*>(static_cast<void*>(numbers.data())),
                               numbers.size() / 4);
  };
  const Values all = randomValues(4 * this->n, 3);
  const auto B = this->onDevice(all);
  const auto X = this->poisoned(4 * this->n);
  const auto R = this->poisoned(4 * this->n);
  const auto sweep = [&](const auto& rightHandSide, const auto& x, const auto& r) {
    this->A.ascend(rightHandSide, x);
    this->A.descend(rightHandSide, x, r);
    this->A.findDefect(rightHandSide, x, r);
    this->A.upper.multiply(x, r, true);
  };
  sweep(asFours(B), asFours(X), asFours(R));
  for (int j = 0; j < 4; ++j) {
    const auto columnOf = [&](const Values& panel) {
      Values column;
      for (int i = 0; i < this->n; ++i) column.push_back(panel[4 * i + j]);
      return column;
    };
    const auto r = this->poisoned(this->n);
    sweep(this->onDevice(columnOf(all)), this->poisoned(this->n), r);
    this->expectNear(columnOf(onHost(R)), onHost(r));
  }
}

TYPED_TEST(PointKernels, AVectorHasASize) {
  EXPECT_EQ((VectorKernels<TypeParam, Device>::size(this->onDevice({3, -7}))), 10);
}

TYPED_TEST(PointKernels, RectangularBlocksMultiplyAsTheirEntries) {
  using Wide = typename TestFixture::Lanes;
  constexpr int slots = TestFixture::phase;
  for (const auto& [height, width] : {std::pair(1, 3), {2, 3}, {3, 6}, {6, 3}}) {
    const auto at = [](int slot, int size, int i) {
      return positionOfSlot(slot, size, Wide::count) + i * Wide::count;
    };
    const SliceWriter<Wide> writer(
        slots, [](int slot) { return slot % 3; }, height, width);
    const Values x = randomValues(slots * width, 2);
    Values expected(slots * height);
    for (int slot = 0; slot < slots; ++slot) {
      auto cursor = writer.open(slot);
      for (int k = 0; k < slot % 3; ++k) {
        const int other = (5 * slot + k) % slots;
        auto* const block = cursor.addBlock(at(other, width, 0), height * width);
        for (int e = 0; e < height * width; ++e) {
          block[e * Wide::count] = static_cast<TypeParam>(1 + (e + slot) % 5);
          expected[at(slot, height, e % height)] +=
              block[e * Wide::count] * x[at(other, width, e / height)];
        }
      }
    }
    const auto y = this->poisoned(slots * height);
    writer.template finish<Device>().multiply(this->onDevice(x), y, false);
    this->expectNear(onHost(y), expected);
  }
}

}  // namespace
}  // namespace Bathmos::Details
