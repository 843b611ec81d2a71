#include <Bathmos_SweepOrder.hpp>

#include <Bathmos_BlockLayout.hpp>
#include <Bathmos_Strength.hpp>

namespace Bathmos::Details {
namespace {

/// A front begins at each row without an earlier neighbour, and ends at each without a later one.
bool followsOneFront(const Graph& graph, Range rows) {
  constexpr double few = 0.04;
  const std::vector<int> sample =
      sampleOfRows({rows.size(), graph.numColumns, graph.start + rows.begin, graph.column});
  int begins = 0;
  int ends = 0;
  for (const int k : sample) {
    const int row = rows.begin + k;
    const auto others = graph.neighbours(row);
    if (others.end() - others.begin() < 2) continue;
    const auto [least, most] = std::minmax_element(others.begin(), others.end());
    begins += *least >= row ? 1 : 0;
    ends += *most <= row ? 1 : 0;
  }
  return begins + ends <= 2 + few * sizeOf(sample);
}

/// Appends the rows that are not yet `seen` and that the root leads to.
void breadthFirst(const Graph& graph, int root, std::vector<char>& seen, std::vector<int>& order) {
  constexpr std::size_t ahead = 8;
  seen[root] = 1;
  order.push_back(root);
  for (std::size_t next = order.size() - 1; next < order.size(); ++next) {
    if (next + 2 * ahead < order.size()) {
      prefetchOnHost(graph.start + order[next + 2 * ahead]);
      prefetchOnHost(graph.neighbours(order[next + ahead]).begin());
    }
    for (const int other : graph.neighbours(order[next])) {
      if (std::exchange(seen[other], 1) == 0) order.push_back(other);
    }
  }
}

}  // namespace

std::optional<std::vector<int>> frontalOrder(const Graph& graph, Range rows) {
  if (followsOneFront(graph, rows)) return std::nullopt;
  std::vector<char> seen(graph.numRows);
  std::vector<int> order;
  reserveLong(order, rows.size());
  for (int root = rows.begin; root < rows.end; ++root) {
    if (seen[root] != 0) continue;
    const std::size_t first = order.size();
    breadthFirst(graph, root, seen, order);
    const int farCorner = order.back();
    for (; order.size() > first; order.pop_back()) seen[order.back()] = 0;
    breadthFirst(graph, farCorner, seen, order);
    if (seen[root] == 0) breadthFirst(graph, root, seen, order);
  }
  std::reverse(order.begin(), order.end());
  return order;
}

std::vector<int> colourOrder(const Graph& graph, Range rows) {
  std::vector<int> colour(rows.size());
  std::vector<int> takenAt{-1};
  for (int row = rows.begin; row < rows.end; ++row) {
    for (const int other : graph.neighbours(row)) {
      if (other < row) takenAt[colour[other - rows.begin]] = row;
    }
    int& own = colour[row - rows.begin];
    while (takenAt[own] == row) ++own;
    takenAt.resize(std::max(sizeOf(takenAt), own + 2), -1);
  }
  std::vector<int> order = blocksByLabel(colour, sizeOf(takenAt)).rows;
  for (int& row : order) row += rows.begin;
  return order;
}

// A depth-first search upstream, which places a row once all that it depends on are placed.
std::optional<std::vector<int>> streamOrder(const SparseMatrix<float>& pulls, Range rows) {
  constexpr double oneSided = 3;
  constexpr double mostLeftAhead = 0.05;
  const int n = pulls.numRows();
  std::vector<int> order;
  std::vector<char> seen(n);
  std::vector<std::pair<int, std::size_t>> path;
  const auto enter = [&](int row) {
    if (std::exchange(seen[row], 1) == 0) path.emplace_back(row, pulls.start[row]);
  };
  for (int root = rows.begin; root < rows.end; ++root) {
    for (enter(root); !path.empty();) {
      const auto [row, k] = path.back();
      if (k == pulls.start[row + 1]) {
        order.push_back(row);
        path.pop_back();
        continue;
      }
      ++path.back().second;
      const int other = pulls.column[k];
      if (seen[other] == 0 && pulls.value[k] > oneSided * entryAt(pulls, other, row)) enter(other);
    }
  }
  const std::vector<int> place = placesIn(order, n);
  double excess = 0;
  for (int row = rows.begin; row < rows.end; ++row) {
    pulls.forEachEntry(row, [&](int other, double pull) {
      if (other != row) excess += pull * ((place[other] > place[row] ? 1 : 0) - mostLeftAhead);
    });
  }
  return excess < 0 ? std::optional(std::move(order)) : std::nullopt;
}

}  // namespace Bathmos::Details
