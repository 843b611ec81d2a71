#pragma once

#include <Bathmos_LocalMatrix.hpp>
#include <Bathmos_Strength.hpp>

#include <optional>

namespace Bathmos::Details {

/// Some rows of a matrix, to tell later how far it has drifted from a multiple of itself.
class Drift {
 public:
  template <class Scalar, class Device>
  explicit Drift(const LocalMatrix<Scalar, Device>& A) : rows_(sampleOfRows(A.graph())) {
    for (const int row : rows_)
      A.hostRows.forEachEntry(row, [&](int /*column*/, double value) { values_.push_back(value); });
  }

  /// The factor, if A is near enough to a multiple of the earlier matrix for its coarse levels.
  /// Those live on what is left when a row cancels, so its sum must hold too. Collective.
  template <class Scalar, class Device>
  std::optional<double> factorOf(const LocalMatrix<Scalar, Device>& A) const {
    constexpr double near = 0.2;
    constexpr double few = 0.005;
    constexpr double rounding = 100 * std::numeric_limits<Scalar>::epsilon();
    std::vector<double> logs(2);
    forEachRow(A, 1, [&](const Comparison& row) {
      logs[0] += std::log(row.sizeNow / row.size);
      logs[1] += 1;
    });
    sumOverRanks(*A.comm, logs);
    const double factor = std::exp(logs[0] / logs[1]);
    double excess = 0;
    forEachRow(A, factor, [&](const Comparison& row) {
      const bool holds =
          row.distance <= near * row.size &&
          std::abs(row.sumNow - row.sum) <= near * std::abs(row.sum) + rounding * row.size;
      excess += (holds ? 0 : 1) - few;
    });
    return sumOverRanks(*A.comm, excess) < 0 ? std::optional(factor) : std::nullopt;
  }

  std::size_t bytes() const { return bytesOf(rows_, values_); }

 private:
  /// Of a row of the multiple and the row as it is now, in the 1-norm.
  struct Comparison {
    double size = 0;
    double sizeNow = 0;
    double sum = 0;
    double sumNow = 0;
    double distance = 0;
  };

  template <class Scalar, class Device, class Visit>
  void forEachRow(const LocalMatrix<Scalar, Device>& A, double factor, const Visit& visit) const {
    auto earlier = values_.begin();
    for (const int row : rows_) {
      Comparison found;
      A.hostRows.forEachEntry(row, [&](int /*column*/, double value) {
        const double before = factor * *earlier++;
        found.size += std::abs(before);
        found.sizeNow += std::abs(value);
        found.sum += before;
        found.sumNow += value;
        found.distance += std::abs(value - before);
      });
      visit(found);
    }
  }

  std::vector<int> rows_;
  std::vector<double> values_;
};

}  // namespace Bathmos::Details
