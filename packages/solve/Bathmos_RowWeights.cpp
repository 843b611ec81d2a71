#include <Bathmos_RowWeights.hpp>

#include <Bathmos_HostProduct.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Units.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace Bathmos::Details {
namespace {

template <class Entry>
double weightedNorm(const std::vector<double>& weights, const Entry* v, const Comm& comm) {
  const double* const w = weights.data();
  const double all = sumOfShares("Bathmos::weighted norm", {0, sizeOf(weights)}, [&](Range rows) {
    double squares = 0;
#pragma omp simd reduction(+ : squares)
    for (int row = rows.begin; row < rows.end; ++row)
      squares += (w[row] * v[row]) * (w[row] * v[row]);
    return squares;
  });
  return std::sqrt(sumOverRanks(comm, all));
}

}  // namespace

template <class Scalar>
RowWeights<Scalar>::RowWeights(const HostRows<Scalar>& rows, const Distribution& where,
                               const MatrixProfile<Scalar>& profile, const Findings& findings)
    : rows_(rows),
      where_(where),
      sizes_(profile.sizes()),
      wild_(sizes_.jacobiBound > wildJacobiBound ||
            (sizes_.anyZeroDiagonal && !findings.exactRows)) {
  if (findings.hasUnits) {
    units_ = findings.units;
    wild_ = true;
  }
}

template <class Scalar>
void RowWeights<Scalar>::weigh(const Values& x, const Values& b) {
  weights_ = wild_ ? sizesAt(x, b) : longVector<double>(rows_.numRows);
  double* const w = weights_.data();
  const Range all{0, rows_.numRows};
  const auto invert = [&](Range rows) {
    double most = 0;
#pragma omp simd reduction(max : most)
    for (int row = rows.begin; row < rows.end; ++row) {
      const double sum = wild_ ? w[row] : sizes_.of(row);
      w[row] = 1 / (sum >= std::numeric_limits<double>::min() ? sum : HUGE_VAL);
      most = std::max(most, w[row] * std::abs(b(row)));
    }
    return most;
  };
  const double largest = maxOverRanks(*where_.comm, largestOfShares("Bathmos::weigh", all, invert));
  if (!(largest > 0 && std::isfinite(1 / largest))) return;
  const auto divideBy = [&](double divisor) {
    forEachOnHost(
        "Bathmos::weigh", all, [w, factor = 1 / divisor](int row) { w[row] *= factor; },
        numbersForAThread);
  };
  divideBy(largest);  // so that no square overflows
  divideBy(norm(b));
}

/// Where b is zero the solution may be too, or nearly, and only its typical size is a measure
/// (Arioli, Demmel and Duff).
template <class Scalar>
std::vector<double> RowWeights<Scalar>::sizesAt(const Values& x, const Values& b) {
  constexpr double shareOfTypical = 1e-4;
  const Comm& comm = *where_.comm;
  const auto isZero = [](Scalar value) { return value == 0; };
  if (onEveryRank(comm, std::all_of(x.data(), x.data() + x.size(), isZero)))
    return absoluteProduct(units_ ? *units_ : std::vector<double>(x.size(), 1));
  std::vector<double> sizes = absoluteProduct(vectorOf(x));
  for (int row = 0; row < rows_.numRows; ++row) sizes[row] += std::abs(b(row));
  if (!relaxed_ || !onAnyRank(comm, std::any_of(b.data(), b.data() + b.size(), isZero)))
    return sizes;

  double typical = 0;
  const std::vector<double>& c = units();
  for (int row = 0; row < rows_.numRows; ++row) typical += std::abs(x(row)) / c[row];
  typical = sumOverRanks(comm, typical) / static_cast<double>(where_.globalRows);
  const std::vector<double> floor = absoluteProduct(c);
  for (int row = 0; row < rows_.numRows; ++row)
    sizes[row] += b(row) == 0 ? shareOfTypical * typical * floor[row] : 0;
  return sizes;
}

template <class Scalar>
const std::vector<double>& RowWeights<Scalar>::units() {
  if (!units_) units_.emplace(balancedUnits(rows_, where_)).resize(rows_.numRows);
  return *units_;
}

template <class Scalar>
double RowWeights<Scalar>::norm(const Values& r) const {
  return weightedNorm(weights_, r.data(), *where_.comm);
}

template <class Scalar>
double RowWeights<Scalar>::rounding(const Values& x, const Values& b) const {
  constexpr double fewRoundings = 4 * std::numeric_limits<Scalar>::epsilon();
  return fewRoundings *
         (weightedNorm(weights_, absoluteProduct(vectorOf(x)).data(), *where_.comm) + norm(b));
}

template <class Scalar>
std::vector<double> RowWeights<Scalar>::absoluteProduct(std::vector<double> v) const {
  return Details::absoluteProduct(rows_, *where_.halo, std::move(v));
}

#define BATHMOS_INSTANTIATE(Scalar) template class RowWeights<Scalar>;
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
