#include <Bathmos_Symmetry.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Seeded.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace Bathmos::Details {

template <class Scalar>
double asymmetryOf(const HostRows<Scalar>& rows, const Distribution& distribution,
                   const RowSizes& sizes) {
  const int rank = distribution.comm->getRank();
  auto x = longVector<float>(rows.numColumns);
  for (int row = 0; row < rows.numRows; ++row) {
    x[row] = static_cast<float>(1 + seededUniform(row, rank));
  }
  const auto ghosts = distribution.halo->atGhosts<float>([&](int row) { return x[row]; });
  std::copy(ghosts.begin(), ghosts.end(), x.begin() + rows.numRows);

  auto difference = longVector<double>(rows.numColumns);

  for (int row = 0; row < rows.numRows; ++row) {
    const double own = x[row];
    double product = 0;

    rows.forEachEntry(row, [&](int column, double value) {
      const double coupling = column == row ? 0 : value;
      product += coupling * x[column];
      difference[column] -= coupling * own;
    });
    difference[row] += product;
  }
  distribution.halo->addToOwners(difference);
  double worst = 0;
  for (int row = 0; row < rows.numRows; ++row) {
    if (!(std::abs(difference[row]) <= worst * sizes.of(row)))
      worst = std::min(HUGE_VAL, std::abs(difference[row]) / sizes.of(row));
  }
  return maxOverRanks(*distribution.comm, worst);
}

#define BATHMOS_INSTANTIATE(Scalar) \
  template double asymmetryOf(const HostRows<Scalar>&, const Distribution&, const RowSizes&);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
