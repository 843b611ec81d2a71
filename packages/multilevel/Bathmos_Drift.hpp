#pragma once

#include <Bathmos_LocalMatrix.hpp>
#include <Bathmos_Strength.hpp>
#include <Bathmos_VectorKernels.hpp>

#include <optional>

namespace Bathmos::Details {

/// Some rows of a matrix and the sum of all its entries, to tell later how far it has drifted from
/// a multiple of itself. Everything is collective.
class Drift {
 public:
  template <class Scalar, class Device>
  explicit Drift(const LocalMatrix<Scalar, Device>& A)
      : rows_(sampleOfRows(A.graph())), sum_(sumOf(A)) {
    for (const int row : rows_)
      A.hostRows.forEachEntry(row, [&](int /*column*/, double value) { values_.push_back(value); });
  }

  /// The factor, if A is near enough to a multiple of the earlier matrix for its coarse levels.
  /// The sum shows a new time step, which hardly changes any row.
  template <class Scalar, class Device>
  std::optional<double> factorOf(const LocalMatrix<Scalar, Device>& A) const {
    constexpr double near = 0.2;
    constexpr double few = 0.005;
    std::vector<double> logs(2);
    forEachRow(A, 1, [&](double before, double now, double /*distance*/) {
      logs[0] += std::log(now / before);
      logs[1] += 1;
    });
    sumOverRanks(*A.comm, logs);
    const double factor = std::exp(logs[0] / logs[1]);
    double excess = 0;
    forEachRow(A, factor, [&](double before, double /*now*/, double distance) {
      excess += (distance <= near * factor * before ? 0 : 1) - few;
    });
    const bool sumHolds = std::abs(sumOf(A) - factor * sum_) <= near * factor * std::abs(sum_);
    return sumOverRanks(*A.comm, excess) < 0 && sumHolds ? std::optional(factor) : std::nullopt;
  }

  std::size_t bytes() const { return bytesOf(rows_, values_); }

 private:
  template <class Scalar, class Device>
  static double sumOf(const LocalMatrix<Scalar, Device>& A) {
    constexpr std::size_t longest = 1U << 30U;
    const std::size_t count = A.hostRows.start(A.numRows());
    double sum = 0;
    for (std::size_t first = 0; first < count; first += longest) {
      const Scalar* const values = A.hostRows.value.data() + first;
      sum += VectorKernels<Scalar, Kokkos::DefaultHostExecutionSpace>::sumOf(
          "Bathmos::sum of entries", static_cast<int>(std::min(longest, count - first)),
          [values](int k) { return static_cast<double>(values[k]); });
    }
    return sumOverRanks(*A.comm, sum);
  }

  /// Calls visit with the 1-norms of the row before and now, and of its distance from the multiple.
  template <class Scalar, class Device, class Visit>
  void forEachRow(const LocalMatrix<Scalar, Device>& A, double factor, const Visit& visit) const {
    auto earlier = values_.begin();
    for (const int row : rows_) {
      std::array<double, 3> norms{};
      A.hostRows.forEachEntry(row, [&](int /*column*/, double value) {
        norms[0] += std::abs(*earlier);
        norms[1] += std::abs(value);
        norms[2] += std::abs(value - factor * *earlier++);
      });
      visit(norms[0], norms[1], norms[2]);
    }
  }

  std::vector<int> rows_;
  std::vector<double> values_;
  double sum_;
};

}  // namespace Bathmos::Details
