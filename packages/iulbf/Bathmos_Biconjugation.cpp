#include <Bathmos_Biconjugation.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_InverseFactor.hpp>

#include <queue>
#include <tuple>

namespace Bathmos::Details {
namespace {

/// The two sides, and the pivot in hand.
struct Process {
  Process(const HostMatrix& A, const IulbfOptions& options)
      : transposed(Details::transposed(A.rows())),
        rows(A, options.rows, options),
        columns(transposed, options.columns, options) {}

  void lookAtRow(int index) { rows.examine(index, columns, row); }
  void lookAtColumn(int index) { columns.examine(index, rows, column); }

  HostMatrix transposed;
  InverseFactor rows;
  InverseFactor columns;
  Candidate row;
  Candidate column;
};

double shareOfLargest(const Candidate& candidate, int index) {
  return candidate.largest.index < 0 ? 0 : std::abs(candidate.at(index)) / candidate.largest.value;
}

/// Moves to larger entries, along the row first. Dropping makes a row and a column disagree on
/// their common entry, so the search can go in circles; it then takes the best that it has seen.
void searchAsRook(Process& process, double threshold, int mostCandidates) {
  const Candidate& row = process.row;
  const Candidate& column = process.column;
  std::tuple<double, int, int> best{-1, 0, 0};
  for (int seen = 0; seen < mostCandidates; ++seen) {
    const double inRow = shareOfLargest(row, column.row);
    const double inColumn = shareOfLargest(column, row.row);
    const double share = std::min(inRow, inColumn);
    if (share >= threshold) return;
    if (share > std::get<0>(best)) best = {share, row.row, column.row};
    if (inRow < threshold && row.largest.index >= 0) {
      process.lookAtColumn(row.largest.index);
    } else if (inColumn < threshold && column.largest.index >= 0) {
      process.lookAtRow(column.largest.index);
    } else {
      break;
    }
  }
  if (std::get<0>(best) < 0) return;
  process.lookAtRow(std::get<1>(best));
  process.lookAtColumn(std::get<2>(best));
}

/// The largest entry of every remaining Schur row. A step renews the rows that it touches. A row
/// that only loses its largest entry keeps that as a bound, until the bound comes to the top.
class RowMaxima {
 public:
  RowMaxima(Process& process, int order) : process_(process), largest_(order) {
    for (int row = 0; row < order; ++row) renew(row);
  }

  /// Puts the largest of them in the process's hand, and tells whether there is any.
  bool search() {
    for (const Term& touched : process_.rows.touchedRows()) renew(touched.index);
    while (!queue_.empty()) {
      const auto [size, negatedRow] = queue_.top();
      queue_.pop();
      const int row = -negatedRow;
      if (!process_.rows.remains(row) || size != largest_[row]) continue;
      process_.lookAtRow(row);
      if (process_.row.largest.value >= size) {
        process_.lookAtColumn(process_.row.largest.index);
        return true;
      }
      record();
    }
    return false;
  }

 private:
  void renew(int row) {
    process_.lookAtRow(row);
    record();
  }

  void record() {
    const Candidate& row = process_.row;
    largest_[row.row] = row.largest.value;
    if (row.largest.index >= 0) queue_.emplace(row.largest.value, -row.row);
  }

  Process& process_;
  std::vector<double> largest_;
  std::priority_queue<std::pair<double, int>> queue_;
};

/// A permutation that is built by exchanges.
struct Sequence {
  explicit Sequence(int order) : items(firstIntegers(order)), places(items) {}

  void bringTo(int place, int item) {
    const int vacated = std::exchange(places[item], place);
    const int displaced = items[vacated] = items[place];
    items[place] = item;
    if (displaced != item) places[displaced] = vacated;
  }

  std::vector<int> items;
  std::vector<int> places;
};

/// The entries of complete factors with the pivots on the diagonal, if the pattern were symmetric.
/// Row i has one for each node on the paths from its columns up the elimination tree to i. Once
/// there are more than `most`, the rows so far stand for the rest.
double entriesOfCompleteFactors(const Graph& rows, const Graph& columns, double most) {
  const int n = rows.numRows;
  auto parent = longVector(n, n);
  auto seenIn = longVector(n, -1);
  double entries = 0;
  for (int i = 0; i < n; ++i) {
    for (const Graph* graph : {&rows, &columns}) {
      for (int j : graph->neighbours(i)) {
        for (; j < i && std::exchange(seenIn[j], i) != i; j = parent[j]) {
          parent[j] = std::min(parent[j], i);
          entries += 2;
        }
      }
    }
    if (entries > most) return entries / (i + 1) * n;
  }
  return entries;
}

constexpr double bytesPerEntry = 36;  // with the copies that are made of it
constexpr const char* cheaper = R"(raise "iulbf: drop tolerance", or lower "iulbf: max fill")";

}  // namespace

Biconjugation::Biconjugation(const HostMatrix& A, const IulbfOptions& options, MemoryUsers users) {
  const int n = A.numRows();
  const bool complete = !options.dropsByTolerance() && options.maxFill == 0;
  const int mostCandidates = complete ? 1000 : 10;
  Process process(A, options);
  if (complete) {
    const double entries = entriesOfCompleteFactors(A.graph(), process.transposed.graph(),
                                                    freeMemory(users) / bytesPerEntry);
    requireMemory(bytesPerEntry * entries, "complete factors", cheaper, users);
  }
  Sequence rowSequence(n);
  Sequence columnSequence(n);
  std::optional<RowMaxima> maxima;
  if (options.pivoting == Pivoting::complete) maxima.emplace(process, n);
  reserveLong(pivots, n);
  GrowthCheck growth(n, bytesPerEntry, cheaper, users);

  for (int step = 0; step < n; ++step) {
    if (!maxima || !maxima->search()) {
      process.lookAtRow(rowSequence.items[step]);
      process.lookAtColumn(columnSequence.items[step]);
    }
    if (options.pivoting == Pivoting::rook)
      searchAsRook(process, options.pivotThreshold, mostCandidates);
    const int row = process.row.row;
    const int column = process.column.row;
    movedPivots += row != rowSequence.items[step] || column != columnSequence.items[step] ? 1 : 0;
    rowSequence.bringTo(step, row);
    columnSequence.bringTo(step, column);

    double pivot = process.row.at(column);
    if (const double size = process.rows.largestOriginal(row); std::abs(pivot) <= 1e-14 * size) {
      pivot = (1e-4 + options.columns.multiplier) * (size > 0 ? size : 1);
      ++replacedPivots;
    }
    if (!std::isfinite(pivot))
      throw SetupError(Cause::zeroPivot, "the pivots overflowed", "use pivoting and scaling");
    growth.after(step + 1, process.rows.numStored() + process.columns.numStored());
    pivots.push_back(pivot);
    process.rows.eliminate(process.row, process.column, pivot, process.columns);
    process.columns.eliminate(process.column, process.row, pivot, process.rows);
  }
  rowOfStep = std::move(rowSequence.items);
  columnOfStep = std::move(columnSequence.items);
  rows = std::move(process.rows.result);
  columns = std::move(process.columns.result);
}

}  // namespace Bathmos::Details
