#include <Bathmos_PointOrder.hpp>

#include <algorithm>
#include <cstdint>

namespace Bathmos::Details {
namespace {

/// Greedily. A row tells its colour to the later rows that it couples to, which need not couple
/// back.
std::vector<int> coloursIn(const Graph& graph, Range window) {
  constexpr int bits = 64;
  const auto size = static_cast<unsigned>(window.size());
  std::vector<std::uint64_t> own(size + 1);
  std::vector<std::uint64_t> barred(size + 1);
  std::vector<int> colours(size);
  const auto placeOf = [&](int column) {
    return std::min(static_cast<unsigned>(column - window.begin), size);
  };
  int overflow = bits;
  for (unsigned k = 0; k < size; ++k) {
    const auto neighbours = graph.neighbours(window.begin + k);
    std::uint64_t taken = barred[k];
    for (const int column : neighbours) taken |= own[placeOf(column)];
    own[k] = ~taken & (taken + 1);
    colours[k] = own[k] == 0 ? overflow++ : __builtin_ctzll(own[k]);
    for (const int column : neighbours) barred[placeOf(column)] |= own[k];
  }
  return colours;
}

/// A stable counting sort.
template <class KeyOf>
std::vector<int> sortedBy(const std::vector<int>& items, const KeyOf& keyOf) {
  int largest = 0;
  for (const int item : items) largest = std::max(largest, keyOf(item));
  std::vector<int> next(largest + 2);
  for (const int item : items) ++next[keyOf(item) + 1];
  for (int key = 0; key <= largest; ++key) next[key + 1] += next[key];
  std::vector<int> sorted(items.size());
  for (const int item : items) sorted[next[keyOf(item)]++] = item;
  return sorted;
}

}  // namespace

PointOrder::PointOrder(const Graph& graph, int lanes, bool oneThread, bool anyDiagonal)
    : slotOfColumn(longVector<int>(graph.numColumns)),
      numLower(longVector<int>(graph.numRows)),
      numUpper(longVector<int>(graph.numRows)) {
  constexpr int rowsInCache = 4096;
  const int n = graph.numRows;
  const int windowSize = oneThread ? rowsInCache : n;
  reserveLong(rowOfSlot, n + n / 4);
  for (Range window{0, std::min(n, windowSize)}; window.begin < n;
       window = {window.end, window.end + std::min(n - window.end, windowSize)}) {
    std::vector<int> colours = coloursIn(graph, window);
    colours.insert(colours.begin(), -1);  // for the earlier windows; and the later ones follow
    colours.push_back(std::numeric_limits<int>::max());
    const auto colourOf = [&](int row) {
      return colours[std::clamp(row - window.begin + 1, 0, window.size() + 1)];
    };
    std::vector<int> rows;
    for (int row = window.begin; row < window.end; ++row) {
      int lower = 0;
      int diagonal = 0;
      int last = 0;
      for (const int column : graph.neighbours(row)) {
        lower += colourOf(column) < colourOf(row) ? 1 : 0;
        diagonal += column == row ? 1 : 0;
        last = std::max(last, column);
      }
      numLower[row] = lower;
      numUpper[row] = static_cast<int>(graph.start[row + 1] - graph.start[row]) - lower - diagonal +
                      (anyDiagonal || graph.isGhost(last) ? 1 : 0);
      rows.push_back(row);
    }
    // Rows of like lengths share a slice.
    rows = sortedBy(rows, [&](int row) { return numUpper[row]; });
    rows = sortedBy(sortedBy(rows, [&](int row) { return numLower[row]; }), colourOf);
    for (int k = 0; k < sizeOf(rows); ++k) {
      slotOfColumn[rows[k]] = numSlots();
      rowOfSlot.push_back(rows[k]);
      if (k + 1 < sizeOf(rows) && colourOf(rows[k + 1]) == colourOf(rows[k])) continue;
      rowOfSlot.resize((numSlots() + lanes - 1) / lanes * lanes, -1);
      launches.push_back({launches.empty() ? 0 : launches.back().end, numSlots()});
    }
  }
  if (oneThread) launches = {{0, numSlots()}};
  for (int column = n; column < graph.numColumns; ++column)
    slotOfColumn[column] = numSlots() + column - n;
}

}  // namespace Bathmos::Details
