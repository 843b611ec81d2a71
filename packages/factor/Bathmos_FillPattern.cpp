#include <Bathmos_FillPattern.hpp>

#include <Bathmos_Memory.hpp>

namespace Bathmos::Details {
namespace {

/// Finds the patterns row after row.
class LevelsOfFill {
 public:
  LevelsOfFill(const Graph& graph, FillPattern& found, double bytesPerEntry)
      : graph_(graph),
        lower_(found.lower),
        upper_(found.upper),
        level_(longVector(graph.numRows, absent)),
        next_(longVector<int>(graph.numRows)),
        growth_(graph.numRows, bytesPerEntry, "use a lower level of fill, or smaller parts") {
    for (SparseMatrix<char>* pattern : {&lower_, &upper_}) {
      reserveLong(pattern->start, graph.numRows + std::size_t{1});
      reserveLong(pattern->column, graph.start[graph.numRows]);
    }
    reserveLong(upperLevel_, graph.start[graph.numRows]);
  }

  /// The same without fill.
  void copyRow(int i, Range block) {
    right_.clear();
    for (const int j : graph_.neighbours(i)) {
      if (block.contains(j) && j != i) right_.push_back(j);
    }
    std::sort(right_.begin(), right_.end());
    const auto end = std::unique(right_.begin(), right_.end());
    const auto diagonal = std::lower_bound(right_.begin(), end, i);
    lower_.column.insert(lower_.column.end(), right_.begin(), diagonal);
    upper_.column.insert(upper_.column.end(), std::make_reverse_iterator(end),
                         std::make_reverse_iterator(diagonal));
    closeRow(i);
  }

  void addRow(int i, Range block, int limit) {
    upperLevel_.resize(upper_.numEntries());
    const int first = linkOriginalEntries(i, block);
    for (int j = first; j < i; j = next_[j]) addFillFrom(j, limit);
    right_.clear();
    for (int j = first; j != last; j = next_[j]) {
      if (j < i) lower_.column.push_back(j);
      if (j > i) right_.push_back(j);
      if (j <= i) level_[j] = absent;
    }
    for (auto j = right_.rbegin(); j != right_.rend(); ++j) {
      upper_.column.push_back(*j);
      upperLevel_.push_back(std::exchange(level_[*j], absent));
    }
    closeRow(i);
  }

 private:
  static constexpr int absent = std::numeric_limits<int>::max();
  static constexpr int last = std::numeric_limits<int>::max();

  void closeRow(int i) {
    lower_.closeRow();
    upper_.closeRow();
    growth_.after(i + 1, lower_.numEntries() + upper_.numEntries());
  }

  /// Makes a rising list of the row's columns, and returns the first.
  int linkOriginalEntries(int i, Range block) {
    right_.assign(1, i);
    level_[i] = 0;
    for (const int j : graph_.neighbours(i)) {
      if (j >= block.begin && j < block.end && std::exchange(level_[j], 0) == absent)
        right_.push_back(j);
    }
    std::sort(right_.begin(), right_.end());
    int first = last;
    for (auto j = right_.rbegin(); j != right_.rend(); ++j) next_[*j] = std::exchange(first, *j);
    return first;
  }

  void addFillFrom(int j, int limit) {
    const int own = level_[j];
    int before = j;
    for (std::size_t k = upper_.start[j + 1]; own < limit && k > upper_.start[j]; --k) {
      if (upperLevel_[k - 1] >= limit - own) continue;
      const int column = upper_.column[k - 1];
      if (level_[column] == absent) {
        while (next_[before] < column) before = next_[before];
        next_[column] = std::exchange(next_[before], column);
      }
      level_[column] = std::min(level_[column], own + upperLevel_[k - 1] + 1);
      before = column;
    }
  }

  const Graph& graph_;
  SparseMatrix<char>& lower_;
  SparseMatrix<char>& upper_;
  std::vector<int> level_;  ///< in the row in hand
  std::vector<int> next_;
  std::vector<int> right_;
  std::vector<int> upperLevel_;
  GrowthCheck growth_;
};

}  // namespace

FillPattern::FillPattern(const Graph& graph, const std::vector<int>& blockStart,
                         const std::vector<int>& levels, double bytesPerEntry)
    : lower(graph.numRows), upper(graph.numRows) {
  LevelsOfFill fill(graph, *this, bytesPerEntry);
  for (int block = 0; block < sizeOf(levels); ++block) {
    const Range rows{blockStart[block], blockStart[block + 1]};
    const int limit = std::min(levels[block], completeFill);
    for (int i = rows.begin; i < rows.end; ++i)
      limit == 0 ? fill.copyRow(i, rows) : fill.addRow(i, rows, limit);
  }
}

}  // namespace Bathmos::Details
