#pragma once

#include <Bathmos_SparseRows.hpp>

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

namespace Bathmos::Details {

/// A sparse matrix that is built row by row on the host, and owns its entries.
template <class Scalar>
struct SparseMatrix {
  explicit SparseMatrix(int columns = 0) : numColumns(columns) {}

  int numRows() const { return sizeOf(start) - 1; }
  std::size_t numEntries() const { return column.size(); }
  int length(int row) const { return static_cast<int>(start[row + 1] - start[row]); }

  void reserve(int rows, std::size_t entries) {
    reserveLong(start, rows + std::size_t{1});
    reserveLong(column, entries);
    reserveLong(value, entries);
  }

  void add(int index, const Scalar& entry) {
    column.push_back(index);
    value.push_back(entry);
  }
  void closeRow() { start.push_back(column.size()); }

  template <class Visit>
  void forEachEntry(int row, const Visit& visit) const {
    const std::size_t end = start[row + 1];
    for (std::size_t k = start[row]; k < end; ++k) visit(column[k], value[k]);
  }

  /// Replaces each entry by change(row, column, entry).
  template <class Change>
  void transform(const Change& change) {
    for (int row = 0; row < numRows(); ++row) {
      for (std::size_t k = start[row]; k < start[row + 1]; ++k)
        value[k] = change(row, column[k], value[k]);
    }
  }

  void reverseEntries(std::size_t first, std::size_t end) {
    std::reverse(column.data() + first, column.data() + end);
    std::reverse(value.data() + first, value.data() + end);
  }

  Graph graph() const { return {numRows(), numColumns, start.data(), column.data()}; }

  /// A view, which must not outlive this.
  HostRows<Scalar> rows() const {
    return {numRows(), numColumns, viewOf(start), viewOf(column), viewOf(value)};
  }

  /// Appends the rows of another matrix with the same columns.
  void append(const SparseMatrix& other) {
    const std::size_t first = start.back();
    for (int row = 0; row < other.numRows(); ++row) start.push_back(first + other.start[row + 1]);
    column.insert(column.end(), other.column.begin(), other.column.end());
    value.insert(value.end(), other.value.begin(), other.value.end());
  }

  /// Removes the rows, and keeps their room.
  void clear() {
    start.resize(1);
    column.clear();
    value.clear();
  }

  template <class Target, class Device>
  CompactRows<Target, Device> copyTo(const std::string& label) const {
    return {numRows(), numColumns, compactOffsets<Device>(label + " starts", start),
            toDevice<Device>(label + " columns", column),
            toDeviceAs<Target, Device>(label + " values", value)};
  }

  int numColumns;
  std::vector<std::size_t> start{0};
  std::vector<int> column;
  std::vector<Scalar> value;
};

template <class Target, class Scalar>
SparseMatrix<Target> copyAs(const HostRows<Scalar>& rows) {
  const std::size_t numEntries = rows.start(rows.numRows);
  SparseMatrix<Target> copy(rows.numColumns);
  copy.start.assign(rows.start.data(), rows.start.data() + rows.numRows + 1);
  copy.column.assign(rows.column.data(), rows.column.data() + numEntries);
  copy.value.assign(rows.value.data(), rows.value.data() + numEntries);
  return copy;
}

/// The transpose of anything that has forEachEntry(). Its rows are sorted.
template <class Scalar, class Rows>
SparseMatrix<Scalar> transposed(const Rows& rows, int numRows, int numColumns) {
  constexpr const char* label = "Bathmos::transpose";

  const auto countsIn = [&](Range share) {
    auto counts = longVector<std::size_t>(numColumns);
    for (int row = share.begin; row < share.end; ++row)
      rows.forEachEntry(row, [&](int column, const Scalar& /*entry*/) { ++counts[column]; });
    return counts;
  };
  auto next = resultsOfShares(label, {0, numRows}, countsIn, fewestWithLongScratch(numRows));
  SparseMatrix<Scalar> result(numRows);
  reserveLong(result.start, numColumns + std::size_t{1});
  std::size_t entries = 0;
  for (int column = 0; column < numColumns; ++column) {
    for (auto& ofShare : next) entries += std::exchange(ofShare[column], entries);
    result.start.push_back(entries);
  }
  result.column = longVector<int>(entries);
  result.value = longVector<Scalar>(entries);
  runShares(label, sizeOf(next), [&](int k) {
    const Range share = shareOf({0, numRows}, k, sizeOf(next));
    for (int row = share.begin; row < share.end; ++row) {
      rows.forEachEntry(row, [&](int column, const Scalar& entry) {
        const std::size_t place = next[k][column]++;
        result.column[place] = row;
        result.value[place] = entry;
      });
    }
  });
  return result;
}

template <class Scalar>
SparseMatrix<Scalar> transposed(const HostRows<Scalar>& rows) {
  return transposed<Scalar>(rows, rows.numRows, rows.numColumns);
}

/// The entries for which keep(row, column) holds.
template <class Scalar, class Keep>
SparseMatrix<Scalar> entriesWhere(const HostRows<Scalar>& rows, const Keep& keep) {
  SparseMatrix<Scalar> result(rows.numColumns);
  for (int row = 0; row < rows.numRows; ++row) {
    rows.forEachEntry(row, [&](int column, Scalar value) {
      if (keep(row, column)) result.add(column, value);
    });
    result.closeRow();
  }
  return result;
}

/// The rows `which` of a matrix, in that order, with column c renamed newColumn[c]. A column whose
/// new name is negative is left out.
template <class Scalar>
SparseMatrix<Scalar> submatrix(const HostRows<Scalar>& rows, const std::vector<int>& which,
                               const std::vector<int>& newColumn, int numColumns) {
  SparseMatrix<Scalar> result(numColumns);
  result.reserve(sizeOf(which), rows.start(rows.numRows));
  for (const int row : which) {
    rows.forEachEntry(row, [&](int column, Scalar value) {
      if (newColumn[column] >= 0) result.add(newColumn[column], value);
    });
    result.closeRow();
  }
  return result;
}

}  // namespace Bathmos::Details
