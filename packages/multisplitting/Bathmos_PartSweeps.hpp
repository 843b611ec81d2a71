#pragma once

#include <Bathmos_InnerFactors.hpp>
#include <Bathmos_Richardson.hpp>
#include <Bathmos_Seeded.hpp>
#include <Bathmos_Spectrum.hpp>

namespace Bathmos::Details {

/// The omega for which `sweeps` of y = y + omega (b - T y) do well, given the spectrum of T.
double relaxationFor(const Spectrum& spectrum, int sweeps);

inline constexpr int arnoldiSteps = 10;

/// A random vector on a list of rows, which is the same on any number of ranks.
template <class Scalar, class Device>
Array<Scalar, Device> arnoldiStart(const Distribution& distribution, const std::vector<int>& rows) {
  auto start = longVector<Scalar>(sizeOf(rows));
  for (int k = 0; k < sizeOf(rows); ++k) {
    if (rows[k] >= 0)
      start[k] = static_cast<Scalar>(seededUniform(distribution.globalIndex(rows[k])) - 0.5);
  }
  return toDevice<Device>("Bathmos::Arnoldi start", start);
}

/// The sweeps of one rank's parts, side by side, on vectors of their stack. Nothing here involves
/// another rank.
template <class Scalar, class Device>
class PartSweeps {
 public:
  using Vector = Array<Scalar, Device>;
  using ConstVector = Array<const Scalar, Device>;

  /// The arguments must outlive this.
  PartSweeps(const Stack& stack, const MultisplittingOptions& options,
             const InnerFactors<Scalar, Device>& factors);

  /// Takes the matrices M_k, if a sweep or an estimate needs them.
  void take(const Overlap<Scalar>& A);

  /// omega_k for each part here, from the spectrum of its B_k^{-1} M_k.
  std::vector<double> estimateOmegas(const Distribution& distribution) const;

  /// e = omega_k B_k^{-1} r in the parts that take this sweep in this outer step, and 0 elsewhere.
  void sweepOnce(int step, int sweep, const ConstVector& r, const Vector& e, bool transpose) const;

  /// e = omega_k sum_j R_k^j B_k^{-1} r, over j < s(k, step): eqs. 3.11 and 4.2.
  void sweep(int step, const ConstVector& r, const Vector& e, bool transpose) const;

  std::size_t bytes() const;

 private:
  const Stack& stack_;
  const MultisplittingOptions& options_;
  const InnerFactors<Scalar, Device>& factors_;
  CompactRows<Scalar, Device> M_;
  Richardson<Scalar, Device> iteration_;
  Array<const int, Device> partOfPlace_;  ///< this and the next if the parts' counts differ
  Array<const int, Device> counts_;       ///< s(k, i), by the table's columns
};

}  // namespace Bathmos::Details
