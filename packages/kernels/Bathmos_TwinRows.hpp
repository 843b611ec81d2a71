#pragma once

#include <Bathmos_Lanes.hpp>
#include <Bathmos_SparseRows.hpp>

#include <array>

namespace Bathmos::Details {

/// The product with a matrix in blocks, where it lies. Rows that follow each other with the same
/// columns share one reading of those, and of x. That pays on a CPU.
template <class Scalar, class Device>
class TwinRows {
 public:
  explicit TwinRows(const SparseRows<Scalar, Device>& A) : A_(A) {}

  /// y = A x, unless most rows have no twin. The first call finds that out.
  bool multiply([[maybe_unused]] const Scalar* x, [[maybe_unused]] Scalar* y) {
    if constexpr (runsOnHost<Device>) {
      if (!std::exchange(hasLooked_, true) && haveTwins()) findRuns();
      forEach<Device>("Bathmos::product with twin rows", {0, sizeOf(first_) - 1}, [&](int run) {
        multiplyRun(first_[run], first_[run + 1] - first_[run], x, y);
      });
    }
    return !first_.empty();
  }

 private:
  static constexpr int longestRun = 6;
  using Lanes = decltype(lanesHolding<Scalar, 4>());

  bool isLikeTheLast(int row) const {
    const int* const columns = A_.column.data();
    return std::equal(columns + A_.start(row - 1), columns + A_.start(row), columns + A_.start(row),
                      columns + A_.start(row + 1));
  }

  bool haveTwins() const {
    constexpr int samples = 101;
    int count = 0;
    for (long long k = 0; k < samples && A_.numRows > 2; ++k) {
      const int row = 1 + static_cast<int>(k * (A_.numRows - 2) / samples);
      count += isLikeTheLast(row) || isLikeTheLast(row + 1) ? 1 : 0;
    }
    return 2 * count > samples;
  }

  void findRuns() {
    first_.push_back(0);
    for (int row = 1; row < A_.numRows; ++row) {
      if (row - first_.back() == longestRun || !isLikeTheLast(row)) first_.push_back(row);
    }
    first_.push_back(A_.numRows);
  }

  template <int Count = longestRun>
  void multiplyRun(int first, int count, const Scalar* x, Scalar* y) const {
    if constexpr (Count > 1) {
      if (count < Count) return multiplyRun<Count - 1>(first, count, x, y);
    }
    const std::size_t length = A_.start(first + 1) - A_.start(first);
    const int* const column = A_.column.data() + A_.start(first);
    const Scalar* const value = A_.value.data() + A_.start(first);
    const std::size_t ahead = std::max<std::size_t>(Count * length, 256);
    std::array<typename Lanes::Pack, Count> packs{};
    std::size_t k = 0;
    for (; k + Lanes::width <= length; k += Lanes::width) {
      const auto factors = Lanes::gather(x, column + k);
      prefetchOnHost(column + k + 2 * Count * length);
      for (int i = 0; i < Count; ++i) {
        if (i % 2 == 0) prefetchOnHost(value + ahead + Count * k + i * Lanes::width);
        packs[i] += Lanes::load(value + i * length + k) * factors;
      }
    }
    for (int i = 0; i < Count; ++i) {
      std::array<Scalar, Lanes::width> terms;
      Lanes::store(packs[i], terms.data());
      Scalar sum = 0;
      for (const Scalar term : terms) sum += term;
      for (std::size_t rest = k; rest < length; ++rest)
        sum += value[i * length + rest] * x[column[rest]];
      y[first + i] = sum;
    }
  }

  SparseRows<Scalar, Device> A_;
  bool hasLooked_ = false;
  std::vector<int> first_;  ///< of each run of twins, and one more
};

}  // namespace Bathmos::Details
