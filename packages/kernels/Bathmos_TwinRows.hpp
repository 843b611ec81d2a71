#pragma once

#include <Bathmos_Lanes.hpp>
#include <Bathmos_SparseMatrix.hpp>

#include <array>

namespace Bathmos::Details {

/// The product with a matrix in blocks, where it lies. Rows that follow each other with the same
/// columns share one copy of those, and one reading of x. That pays on a CPU.
template <class Scalar, class Device>
class TwinRows {
 public:
  explicit TwinRows(const SparseRows<Scalar, Device>& A) : A_(A) {}

  /// y = A x, unless most rows have no twin. The first call finds that out.
  bool multiply([[maybe_unused]] const Scalar* x, [[maybe_unused]] Scalar* y) {
    if constexpr (runsOnHost<Device>) {
      if (!std::exchange(hasLooked_, true) && haveTwins()) findRuns();
      forEachOnHost("Bathmos::product with twin rows", {0, sizeOf(first_) - 1},
                    [&](int run) { multiplyRun(run, x, y); });
    }
    return !first_.empty();
  }

 private:
  static constexpr int longestRun = 6;
  using Lanes = decltype(lanesHolding<Scalar, 4>());

  bool isLikeTheLast(int row) const {
    return Graph{A_.numRows, A_.numColumns, A_.start.data(), A_.column.data()}.repeatsTheLast(row);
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
    reserveLong(columns_.column, A_.start(A_.numRows) / 2);
    for (int row = 1; row <= A_.numRows; ++row) {
      if (row < A_.numRows && row - first_.back() < longestRun && isLikeTheLast(row)) continue;
      first_.push_back(row);
      columns_.column.insert(columns_.column.end(), A_.column.data() + A_.start(row - 1),
                             A_.column.data() + A_.start(row));
      columns_.closeRow();
    }
  }

  template <int Count = longestRun>
  void multiplyRun(int run, const Scalar* x, Scalar* y) const {
    const int first = first_[run];
    if constexpr (Count > 1) {
      if (first_[run + 1] - first < Count) return multiplyRun<Count - 1>(run, x, y);
    }
    const std::size_t length = columns_.length(run);
    const int* const column = columns_.column.data() + columns_.start[run];
    const Scalar* const value = A_.value.data() + A_.start(first);
    const std::size_t ahead = std::max<std::size_t>(Count * length, 384);
    std::array<typename Lanes::Pack, Count> packs{};
    std::size_t k = 0;
    for (; k + Lanes::width <= length; k += Lanes::width) {
      const auto factors = Lanes::gather(x, column + k);
      for (int i = 0; i < Count; ++i) {
        if (i % 2 == 0) prefetchOnHost(value + ahead + Count * k + i * Lanes::width);
        packs[i] += Lanes::load(value + i * length + k) * factors;
      }
    }
    for (int i = 0; i < Count; ++i) {
      Scalar sum = sumOfLanes<Lanes>(packs[i]);
      for (std::size_t rest = k; rest < length; ++rest)
        sum += value[i * length + rest] * x[column[rest]];
      y[first + i] = sum;
    }
  }

  SparseRows<Scalar, Device> A_;
  bool hasLooked_ = false;
  std::vector<int> first_;      ///< of each run of twins, and one more
  SparseMatrix<char> columns_;  ///< of each run
};

}  // namespace Bathmos::Details
