// Results are checked by multiplying back, on the host.

#include "Vectors.hpp"

#include <Bathmos_ColumnLanes.hpp>
#include <Bathmos_ColumnLevels.hpp>
#include <Bathmos_SparseMatrix.hpp>
#include <Bathmos_SparseProducts.hpp>
#include <Bathmos_Summation.hpp>

namespace Bathmos::Details {
namespace {

const std::vector<int> blockStart{0, 40, 41, 130, 200};
constexpr int n = 200;

SparseMatrix<double> lowerTriangle(unsigned seed) {
  std::mt19937 engine(seed);
  const Values values = randomValues(3 * n, seed);
  SparseMatrix<double> T(n);
  for (int block = 0; block + 1 < sizeOf(blockStart); ++block) {
    for (int i = blockStart[block]; i < blockStart[block + 1]; ++i) {
      for (int k = 0; k < 3 && i > blockStart[block]; ++k)
        T.add(blockStart[block] + static_cast<int>(engine() % (i - blockStart[block])),
              values[3 * i + k] / 4);
      T.closeRow();
    }
  }
  return T;
}

/// (I + T) x
Values timesUnit(const SparseMatrix<double>& T, const Values& x) {
  Values y = x;
  for (int i = 0; i < n; ++i) T.forEachEntry(i, [&](int j, double value) { y[i] += value * x[j]; });
  return y;
}

template <class Scalar>
class SparseKernels : public OnVectors<Scalar> {
 protected:
  using OnVectors<Scalar>::expectNear;
  using OnVectors<Scalar>::onDevice;
  using OnVectors<Scalar>::poisoned;

  SparseFactors<Scalar, Device> factorsWith(const SparseMatrix<double>& U, SweepKind kind) const {
    Values inverses = pivots;
    for (double& value : inverses) value = 1 / value;
    return {L.copyTo<Scalar, Device>("L"),
            U.copyTo<Scalar, Device>("U"),
            onDevice(inverses),
            {L.graph(), true, blockStart, kind},
            {U.graph(), false, blockStart, kind}};
  }

  Values product(const SparseMatrix<double>& left, const SparseMatrix<double>& right,
                 Values x) const {
    x = timesUnit(right, x);
    for (int i = 0; i < n; ++i) x[i] *= pivots[i];
    return timesUnit(left, x);
  }

  template <class Lanes>
  void expectInteractions() const;

  const SparseMatrix<double> L = lowerTriangle(1);
  const Values b = randomValues(n, 2);
  const Values pivots = [] {
    Values values = randomValues(n, 3);
    for (double& value : values) value += 2;
    return values;
  }();
};

TYPED_TEST_SUITE(SparseKernels, Scalars, );

TYPED_TEST(SparseKernels, TheSolveInvertsTheFactorsByBlocksAndByLevels) {
  const auto U = transposed(lowerTriangle(4).rows());
  for (const SweepKind kind : {SweepKind::blocks, SweepKind::levels}) {
    const auto factors = this->factorsWith(U, kind);
    const auto x = this->poisoned(n);
    factors.solve(this->onDevice(this->b), x, false);
    this->expectNear(this->product(this->L, U, onHost(x)), this->b);
    const auto y = this->onDevice(this->b);
    factors.solve(y, y, true);
    this->expectNear(this->product(transposed(U.rows()), transposed(this->L.rows()), onHost(y)),
                     this->b);
  }
}

TYPED_TEST(SparseKernels, ProductsAndTheirTransposes) {
  using Products = SparseProducts<TypeParam, Device>;
  const auto T = this->L.template copyTo<TypeParam, Device>("L");
  const auto x = this->onDevice(this->b);
  const auto y = this->poisoned(n);
  Products::multiply(T, 1, x, y, {1, x});
  this->expectNear(onHost(y), timesUnit(this->L, this->b));
  const auto z = this->poisoned(n);
  Products::multiplyTransposed(T, 1, x, z, {1, x});
  this->expectNear(onHost(z), timesUnit(transposed(this->L.rows()), this->b));
}

TYPED_TEST(SparseKernels, ASummationAddsEveryTerm) {
  const auto to = this->onDevice({10, 20, 30});
  Summation<Device>({{2, 0}, {0, 1}, {2, 2}, {2, 1}})
      .add(this->onDevice({1, 2, 4}).data(), to.data());
  this->expectNear(onHost(to), {12, 20, 37});
}

// Column j of block k is e_i - e_{i+1} / 2, for i running backwards through the block in steps
// of 2.
template <class Scalar>
template <class Lanes>
void SparseKernels<Scalar>::expectInteractions() const {
  const auto factors = factorsWith(transposed(L.rows()), SweepKind::blocks);
  std::vector<int> firstColumn{0};
  std::vector<std::size_t> firstEntry{0};
  std::vector<BorderShape> shapes;
  std::vector<int> slots;
  Values expected;
  for (int block = 0; block + 1 < sizeOf(blockStart); ++block) {
    for (int i = blockStart[block + 1] - 2; i >= blockStart[block]; i -= 2) {
      shapes.push_back({0, sizeOf(slots), 2, sizeOf(shapes), 1});
      slots.insert(slots.end(), {i, i + 1});
      Values z(n);
      z[i] = 1;
      z[i + 1] = -0.5;
      const auto solved = onDevice(z);
      factors.solve(solved, solved, false);
      const Values x = onHost(solved);
      for (int k = blockStart[block + 1] - 2; k >= blockStart[block]; k -= 2)
        expected.push_back(x[k] - x[k + 1] / 2);
    }
    firstColumn.push_back(sizeOf(shapes));
    firstEntry.push_back(expected.size());
  }
  const auto first = toDevice<Device>("first", firstColumn);
  const BorderVectors<Scalar, Device> Z{first, toDevice<Device>("shapes", shapes),
                                        toDevice<Device>("slots", slots), onDevice({1, -0.5})};
  const auto squares = poisoned(sizeOf(expected));
  ColumnLanes<Scalar, Device, Lanes>{factors.lower,
                                     factors.upper,
                                     factors.inversePivots,
                                     factors.forward.blockStart(),
                                     Z,
                                     first,
                                     toDevice<Device>("entries", firstEntry),
                                     squares}
      .run(44);
  expectNear(onHost(squares), expected);
  const auto byLevels = poisoned(sizeOf(expected));
  ColumnLevels<Scalar, Device>{Z, sizeOf(shapes), first, toDevice<Device>("entries", firstEntry),
                               byLevels}
      .run(factorsWith(transposed(L.rows()), SweepKind::levels), 44, 1.0 * Lanes::count * n);
  expectNear(onHost(byLevels), expected);
}

TYPED_TEST(SparseKernels, ColumnLanesEqualOneSolveForEachColumn) {
  this->template expectInteractions<DefaultLanes<TypeParam, Device>>();
  this->template expectInteractions<ThreadLanes<TypeParam, 32>>();
}

}  // namespace
}  // namespace Bathmos::Details
