#pragma once

#include <Bathmos_HostProduct.hpp>
#include <Bathmos_Lanes.hpp>
#include <Bathmos_Method.hpp>

namespace Bathmos::Details {

// What the sparse direct solvers share. All that takes a matrix is collective.

inline constexpr const char* causeOfAFactor = "nothing else promises less work than a factor";

enum class FactorPrecision { single, full };

inline Parameter precisionOfFactors(const char* key) {
  return Parameter::choice(key, {"single", "full"}, "auto",
                           "That of the factors. single needs a flexible solver, such as FLEXIBLE "
                           "GMRES. auto takes it in our own solve, where it pays and converges.");
}

/// Only an exchange of rows can bring entries to its diagonal.
template <class Matrix>
bool needsMatching(const Matrix& A) {
  return A.profile.sizes().anyZeroDiagonal && !A.profile.symmetric() && !A.profile.secondField();
}

/// Which of the two solvers is the faster. Ours gives each front to one rank, needs vector
/// registers, and has neither complex arithmetic nor a matching.
template <class Matrix>
bool suitsOwnFronts(const Matrix& A) {
  constexpr int mostRanks = 16;
  return HostLanes<float>::width > 1 && A.comm->getSize() <= mostRanks &&
         !A.profile.complexForm() && !needsMatching(A);
}

/// The caller must have a flexible solver, and no cluster may hang by what rounding would lose.
template <class Scalar, class Device>
bool bearsARoundedFactor(const ProfiledMatrix<Scalar, Device>& A) {
  constexpr double loosest = 1e-7;
  return A.needs.flexible && sizeof(Scalar) > sizeof(float) &&
         (A.profile.sizes().anyZeroDiagonal || A.profile.cohesion()->looseness > loosest);
}

/// Whether refinement converges briskly with a factor, as steps on A x = 0 show. What the factor
/// misses has a share of about 1 / sqrt(n) in the seeded start, and fills the next iterate.
template <class Scalar, class Device>
bool refinesBriskly(const ProfiledMatrix<Scalar, Device>& A,
                    const Operator<Scalar, Device>& factor) {
  constexpr double slowest = 0.3;
  const RowSizes& sizes = A.profile.sizes();
  std::vector<double> x(A.numRows());
  for (int row = 0; row < A.numRows(); ++row)
    x[row] = (seededUniform(A.globalIndex(row)) - 0.3) / std::sqrt(sizes.of(row));
  const auto length = [&] {
    double squares = 0;
    for (int row = 0; row < A.numRows(); ++row) squares += x[row] * x[row] * sizes.of(row);
    return std::sqrt(sumOverRanks(*A.comm, squares));
  };
  const auto solved = allocate<Scalar, Device>("Bathmos::step of a factor", x.size());
  const auto contraction = [&] {
    const double before = length();
    factor.apply(toDeviceAs<Scalar, Device>("Bathmos::residual of a factor",
                                            hostProduct(A.hostRows, *A.halo, x)),
                 solved, false);
    const auto step = mirrorIn<Kokkos::HostSpace>(solved);
    for (int row = 0; row < A.numRows(); ++row) x[row] -= step(row);
    return length() / before;
  };
  return contraction() * std::sqrt(A.globalRows) < slowest || contraction() < slowest;
}

}  // namespace Bathmos::Details
