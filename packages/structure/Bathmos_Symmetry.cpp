#include <Bathmos_Symmetry.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Seeded.hpp>
#include <Bathmos_Strength.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace Bathmos::Details {

template <class Scalar>
double asymmetryOf(const HostRows<Scalar>& rows, const Distribution& distribution,
                   const RowSizes& sizes) {
  const int rank = distribution.comm->getRank();
  auto x = longVector<float>(rows.numColumns);
  forEachOnHost("Bathmos::random vector", {0, rows.numRows},
                [&](int row) { x[row] = static_cast<float>(1 + seededUniform(row, rank)); });
  const auto ghosts = distribution.halo->atGhosts<float>([&](int row) { return x[row]; });
  std::copy(ghosts.begin(), ghosts.end(), x.begin() + rows.numRows);

  const auto differenceOf = [&](Range share) {
    auto sums = longVector<double>(rows.numColumns);
    for (int row = share.begin; row < share.end; ++row) {
      const double own = x[row];
      double product = 0;
      rows.forEachEntry(row, [&](int column, double value) {
        const double coupling = column == row ? 0 : value;
        product += coupling * x[column];
        sums[column] -= coupling * own;
      });
      sums[row] += product;
    }
    return sums;
  };
  auto parts = resultsOfShares("Bathmos::asymmetry", {0, rows.numRows}, differenceOf,
                               fewestWithLongScratch(rows.numRows));
  std::vector<double>& difference = parts[0];
  for (int k = 1; k < sizeOf(parts); ++k)
    forEachOnHost("Bathmos::sum of shares", {0, rows.numColumns},
                  [&](int column) { difference[column] += parts[k][column]; });
  distribution.halo->addToOwners(difference);
  double worst = 0;
  for (int row = 0; row < rows.numRows; ++row) {
    if (!(std::abs(difference[row]) <= worst * sizes.of(row)))
      worst = std::min(HUGE_VAL, std::abs(difference[row]) / sizes.of(row));
  }
  return maxOverRanks(*distribution.comm, worst);
}

template <class Scalar>
double skewnessOf(const HostRows<Scalar>& rows, const Comm& comm) {
  constexpr int everyFewRows = 8;
  const std::vector<int> sample = sampleOfRows(graphOf(rows));
  std::vector<double> sums(2);
  for (int k = 0; k < sizeOf(sample); k += everyFewRows) {
    double difference = 0;
    double size = 0;
    rows.forEachEntry(sample[k], [&](int column, double value) {
      if (column == sample[k] || column >= rows.numRows) return;
      const double mirror = entryAt(rows, column, sample[k]);
      difference += std::abs(value - mirror);
      size += std::abs(value) + std::abs(mirror);
    });
    sums[0] += size > 0 ? difference / size : 0;
    sums[1] += 1;
  }
  sumOverRanks(comm, sums);
  return sums[0] / std::max(sums[1], 1.0);
}

#define BATHMOS_INSTANTIATE(Scalar)                                 \
  template double skewnessOf(const HostRows<Scalar>&, const Comm&); \
  template double asymmetryOf(const HostRows<Scalar>&, const Distribution&, const RowSizes&);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
