#include <Bathmos_BandFactors.hpp>
#include <Bathmos_Couplings.hpp>

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <random>

namespace Bathmos::Details {
namespace {

using Device = Kokkos::DefaultExecutionSpace::device_type;
constexpr int numPhases = 3;

/// Band blocks of many shapes on shuffled rows, with couplings between them. Results are checked by
/// multiplying back with these entries.
struct Sample {
  Sample(int numBlocks, int widestBand, bool symmetric) {
    for (int block = 0; block < numBlocks; ++block) {
      const int size = 1 + draw(2 * widestBand + 20);
      blocks.start.push_back(blocks.start.back() + size);
      blocks.band.push_back(std::min(block == 0 ? widestBand : draw(widestBand + 1), size - 1));
      phase.push_back(draw(numPhases));
    }
    blocks.rows.resize(blocks.start.back());
    std::iota(blocks.rows.begin(), blocks.rows.end(), 0);
    std::shuffle(blocks.rows.begin(), blocks.rows.end(), engine);
    blockOf = blocks.membership();
    entries.resize(numRows());
    for (int k = 0; k < numRows(); ++k) fillRow(k, symmetric);
  }

  int numRows() const { return sizeOf(blocks.rows); }
  int draw(int bound) { return static_cast<int>(engine() % bound); }
  double value() { return draw(2001) / 1024.0 - 1; }

  void fillRow(int k, bool symmetric) {
    const int row = blocks.rows[k];
    const int block = blockOf[row];
    entries[row][row] = 2 * blocks.band[block] + 2 + value();
    for (int j = std::max(blocks.start[block], k - blocks.band[block]); j < k; ++j) {
      const double below = entries[row][blocks.rows[j]] = value();
      entries[blocks.rows[j]][row] = symmetric ? below : value();
    }
    for (int count = draw(4); count > 0; --count) {
      if (const int column = draw(numRows()); blockOf[column] != block)
        entries[row][column] = value();
    }
  }

  template <class Scalar>
  SparseRows<Scalar, Device> compress() {
    start = {0};
    columns.clear();
    std::vector<Scalar> values;
    for (const auto& row : entries) {
      for (const auto& [column, entry] : row) {
        columns.push_back(column);
        values.push_back(static_cast<Scalar>(entry));
      }
      start.push_back(columns.size());
    }
    return {numRows(), numRows(), toDevice<Device>("starts", start),
            toDevice<Device>("columns", columns), toDevice<Device>("values", values)};
  }

  /// The product with the entries that `keep` selects, or with their transpose.
  template <class Keep>
  std::vector<double> times(const std::vector<double>& x, const Keep& keep,
                            bool transpose = false) const {
    std::vector<double> y(numRows());
    for (int row = 0; row < numRows(); ++row) {
      for (const auto& [column, entry] : entries[row]) {
        if (!keep(blockOf[row], blockOf[column])) continue;
        y[transpose ? column : row] += entry * x[transpose ? row : column];
      }
    }
    return y;
  }

  std::mt19937 engine{42};
  Blocks blocks;
  std::vector<int> phase;
  std::vector<int> blockOf;
  std::vector<std::map<int, double>> entries;
  std::vector<std::size_t> start;
  std::vector<int> columns;
};

template <class Lanes, class Stored = typename Lanes::Scalar>
struct Harness {
  using Scalar = typename Lanes::Scalar;
  using Vector = Array<Scalar, Device>;

  explicit Harness(Sample& sample)
      : rows(sample.compress<Scalar>()),
        layout(sample.blocks, sample.phase, numPhases, 0, Lanes::count),
        bands(layout),
        couplings({{sample.numRows(), sample.numRows(), sample.start.data(), sample.columns.data()},
                   layout,
                   {}},
                  layout, {}),
        b(sample.numRows()),
        x("x", layout.numSlots()) {
    std::vector<Scalar> inSlots(layout.numSlots());
    for (int row = 0; row < sample.numRows(); ++row) {
      inSlots[layout.slotOfColumn[row]] = static_cast<Scalar>(b[row] = sample.value());
    }
    rightHandSide = toDevice<Device>("b", inSlots);
    couplings.load(rows, bands.layout());
    Kokkos::deep_copy(x, std::numeric_limits<Scalar>::quiet_NaN());
  }

  void solve(Range batches, CouplingSources<Scalar> sources, bool transpose = false) const {
    bands.solve(batches, couplings.subtractedFrom(1, rightHandSide.data(), sources), x, transpose);
  }

  std::vector<double> solution() const {
    const auto host = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), x);
    std::vector<double> inRows;
    inRows.reserve(layout.slotOfColumn.size());
    for (const int slot : layout.slotOfColumn) inRows.push_back(host(slot));
    return inRows;
  }

  void expectRightHandSide(const std::vector<double>& product) const {
    double error = 0;
    for (std::size_t row = 0; row < b.size(); ++row) error += std::abs(product[row] - b[row]);
    EXPECT_LT(error / static_cast<double>(b.size()), 20 * std::numeric_limits<Stored>::epsilon());
  }

  SparseRows<Scalar, Device> rows;
  BlockLayout layout;
  BandFactors<Scalar, Device, Lanes, Stored> bands;
  Couplings<Scalar, Device, Lanes> couplings;
  std::vector<double> b;
  Vector rightHandSide;
  Vector x;
};

template <class Lanes>
class BandKernels : public testing::Test {};
using AllLanes = testing::Types<DefaultLanes<double, Device>, DefaultLanes<float, Device>,
                                ThreadLanes<double, 1>, ThreadLanes<double, 32>>;
TYPED_TEST_SUITE(BandKernels, AllLanes, );

TYPED_TEST(BandKernels, SolveWithBlocksOfAnyBandAndTheirTransposes) {
  for (const int band : {0, 1, 2, 7, 64}) {
    for (const bool symmetric : {false, true}) {
      SCOPED_TRACE(testing::Message() << "band " << band << ", symmetric " << symmetric);
      Sample sample(45, band, symmetric);
      Harness<TypeParam> harness(sample);
      const PivotReport pivots = harness.bands.factor(harness.rows, symmetric);
      EXPECT_FALSE(pivots.failedRow);
      EXPECT_TRUE(pivots.allPositive);
      for (const bool transpose : {false, true}) {
        harness.solve(harness.bands.layout().allBatches(), {}, transpose);
        harness.expectRightHandSide(sample.times(harness.solution(), std::equal_to<>(), transpose));
      }
    }
  }
}

TYPED_TEST(BandKernels, FactorsMayBeStoredAsFloats) {
  for (const bool symmetric : {false, true}) {
    Sample sample(45, 21, symmetric);
    Harness<TypeParam, float> harness(sample);
    EXPECT_FALSE(harness.bands.factor(harness.rows, symmetric).failedRow);
    harness.solve(harness.bands.layout().allBatches(), {});
    harness.expectRightHandSide(sample.times(harness.solution(), std::equal_to<>()));
  }
}

TYPED_TEST(BandKernels, FusedCouplingsSolveWithAStairMatrix) {
  for (const bool ascending : {true, false}) {
    Sample sample(70, 3, false);
    Harness<TypeParam> harness(sample);
    harness.bands.factor(harness.rows, false);
    CouplingSources<typename TypeParam::Scalar> sources{};
    sources.ofSide[ascending ? earlierPhase : laterPhase] = harness.x.data();
    for (int k = 0; k < numPhases; ++k) {
      harness.solve(harness.layout.batchesOfPhase[ascending ? k : numPhases - 1 - k], sources);
    }
    harness.expectRightHandSide(sample.times(harness.solution(), [&](int own, int other) {
      const int step = sample.phase[own] - sample.phase[other];
      return own == other || (ascending ? step > 0 : step < 0);
    }));
  }
}

TYPED_TEST(BandKernels, ReportTheRowOfAFailedPivotAndNegativeOnes) {
  const auto pivotsWith = [](double diagonal, int& row) {
    Sample sample(20, 2, false);
    row = sample.blocks.rows[sample.blocks.start[11]];
    sample.entries[row][row] = diagonal;
    Harness<TypeParam> harness(sample);
    return harness.bands.factor(harness.rows, false);
  };
  int row = 0;
  for (const double bad : {0.0, std::nan(""), HUGE_VAL}) {
    const PivotReport pivots = pivotsWith(bad, row);
    EXPECT_EQ(pivots.failedRow, row);
  }
  EXPECT_FALSE(pivotsWith(-5, row).failedRow);
  EXPECT_FALSE(pivotsWith(-5, row).allPositive);
}

}  // namespace
}  // namespace Bathmos::Details
