#include <Bathmos_Arrangement.hpp>

#include <Bathmos_BandOrdering.hpp>
#include <Bathmos_MinimumDegree.hpp>

#include <algorithm>
#include <cmath>

namespace Bathmos::Details {
namespace {

double inverseOfSum(double sum) { return std::isnormal(sum) ? 1 / sum : 1; }

/// Minimum degree keeps the factors of a hard matrix near to complete. A large matrix with a
/// heavy diagonal has factors that decay, which a narrow band shows best, and at less cost.
Ordering bestOrdering(const HostMatrix& A) {
  constexpr std::size_t large = 200000;
  constexpr double nearlyDominant = 0.45;
  if (A.numEntries() < large) return Ordering::amd;
  const double longRow = 10 * std::sqrt(A.numRows());
  std::vector<int> columnLength(A.numRows());
  int dominant = 0;
  for (int row = 0; row < A.numRows(); ++row) {
    double diagonal = 0;
    double sum = 0;
    int longest = A.length(row);
    A.forEachEntry(row, [&](int column, double value) {
      if (column == row) diagonal = std::abs(value);
      sum += std::abs(value);
      longest = std::max(longest, ++columnLength[column]);
    });
    if (longest > longRow) return Ordering::amd;
    dominant += diagonal >= nearlyDominant * sum ? 1 : 0;
  }
  return dominant >= 0.9 * A.numRows() ? Ordering::rcm : Ordering::amd;
}

}  // namespace

HostMatrix Arrangement::arrange(HostMatrix A, const IulbfOptions& options) {
  const int n = A.numRows();
  scaling = Scaling(n);
  if (options.scaling) equilibrate(A);
  const std::vector<int> diagonal = firstIntegers(n);
  std::vector<int> rowOfColumn = diagonal;
  unmatchedRow.reset();
  if (options.matching || !holdsLargeEntries(A.rows(), diagonal, 0)) {
    Matching matching(A);
    unmatchedRow = matching.unmatchedRow;
    if (options.matching) rowOfColumn = std::move(matching.rowOfColumn);
    if (options.matching && options.scaling) rescale(A, matching.scaling);
  }

  constexpr double stillLarge = 0.1;
  reused = sizeOf(rowOfColumn_) == n &&
           (rowOfColumn_ == rowOfColumn || holdsLargeEntries(A.rows(), rowOfColumn_, stillLarge));
  if (!reused) {
    rowOfColumn_ = std::move(rowOfColumn);
    order(rowOfColumn_ == diagonal ? A : submatrix(A.rows(), rowOfColumn_, diagonal, n), options);
  }
  rows = columns;
  for (int& index : rows) index = rowOfColumn_[index];
  return submatrix(A.rows(), rows, placesIn(columns, n), n);
}

/// Sinkhorn's iteration, rows first, which tends to a matrix that no earlier scaling changes.
void Arrangement::equilibrate(HostMatrix& A) {
  constexpr int mostSweeps = 8;
  constexpr double nearEnough = 1.5;
  Scaling& found = scaling;
  auto sums = longVector<double>(A.numRows());
  for (int sweep = 0; sweep < mostSweeps; ++sweep) {
    for (int row = 0; row < A.numRows(); ++row) {
      double sum = 0;
      A.forEachEntry(
          row, [&](int column, double value) { sum += std::abs(value) * found.columns[column]; });
      const double factor = found.rows[row] = inverseOfSum(sum);
      A.forEachEntry(row,
                     [&](int column, double value) { sums[column] += std::abs(value) * factor; });
    }
    bool balanced = true;
    for (int column = 0; column < A.numRows(); ++column) {
      const double factor = inverseOfSum(std::exchange(sums[column], 0));
      const double change = factor / std::exchange(found.columns[column], factor);
      balanced = balanced && change < nearEnough && change * nearEnough > 1;
    }
    if (balanced) break;
  }
  rescale(A, std::exchange(scaling, Scaling(A.numRows())));
}

void Arrangement::rescale(HostMatrix& A, const Scaling& further) {
  A.transform([&](int row, int column, double value) {
    return further.rows[row] * value * further.columns[column];
  });
  for (int k = 0; k < A.numRows(); ++k) {
    scaling.rows[k] *= further.rows[k];
    scaling.columns[k] *= further.columns[k];
  }
}

void Arrangement::order(const HostMatrix& A, const IulbfOptions& options) {
  ordering = options.ordering ? *options.ordering : bestOrdering(A);
  if (ordering == Ordering::amd) {
    columns = minimumDegreeOrder(A.graph());
  } else if (ordering == Ordering::rcm) {
    columns = narrowBandOrder(A.graph());
  } else {
    columns = firstIntegers(A.numRows());
    std::reverse(columns.begin(), columns.end());  // Algorithm 1 begins at the last row
  }
}

}  // namespace Bathmos::Details
