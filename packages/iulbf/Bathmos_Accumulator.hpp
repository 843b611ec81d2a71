#pragma once

#include <Bathmos_Arrays.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <vector>

namespace Bathmos::Details {

struct Term {
  int index;
  double value;
};

using SparseVector = std::vector<Term>;

/// Leaves the `count` terms of largest magnitude, in no order.
inline void keepLargest(SparseVector& terms, std::size_t count) {
  if (terms.size() <= count) return;
  const auto end = terms.begin() + static_cast<std::ptrdiff_t>(count);
  std::nth_element(terms.begin(), end, terms.end(), [](const Term& a, const Term& b) {
    return std::abs(a.value) > std::abs(b.value);
  });
  terms.resize(count);
}

/// A sum of sparse vectors, at a cost that follows their entries. It takes no branch for an entry.
class Accumulator {
 public:
  explicit Accumulator(int length) : sum_(longVector<double>(length)) {}

  /// Adds a multiple of some terms, and calls settle(sum) on each sum that they change.
  template <class Settle>
  void add(double weight, const Term* first, const Term* end, const Settle& settle) {
    const std::size_t needed = count_ + (end - first);
    if (indices_.size() < needed) indices_.resize(2 * needed);
    double* const sum = sum_.data();
    int* next = indices_.data() + count_;
    for (const Term* term = first; term != end; ++term) {
      double& entry = sum[*next = term->index];
      next += isClear(entry) ? 1 : 0;
      entry += weight * term->value;
      settle(entry);
    }
    count_ = next - indices_.data();
  }

  void add(double weight, const Term* first, const Term* end) {
    add(weight, first, end, [](double /*sum*/) {});
  }

  /// Moves the sums that are not zero, and for which keep(index, value) holds, to `terms`, and
  /// forgets the others.
  template <class Keep>
  void collect(SparseVector& terms, const Keep& keep) {
    if (kept_.size() < count_) kept_.resize(2 * count_);
    Term* next = kept_.data();
    for (std::size_t k = 0; k < count_; ++k) {
      *next = {indices_[k], std::exchange(sum_[indices_[k]], 0)};
      next += static_cast<int>(next->value != 0) & static_cast<int>(keep(next->index, next->value));
    }
    terms.assign(kept_.data(), next);
    count_ = 0;
  }

 private:
  /// Cheaper than a comparison of reals. No sum that starts from 0 becomes -0.
  static bool isClear(const double& sum) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, &sum, sizeof bits);
    return bits == 0;
  }

  std::vector<double> sum_;
  std::vector<int> indices_;  ///< an index stands here again if its sum has been zero in between
  SparseVector kept_;
  std::size_t count_ = 0;
};

}  // namespace Bathmos::Details
