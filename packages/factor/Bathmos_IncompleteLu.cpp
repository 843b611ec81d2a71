#include <Bathmos_IncompleteLu.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Memory.hpp>

#include <algorithm>
#include <cmath>

namespace Bathmos::Details {
namespace {

using Host = Kokkos::HostSpace;

struct Pattern {
  std::vector<std::size_t> start{0};
  std::vector<int> column;

  Graph graph() const {
    return {sizeOf(start) - 1, sizeOf(start) - 1, start.data(), column.data()};
  }
};

/// Finds the patterns of L, with rising columns, and of U, with falling ones, row after row.
class LevelsOfFill {
 public:
  explicit LevelsOfFill(const Graph& graph)
      : graph_(graph),
        level_(longVector(graph.numRows, absent)),
        next_(longVector<int>(graph.numRows)),
        growth_(graph.numRows, bytesPerEntry, "use a lower level of fill, or smaller parts") {
    for (Pattern* pattern : {&lower, &upper}) {
      reserveLong(pattern->start, graph.numRows + std::size_t{1});
      reserveLong(pattern->column, graph.start[graph.numRows]);
    }
    reserveLong(upperLevel_, graph.start[graph.numRows]);
  }

  void addRow(int i, Range block, int limit) {
    const int first = linkOriginalEntries(i, block);
    for (int j = first; j < i && limit > 0; j = next_[j]) addFillFrom(j, limit);
    right_.clear();
    for (int j = first; j != last; j = next_[j]) {
      if (j < i) lower.column.push_back(j);
      if (j > i) right_.push_back(j);
      if (j <= i) level_[j] = absent;
    }
    for (auto j = right_.rbegin(); j != right_.rend(); ++j) {
      upper.column.push_back(*j);
      upperLevel_.push_back(std::exchange(level_[*j], absent));
    }
    lower.start.push_back(lower.column.size());
    upper.start.push_back(upper.column.size());
    growth_.after(i + 1, lower.column.size() + upper.column.size());
  }

  Pattern lower;
  Pattern upper;

 private:
  static constexpr double bytesPerEntry = 24;
  static constexpr int absent = std::numeric_limits<int>::max();
  static constexpr int last = std::numeric_limits<int>::max();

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
    for (std::size_t k = upper.start[j + 1]; own < limit && k > upper.start[j]; --k) {
      if (upperLevel_[k - 1] >= limit - own) continue;
      const int column = upper.column[k - 1];
      if (level_[column] == absent) {
        while (next_[before] < column) before = next_[before];
        next_[column] = std::exchange(next_[before], column);
      }
      level_[column] = std::min(level_[column], own + upperLevel_[k - 1] + 1);
      before = column;
    }
  }

  const Graph& graph_;
  std::vector<int> level_;  ///< in the row in hand
  std::vector<int> next_;
  std::vector<int> right_;
  std::vector<int> upperLevel_;
  GrowthCheck growth_;
};

bool areMirrorImages(const Graph& lower, const Graph& upper) {
  if (lower.start[lower.numRows] != upper.start[upper.numRows]) return false;
  auto matched = longVector<int>(upper.numRows);
  for (int i = 0; i < lower.numRows; ++i) {
    for (const int j : lower.neighbours(i)) {
      const auto [first, end] = upper.neighbours(j);
      const int fromTheEnd = ++matched[j];
      if (fromTheEnd > end - first || *(end - fromTheEnd) != i) return false;
    }
  }
  return true;
}

bool holds(Graph::Neighbours columns, int row, int column) {
  const auto [first, end] = columns;
  return column < row ? std::binary_search(first, end, column)
                      : std::binary_search(first, end, column, std::greater<>());
}

}  // namespace

template <class Scalar, class Device>
IncompleteLu<Scalar, Device>::IncompleteLu(const Graph& graph, const std::vector<int>& blockStart,
                                           const std::vector<int>& levels)
    : inversePivots_(allocate<Scalar, Host>("Bathmos::ILU pivots", graph.numRows)) {
  LevelsOfFill fill(graph);
  for (int block = 0; block < sizeOf(levels); ++block) {
    const Range rows{blockStart[block], blockStart[block + 1]};
    for (int i = rows.begin; i < rows.end; ++i)
      fill.addRow(i, rows, std::min(levels[block], completeFill));
  }
  const auto triangleOf = [](const Pattern& pattern) {
    return Triangle{compactOffsets<Host>("Bathmos::ILU starts", pattern.start),
                    toDevice<Host>("Bathmos::ILU columns", pattern.column),
                    allocate<Scalar, Host>("Bathmos::ILU values", pattern.column.size())};
  };
  lower_ = triangleOf(fill.lower);
  upper_ = triangleOf(fill.upper);
  mirrored_ = areMirrorImages(fill.lower.graph(), fill.upper.graph());
  factors_.forward = {fill.lower.graph(), true, blockStart, defaultSweep<Device>};
  factors_.backward = {fill.upper.graph(), false, blockStart, defaultSweep<Device>};
}

template <class Scalar, class Device>
PivotReport IncompleteLu<Scalar, Device>::factor(const HostRows<Scalar>& rows, bool symmetric,
                                                 double relax) {
  const bool allPlacesServe = !symmetric || mirrored_;
  Scalar discarded = 0;
  auto entryAt = longVector(rows.numColumns, &discarded);
  const auto open = [&](const Triangle& own, const Triangle& mirror, int i) {
    for (std::size_t k = own.start(i); k < own.start(i + 1); ++k) {
      own.value(k) = 0;
      if (allPlacesServe || holds(mirror.columnsOf(own.column(k)), own.column(k), i))
        entryAt[own.column(k)] = &own.value(k);
    }
  };
  PivotReport report;
  for (int i = 0; i < rows.numRows; ++i) {
    Scalar pivot = 0;
    entryAt[i] = &pivot;
    open(lower_, upper_, i);
    open(upper_, lower_, i);
    rows.forEachEntry(i, [&](int column, Scalar entry) { *entryAt[column] += entry; });
    const Scalar original = std::abs(pivot);
    discarded = 0;
    eliminate(i, entryAt.data());
    if (relax != 0) pivot += static_cast<Scalar>(relax) * discarded;
    if (!std::isnormal(pivot) ||
        std::abs(pivot) <= 8 * std::numeric_limits<Scalar>::epsilon() * original)
      return {i, false};
    report.allPositive = report.allPositive && pivot > 0;
    inversePivots_(i) = 1 / pivot;
    entryAt[i] = &discarded;
    for (const int column : lower_.columnsOf(i)) entryAt[column] = &discarded;
    for (std::size_t k = upper_.start(i); k < upper_.start(i + 1); ++k) {
      upper_.value(k) *= inversePivots_(i);
      entryAt[upper_.column(k)] = &discarded;
    }
  }
  publish();
  return report;
}

template <class Scalar, class Device>
void IncompleteLu<Scalar, Device>::eliminate(int i, Scalar* const* entryAt) const {
  for (std::size_t k = lower_.start(i); k < lower_.start(i + 1); ++k) {
    const int j = lower_.column(k);
    const Scalar entry = lower_.value(k);
    for (std::size_t u = upper_.start(j); u < upper_.start(j + 1); ++u)
      *entryAt[upper_.column(u)] -= entry * upper_.value(u);
    lower_.value(k) = entry * inversePivots_(j);
  }
}

template <class Scalar, class Device>
void IncompleteLu<Scalar, Device>::scaleInverse(const std::vector<int>& blockStart,
                                                const std::vector<double>& scales) {
  for (int block = 0; block < sizeOf(scales); ++block) {
    for (int i = blockStart[block]; i < blockStart[block + 1]; ++i)
      inversePivots_(i) *= static_cast<Scalar>(scales[block]);
  }
  factors_.inversePivots = mirrorIn<Device>(inversePivots_);
}

template <class Scalar, class Device>
void IncompleteLu<Scalar, Device>::publish() {
  const int order = sizeOf(inversePivots_);
  factors_.lower = {order, order, mirrorIn<Device>(lower_.start), mirrorIn<Device>(lower_.column),
                    mirrorIn<Device>(lower_.value)};
  factors_.upper = {order, order, mirrorIn<Device>(upper_.start), mirrorIn<Device>(upper_.column),
                    mirrorIn<Device>(upper_.value)};
  factors_.inversePivots = mirrorIn<Device>(inversePivots_);
}

#define BATHMOS_INSTANTIATE(Scalar, Device) template class IncompleteLu<Scalar, Device>;
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
