#include <Bathmos_Symmetry.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Seeded.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace Bathmos::Details {

template <class Scalar>
bool isSymmetric(const HostRows<Scalar>& rows, const Distribution& distribution) {
  constexpr double tolerance = 500 * std::numeric_limits<Scalar>::epsilon();
  const int rank = distribution.comm->getRank();
  auto x = longVector<float>(rows.numColumns);
  for (int row = 0; row < rows.numRows; ++row) {
    x[row] = static_cast<float>(1 + seededUniform(row, rank));
  }
  const auto ghosts = distribution.halo->atGhosts<float>([&](int row) { return x[row]; });
  std::copy(ghosts.begin(), ghosts.end(), x.begin() + rows.numRows);

  auto difference = longVector<double>(rows.numColumns);
  auto size = longVector<double>(rows.numRows);
  for (int row = 0; row < rows.numRows; ++row) {
    const double own = x[row];
    double product = 0;
    double sum = 0;
    rows.forEachEntry(row, [&](int column, double value) {
      product += value * x[column];
      sum += std::abs(value);
      difference[column] -= value * own;
    });
    difference[row] += product;
    size[row] = sum;
  }
  distribution.halo->addToOwners(difference);
  const auto small = [](double scale, double error) {
    return std::abs(error) <= tolerance * scale;
  };
  return onEveryRank(*distribution.comm,
                     std::equal(size.begin(), size.end(), difference.begin(), small));
}

#define BATHMOS_INSTANTIATE(Scalar) \
  template bool isSymmetric(const HostRows<Scalar>&, const Distribution&);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
