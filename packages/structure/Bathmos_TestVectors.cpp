#include <Bathmos_TestVectors.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Seeded.hpp>
#include <Bathmos_Threads.hpp>

namespace Bathmos::Details {
namespace {

/// The ghosts lag behind, so a diagonal that they outweigh is raised (Baker, Falgout, Kolev and
/// Yang).
template <class Scalar>
std::vector<double> inversesOfDiagonal(const HostRows<Scalar>& A, const RowSizes& sizes) {
  std::vector<double> inverses(A.numRows);
  for (int row = 0; row < A.numRows; ++row) {
    double outside = 0;
    A.forEachEntry(row, [&](int column, double value) {
      outside += column < A.numRows ? 0 : std::abs(value);
    });
    const double diagonal = sizes.diagonal[row];
    inverses[row] = diagonal == 0 ? 0 : 1 / (diagonal + std::copysign(outside / 2, diagonal));
  }
  return inverses;
}

}  // namespace

template <class Scalar>
std::vector<Samples> testVectors(const HostRows<Scalar>& A, const Distribution& where,
                                 const RowSizes& sizes, int sweeps) {
  const int n = A.numRows;
  auto V = longVector<Samples>(A.numColumns);
  forEachOnHost("Bathmos::seed the test vectors", {0, n}, [&](int row) {
    const long long index = where.globalIndex(row);
    for (int k = 0; k < Samples::count; ++k)
      V[row].of[k] = static_cast<float>(2 * seededUniform(index, k) - 1);
  });
  const auto refreshGhosts = [&] {
    const auto ghosts = where.halo->atGhosts<Samples>([&](int row) { return V[row]; });
    std::copy(ghosts.begin(), ghosts.end(), V.begin() + n);
  };
  const std::vector<double> inverses = inversesOfDiagonal(A, sizes);
  const auto relax = [&](int row) {
    constexpr float gone = 1e-24F;  // before it becomes subnormal, and slow
    Samples sum = V[row];
    A.forEachEntry(row, [&](int column, double value) {
      sum = sum.plus(static_cast<float>(-inverses[row] * value), V[column]);
    });
    V[row] = sum.square() > gone ? sum : Samples();
  };
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    refreshGhosts();
    for (int row = 0; row < n; ++row) relax(row);
    refreshGhosts();
    for (int row = n - 1; row >= 0; --row) relax(row);
  }
  refreshGhosts();
  return V;
}

#define BATHMOS_INSTANTIATE(Scalar)                                                       \
  template std::vector<Samples> testVectors(const HostRows<Scalar>&, const Distribution&, \
                                            const RowSizes&, int);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
