#pragma once

#include <Bathmos_Arrays.hpp>

namespace Bathmos::Details {

/// Vector operations with a coefficient of their own for each group of rows. They work on short
/// runs of rows of one group, side by side.
template <class Scalar, class Device>
class Runs {
 public:
  using Vector = Array<Scalar, Device>;
  using ConstVector = Array<const Scalar, Device>;
  using ForEachGroup = std::vector<double>;

  /// Rows whose group is negative are left alone.
  Runs(const std::vector<int>& groupOfRow, int numGroups) : numGroups_(numGroups) {
    constexpr int longest = runsOnHost<Device> ? 1024 : 32;
    std::vector<int> bounds;
    for (int row = 0, end = 0; row < sizeOf(groupOfRow); row = end) {
      const int last = std::min(sizeOf(groupOfRow), row + longest);
      while (end < last && groupOfRow[end] == groupOfRow[row]) ++end;
      if (groupOfRow[row] < 0) continue;
      bounds.insert(bounds.end(), {row, end});
      groups_.push_back(groupOfRow[row]);
    }
    bounds_ = toDevice<Device>("Bathmos::runs", bounds);
    numbers_ = allocate<double, Device>("Bathmos::numbers of runs", groups_.size());
    host_ = Kokkos::create_mirror_view(Kokkos::HostSpace(), numbers_);
  }

  /// x^T y within each group, on this rank.
  ForEachGroup dots(const ConstVector& x, const ConstVector& y) const {
    const int* const bounds = bounds_.data();
    double* const sums = numbers_.data();
    const Scalar* const a = x.data();
    const Scalar* const b = y.data();
    forEach<Device>(
        "Bathmos::dots of runs", {0, sizeOf(groups_)}, BATHMOS_LAMBDA(int k) {
          const int end = bounds[2 * k + 1];
          double sum = 0;
#pragma omp simd reduction(+ : sum)
          for (int i = bounds[2 * k]; i < end; ++i) sum += static_cast<double>(a[i]) * b[i];
          sums[k] = sum;
        });
    transfer(host_, numbers_);
    ForEachGroup result(numGroups_);
    for (int k = 0; k < sizeOf(groups_); ++k) result[groups_[k]] += host_(k);
    return result;
  }

  /// out = out - factors x
  void subtract(const Vector& out, const ForEachGroup& factors, const ConstVector& x) const {
    for (int k = 0; k < sizeOf(groups_); ++k) host_(k) = factors[groups_[k]];
    transfer(numbers_, host_);
    const int* const bounds = bounds_.data();
    const double* const ofRun = numbers_.data();
    Scalar* const result = out.data();
    const Scalar* const a = x.data();
    forEach<Device>(
        "Bathmos::subtract runs", {0, sizeOf(groups_)}, BATHMOS_LAMBDA(int k) {
          const int end = bounds[2 * k + 1];
          const auto factor = static_cast<Scalar>(ofRun[k]);
          for (int i = bounds[2 * k]; i < end; ++i) result[i] -= factor * a[i];
        });
  }

 private:
  int numGroups_;
  std::vector<int> groups_;
  Array<const int, Device> bounds_;  ///< the first row of each run, and the one after its last
  Array<double, Device> numbers_;
  Array<double, Kokkos::HostSpace> host_;
};

}  // namespace Bathmos::Details
