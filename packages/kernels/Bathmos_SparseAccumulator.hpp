#pragma once

#include <Bathmos_RowBuilding.hpp>

#include <array>
#include <utility>

namespace Bathmos::Details {

/// A sparse row that is summed from terms, on the host. Its columns keep the order of their first
/// terms.
template <class Scalar>
class SparseAccumulator {
 public:
  explicit SparseAccumulator(int numColumns)
      : sums_(longVector<Scalar>(numColumns)),
        seen_(longVector<int>(numColumns)),
        columns_(numColumns + 1) {}

  /// The sum so far. Free of branches, which on a mesh would go wrong half the time.
  Scalar& operator[](int column) {
    columns_[count_] = column;
    count_ += 1 - std::exchange(seen_[column], 1);
    return sums_[column];
  }

  void add(int column, const Scalar& value) { (*this)[column] += value; }

  /// The same where a column gets dozens of terms, so that a branch seldom goes wrong.
  void addOneOfMany(int column, const Scalar& value) {
    if (seen_[column] == 0) (*this)[column];
    sums_[column] += value;
  }

  /// Adds factor values[k] to distinct columns. Reading all before writing any lets a CPU overlap
  /// them.
  template <class Value, std::size_t Count>
  void add(const std::array<int, Count>& columns, int offset, Scalar factor,
           const std::array<Value, Count>& values) {
    std::array<std::size_t, Count> at;
    std::array<Scalar, Count> sums;
    int seen = 1;
    for (std::size_t k = 0; k < Count; ++k) {
      at[k] = columns[k] + offset;
      seen &= seen_[at[k]];
      sums[k] = sums_[at[k]] + factor * values[k];
    }
    for (std::size_t k = 0; k < Count; ++k) sums_[at[k]] = sums[k];
    for (std::size_t k = 0; k < Count && seen == 0; ++k) (*this)[static_cast<int>(at[k])];
  }

  /// Calls visit(column, sum) for each column, and forgets it.
  template <class Visit>
  void drain(const Visit& visit) {
    const std::size_t count = std::exchange(count_, 0);
    for (std::size_t k = 0; k < count; ++k) {
      const int column = columns_[k];
      seen_[column] = 0;
      visit(column, std::exchange(sums_[column], Scalar{}));
    }
  }

  template <class Entry>
  void closeRowOf(SparseMatrix<Entry>& matrix) {
    drain([&](int column, const Scalar& sum) { matrix.add(column, static_cast<Entry>(sum)); });
    matrix.closeRow();
  }

 private:
  std::vector<Scalar> sums_;
  std::vector<int> seen_;
  std::vector<int> columns_;
  std::size_t count_ = 0;
};

/// A matrix whose rows are sums of terms, on the host's threads. addTerms(row, sums) adds those of
/// one row to an accumulator.
template <class Scalar, class Sum = Scalar, class AddTerms>
SparseMatrix<Scalar> summedRows(const char* label, int numRows, int numColumns, std::size_t entries,
                                const AddTerms& addTerms) {
  const auto build = [&](const RowSupply& rows, SparseMatrix<Scalar>& part) {
    SparseAccumulator<Sum> sums(numColumns);
    for (const int row : rows) {
      addTerms(row, sums);
      sums.closeRowOf(part);
    }
  };
  return rowsOnThreads<Scalar>(label, numRows, numColumns, entries, build);
}

/// start + weight A B, where `start` may be null.
template <class Scalar>
SparseMatrix<Scalar> sparseProduct(const SparseMatrix<Scalar>& A, const SparseMatrix<Scalar>& B,
                                   Scalar weight = 1, const SparseMatrix<Scalar>* start = nullptr) {
  const auto addTerms = [&](int row, SparseAccumulator<Scalar>& sums) {
    if (start != nullptr) start->forEachEntry(row, [&](int j, Scalar c) { sums.add(j, c); });
    A.forEachEntry(row, [&](int k, Scalar a) {
      B.forEachEntry(k, [&](int j, Scalar b) { sums.add(j, weight * a * b); });
    });
  };
  return summedRows<Scalar>("Bathmos::product of matrices", A.numRows(), B.numColumns,
                            A.numEntries() + B.numEntries(), addTerms);
}

}  // namespace Bathmos::Details
