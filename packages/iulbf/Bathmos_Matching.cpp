#include <Bathmos_Matching.hpp>

#include <Bathmos_Errors.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <queue>

namespace Bathmos::Details {
namespace {

constexpr int unmatched = -1;
constexpr double infinity = std::numeric_limits<double>::infinity();

/// The assignment of least cost, by shortest augmenting paths. The duals keep every reduced cost
/// c_ij - u_i - v_j at zero or above, and those of the matched entries at zero.
class Assignment {
 public:
  explicit Assignment(const HostMatrix& A)
      : u(A.numRows(), infinity),
        v(A.numRows(), infinity),
        rowOfColumn(A.numRows(), unmatched),
        columnOfRow(A.numRows(), unmatched),
        cost_(A),
        distance_(A.numRows(), infinity),
        reachedFrom_(A.numRows()),
        closed_(A.numRows()) {
    cost_.transform([&](int row, int /*column*/, double value) {
      const double cost = -std::log(std::abs(value));
      u[row] = std::min(u[row], cost);
      return cost;
    });
    for (int row = 0; row < A.numRows(); ++row) {
      cost_.forEachEntry(
          row, [&](int column, double cost) { v[column] = std::min(v[column], cost - u[row]); });
    }
    matchCheaply();
  }

  /// Matches a row that is not yet matched, if there is a way.
  bool augment(int root) {
    shortest_ = infinity;
    end_ = unmatched;
    relaxFrom(root, 0);
    while (!queue_.empty() && queue_.top().first < shortest_) {
      const int column = queue_.top().second;
      queue_.pop();
      if (std::exchange(closed_[column], 1) == 0) relaxFrom(rowOfColumn[column], distance_[column]);
    }
    if (end_ != unmatched) {
      updateDuals(root);
      for (int column = end_; column != unmatched;) {
        const int row = rowOfColumn[column] = reachedFrom_[column];
        column = std::exchange(columnOfRow[row], column);
      }
    }
    // The columns of a failed search lead to no free one, now or later, and stay closed.
    for (const int column : reached_) {
      distance_[column] = infinity;
      if (end_ != unmatched) closed_[column] = 0;
    }
    reached_.clear();
    queue_ = {};
    return end_ != unmatched;
  }

  std::vector<double> u;
  std::vector<double> v;
  std::vector<int> rowOfColumn;
  std::vector<int> columnOfRow;

 private:
  using Label = std::pair<double, int>;

  double reduced(int row, int column, double cost) const {
    return std::max(0.0, cost - u[row] - v[column]);
  }

  /// Takes the entries of reduced cost zero that are free, those on the diagonal first.
  void matchCheaply() {
    for (const bool diagonalOnly : {true, false}) {
      for (int row = 0; row < cost_.numRows(); ++row) {
        cost_.forEachEntry(row, [&](int column, double cost) {
          if (columnOfRow[row] != unmatched || rowOfColumn[column] != unmatched) return;
          if ((diagonalOnly && column != row) || reduced(row, column, cost) > 0) return;
          rowOfColumn[column] = row;
          columnOfRow[row] = column;
        });
      }
    }
  }

  void relaxFrom(int row, double soFar) {
    cost_.forEachEntry(row, [&](int column, double cost) {
      const double distance = soFar + reduced(row, column, cost);
      if (closed_[column] != 0 || distance >= std::min(shortest_, distance_[column])) return;
      if (std::exchange(distance_[column], distance) == infinity) reached_.push_back(column);
      reachedFrom_[column] = row;
      if (rowOfColumn[column] != unmatched) {
        queue_.emplace(distance, column);
      } else {
        shortest_ = distance;
        end_ = column;
      }
    });
  }

  void updateDuals(int root) {
    u[root] += shortest_;
    for (const int column : reached_) {
      if (closed_[column] == 0) continue;
      v[column] -= shortest_ - distance_[column];
      u[rowOfColumn[column]] += shortest_ - distance_[column];
    }
  }

  HostMatrix cost_;
  std::vector<double> distance_;
  std::vector<int> reachedFrom_;
  std::vector<char> closed_;
  std::vector<int> reached_;
  std::priority_queue<Label, std::vector<Label>, std::greater<>> queue_;
  double shortest_ = infinity;
  int end_ = unmatched;
};

/// Duals can drift without bound along a chain of entries, and a scaling that wide is of no use.
bool isModerate(const std::vector<double>& duals) {
  constexpr double widest = 100;
  return std::all_of(duals.begin(), duals.end(),
                     [](double dual) { return std::abs(dual) < widest; });
}

}  // namespace

Matching::Matching(const HostMatrix& A)
    : rowOfColumn(firstIntegers(A.numRows())), scaling(A.numRows()) {
  if (holdsLargeEntries(A.rows(), rowOfColumn, 1)) return;
  Assignment assignment(A);
  std::vector<int> leftOver;
  for (int row = 0; row < A.numRows(); ++row) {
    if (assignment.columnOfRow[row] == unmatched && !assignment.augment(row))
      leftOver.push_back(row);
  }
  rowOfColumn = std::move(assignment.rowOfColumn);
  if (!leftOver.empty()) unmatchedRow = leftOver.front();
  for (int& row : rowOfColumn) {
    if (row != unmatched) continue;
    row = leftOver.back();
    leftOver.pop_back();
  }
  if (!isModerate(assignment.u) || !isModerate(assignment.v)) return;
  for (int k = 0; k < A.numRows(); ++k) {
    scaling.rows[k] = std::exp(assignment.u[k]);
    scaling.columns[k] = std::exp(assignment.v[k]);
  }
}

void requireStructuralRank(std::optional<int> unmatchedRow, const Distribution& distribution) {
  if (!unmatchedRow) return;
  throw SetupError(
      Cause::singularMatrix,
      "the matrix is structurally singular: no pivot is left for " +
          distribution.rowName(*unmatchedRow) +
          ", which is empty or one of some rows that have their entries in too few columns");
}

}  // namespace Bathmos::Details
