#include <Bathmos_PointOrder.hpp>

#include <Bathmos_Regions.hpp>

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>
#include <numeric>
#include <utility>

namespace Bathmos::Details {
namespace {

// Phases.
constexpr int notYet = std::numeric_limits<int>::max();
constexpr int afterAllRuns = notYet / 2;

/// Greedily, for some rows of a window. A row tells its colour to the later rows that it couples
/// to, which need not couple back. Returns how many colours there may be.
int colourProperly(const Graph& graph, Range window, const std::vector<int>& rows, int first,
                   std::vector<int>& phaseOf) {
  constexpr int bits = 64;
  const auto size = static_cast<unsigned>(window.size());
  auto own = longVector<std::uint64_t>(size + 1);
  auto barred = longVector<std::uint64_t>(size + 1);
  const auto placeOf = [&](int column) {
    return std::min(static_cast<unsigned>(column - window.begin), size);
  };
  int overflow = bits;
  for (const int row : rows) {
    std::uint64_t taken = barred[placeOf(row)];
    for (const int column : graph.neighbours(row)) taken |= own[placeOf(column)];
    const std::uint64_t colour = own[placeOf(row)] = ~taken & (taken + 1);
    phaseOf[row] = first + (colour == 0 ? overflow++ : __builtin_ctzll(colour));
    for (const int column : graph.neighbours(row)) barred[placeOf(column)] |= colour;
  }
  return overflow;
}

/// Each row takes the colour that the fewest of its neighbours in its thread's share have so far.
void colourWidely(const Graph& graph, std::vector<int>& phaseOf) {
  const int count = std::clamp(graph.numRows / (2 * fullWidth), 1, PointOrder::mostWidePhases);
  const auto colour = [&](Range share) {
    for (int row = share.begin; row < share.end; ++row) {
      std::array<int, PointOrder::mostWidePhases> clashes{};
      for (const int column : graph.neighbours(row)) {
        if (column >= share.begin && column < row) ++clashes[phaseOf[column]];
      }
      phaseOf[row] = static_cast<int>(std::min_element(clashes.begin(), clashes.begin() + count) -
                                      clashes.begin());
    }
  };
  forEachShare("Bathmos::colour widely", {0, graph.numRows}, colour,
               fewestForRegions(graph, rowsForAThread));
}

/// A stable counting sort.
template <class KeyOf>
std::vector<int> sortedBy(const std::vector<int>& items, const KeyOf& keyOf) {
  constexpr const char* label = "Bathmos::sort by counting";
  const Range all{0, sizeOf(items)};
  const auto countsIn = [&](Range share) {
    std::vector<int> counts;
    for (int k = share.begin; k < share.end; ++k) {
      const int key = keyOf(items[k]);
      if (key >= sizeOf(counts)) counts.resize(key + 1);
      ++counts[key];
    }
    return counts;
  };
  auto next = resultsOfShares(label, all, countsIn, numbersForAThread);
  for (int key = 0, placed = 0; placed < all.end; ++key) {
    for (std::vector<int>& ofShare : next) {
      if (key < sizeOf(ofShare)) placed += std::exchange(ofShare[key], placed);
    }
  }
  auto sorted = longVector<int>(items.size());
  runShares(label, sizeOf(next), [&](int index) {
    const Range share = shareOf(all, index, sizeOf(next));
    std::vector<int> own = std::move(next[index]);
    for (int k = share.begin; k < share.end; ++k) sorted[own[keyOf(items[k])]++] = items[k];
  });
  return sorted;
}

/// Marks rows, so that no other row of one run couples to one of another.
std::vector<char> separatorOf(const Graph& graph, int numRuns) {
  std::vector<char> readsEarlier(graph.numRows);
  if (numRuns == 1) return readsEarlier;
  const auto mark = [&](std::vector<char>& marks, const auto& crosses) {
    runShares("Bathmos::separate runs", numRuns, [&](int k) {
      const Range run = shareOf({0, graph.numRows}, k, numRuns);
      for (int row = run.begin; row < run.end; ++row) {
        const auto columns = graph.neighbours(row);
        if (std::any_of(columns.begin(), columns.end(),
                        [&](int column) { return crosses(run, column); }))
          marks[row] = 1;
      }
    });
  };
  mark(readsEarlier, [](Range run, int column) { return column < run.begin; });
  std::vector<char> separator = readsEarlier;
  mark(separator, [&](Range run, int column) {  // only if the pattern is not symmetric
    return column >= run.end && !graph.isGhost(column) && readsEarlier[column] == 0;
  });
  return separator;
}

/// Puts coloured rows into slots.
class Seating {
 public:
  Seating(const Graph& graph, Sweepers sweepers, bool anyDiagonal, PointOrder& order)
      : phaseOf(longVector(graph.numColumns, notYet)),
        graph_(graph),
        sweepers_(sweepers),
        anyDiagonal_(anyDiagonal),
        order_(order) {}

  /// The rows of a run but for the separator, window by window.
  std::vector<int> slotsOfRun(Range run, const std::vector<char>& separator) {
    constexpr int rowsInCache = 4096;
    std::vector<int> slots;
    const int room = run.begin == 0 ? graph_.numRows : run.size();
    reserveLong(slots, room + room / 4);
    std::vector<int> rows;
    for (int begin = run.begin, first = 0; begin < run.end;
         begin += std::min(rowsInCache, run.end - begin)) {
      const Range window{begin, begin + std::min(rowsInCache, run.end - begin)};
      rows.clear();
      for (int row = window.begin; row < window.end; ++row) {
        if (separator[row] == 0) rows.push_back(row);
      }
      const int count = colourProperly(graph_, window, rows, first, phaseOf);
      append(rows, first, slots);
      first += count;
    }
    return slots;
  }

  /// Returns the slots of each phase.
  std::vector<Range> append(std::vector<int> rows, int firstPhase, std::vector<int>& slots) {
    sortByLengths(rows);
    rows = sortedBy(rows, [&](int row) { return phaseOf[row] - firstPhase; });
    std::vector<Range> phases;
    for (auto first = rows.begin(); first != rows.end();) {
      const auto end = std::partition_point(
          first, rows.end(), [&](int row) { return phaseOf[row] == phaseOf[*first]; });
      const int begin = sizeOf(slots);
      slots.insert(slots.end(), first, end);
      slots.resize((slots.size() + sweepers_.lanes - 1) / sweepers_.lanes * sweepers_.lanes, -1);
      phases.push_back({begin, sizeOf(slots)});
      first = end;
    }
    return phases;
  }

  std::vector<int> phaseOf;  ///< each column; runs that are not coupled use the same numbers

 private:
  /// Rows of like lengths share a slice. They stay within their window, near their neighbours.
  void sortByLengths(std::vector<int>& rows) {
    constexpr int rowsInAWindow = 16384;
    const int count = sizeOf(rows) / rowsInAWindow + 1;
    runShares("Bathmos::sort by lengths", count, [&](int k) {
      const Range window = shareOf({0, sizeOf(rows)}, k, count);
      std::vector<int> own(rows.begin() + window.begin, rows.begin() + window.end);
      for (const int row : own) countCouplings(row);
      own = sortedBy(own, [&](int row) {
        return order_.numUpper[row] + (sweepers_.areADevice ? order_.numWithin[row] : 0);
      });
      own = sortedBy(own, [&](int row) { return order_.numLower[row]; });
      std::copy(own.begin(), own.end(), rows.begin() + window.begin);
    });
  }

  void countCouplings(int row) {
    const int own = phaseOf[row];
    int lower = 0;
    int upper = 0;
    int last = 0;
    for (const int column : graph_.neighbours(row)) {
      lower += phaseOf[column] < own ? 1 : 0;
      upper += phaseOf[column] > own ? 1 : 0;
      last = std::max(last, column);
    }
    order_.numLower[row] = lower;
    order_.numUpper[row] = upper;
    if (sweepers_.areADevice) {
      const auto columns = graph_.neighbours(row);
      order_.numWithin[row] =
          1 + static_cast<int>(std::count_if(columns.begin(), columns.end(), [&](int column) {
            return column != row && phaseOf[column] == own;
          }));
    } else if (anyDiagonal_ || graph_.isGhost(last)) {
      ++order_.numUpper[row];
    }
  }

  const Graph& graph_;
  Sweepers sweepers_;
  bool anyDiagonal_;
  PointOrder& order_;
};

std::vector<Range> runsOf(Range slots, Sweepers sweepers) {
  const int slices = slots.size() / sweepers.lanes;
  std::vector<Range> runs(sweepers.areADevice ? 1 : std::clamp(slices / 4, 1, sweepers.threads));
  for (int k = 0; k < sizeOf(runs); ++k) {
    const Range share = shareOf({0, slices}, k, sizeOf(runs));
    runs[k] = {slots.begin + share.begin * sweepers.lanes,
               slots.begin + share.end * sweepers.lanes};
  }
  return runs;
}

/// Makes the first launch, and returns the rows that are left, coloured.
std::vector<int> seatRuns(const Graph& graph, int threads, Seating& seating, PointOrder& order) {
  const Range all{0, graph.numRows};
  const int numRuns = std::clamp(all.size() / rowsForAThread, 1, threads);
  const std::vector<char> separator = separatorOf(graph, numRuns);
  std::vector<std::vector<int>> slots(numRuns);
  runShares("Bathmos::order points", numRuns,
            [&](int k) { slots[k] = seating.slotsOfRun(shareOf(all, k, numRuns), separator); });
  order.rowOfSlot = std::move(slots[0]);
  std::vector<Range> runs{{0, order.numSlots()}};
  for (int k = 1; k < numRuns; ++k) {
    order.rowOfSlot.insert(order.rowOfSlot.end(), slots[k].begin(), slots[k].end());
    runs.push_back({runs.back().end, order.numSlots()});
  }
  if (order.numSlots() > 0) order.launches.push_back(runs);
  std::vector<int> left;
  for (int row = 0; numRuns > 1 && row < all.end; ++row) {
    if (separator[row] != 0) left.push_back(row);
  }
  if (!left.empty()) colourProperly(graph, all, left, afterAllRuns, seating.phaseOf);
  return left;
}

}  // namespace

PointOrder::PointOrder(const Graph& graph, Sweepers sweepers, bool anyDiagonal)
    : slotOfColumn(longVector<int>(graph.numColumns)),
      numLower(longVector<int>(graph.numRows)),
      numUpper(longVector<int>(graph.numRows)),
      numWithin(longVector<int>(sweepers.areADevice ? graph.numRows : 0)) {
  const int n = graph.numRows;
  Seating seating(graph, sweepers, anyDiagonal, *this);
  const int firstPhase = sweepers.areADevice ? 0 : afterAllRuns;
  if (sweepers.areADevice) {
    colourWidely(graph, seating.phaseOf);
    reserveExactly(rowOfSlot, n + std::size_t{mostWidePhases} * sweepers.lanes);
  }
  std::vector<int> rows =
      sweepers.areADevice ? firstIntegers(n) : seatRuns(graph, sweepers.threads, seating, *this);
  for (const Range phase : seating.append(std::move(rows), firstPhase, rowOfSlot))
    launches.push_back(runsOf(phase, sweepers));
  const auto seat = [&](int slot) {
    if (rowOfSlot[slot] >= 0) slotOfColumn[rowOfSlot[slot]] = slot;
  };
  forEachOnHost("Bathmos::slots of rows", {0, numSlots()}, seat, rowsForAThread);
  std::iota(slotOfColumn.begin() + n, slotOfColumn.end(), numSlots());
}

}  // namespace Bathmos::Details
