#include <Bathmos_RowSizes.hpp>

#include <Bathmos_Instantiation.hpp>

#include <algorithm>
#include <cmath>

namespace Bathmos::Details {

template <class Scalar>
RowSizes sizesOf(const HostRows<Scalar>& rows, const Comm& comm) {
  RowSizes sizes{longVector<double>(rows.numRows), longVector<double>(rows.numRows)};
  forEachOnHost("Bathmos::sizes of rows", {0, rows.numRows}, [&](int row) {
    double diagonal = 0;
    double others = 0;
    rows.forEachEntry(row, [&](int column, double value) {
      diagonal += column == row ? value : 0;
      others += column == row ? 0 : std::abs(value);
    });
    sizes.diagonal[row] = diagonal;
    sizes.others[row] = others;
  });
  int notFinite = 0;
  int zero = 0;
  int negative = 0;
  int positive = 0;
  int lone = 0;
  double bound = 0;
  double largest = 0;
#pragma omp simd reduction(|                                            \
                           : notFinite, zero, negative, positive, lone) \
    reduction(max                                                       \
              : bound, largest)
  for (int row = 0; row < rows.numRows; ++row) {
    const double diagonal = sizes.diagonal[row];
    const double size = std::abs(diagonal);
    notFinite |= static_cast<int>(!(size + sizes.others[row] < HUGE_VAL));
    zero |= static_cast<int>(diagonal == 0);
    negative |= static_cast<int>(diagonal < 0);
    positive |= static_cast<int>(diagonal > 0);
    lone |= static_cast<int>(leastPenalty * sizes.others[row] <= size);
    largest = std::max(largest, size);
    bound = std::max(bound, sizes.others[row] / (size == 0 ? HUGE_VAL : size));
  }
  std::vector<int> any{notFinite, zero, negative, positive, lone};
  maxOverRanks(comm, any);
  sizes.finite = any[0] == 0;
  sizes.anyZeroDiagonal = any[1] != 0;
  sizes.anyNegativeDiagonal = any[2] != 0;
  sizes.anyPositiveDiagonal = any[3] != 0;
  sizes.anyLoneDiagonal = any[4] != 0;
  sizes.jacobiBound = 1 + maxOverRanks(comm, bound);
  sizes.largestDiagonal = maxOverRanks(comm, largest);
  return sizes;
}

#define BATHMOS_INSTANTIATE(Scalar) template RowSizes sizesOf(const HostRows<Scalar>&, const Comm&);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
