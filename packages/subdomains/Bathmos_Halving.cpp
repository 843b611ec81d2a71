#include <Bathmos_Halving.hpp>

namespace Bathmos::Details {
namespace {

/// The search begins with the last row, and goes on with other rows where it runs dry. `isOpen` is
/// scratch for each column, and is zero before and after.
std::vector<int> inLayers(const Graph& graph, const std::vector<int>& part,
                          std::vector<char>& isOpen) {
  for (const int row : part) isOpen[row] = 1;
  std::vector<int> found;
  const auto visit = [&](int row) {
    if (std::exchange(isOpen[row], 0) != 0) found.push_back(row);
  };
  std::size_t next = 0;
  for (auto seed = part.rbegin(); seed != part.rend(); ++seed) {
    for (visit(*seed); next < found.size(); ++next) {
      for (const int column : graph.neighbours(found[next])) visit(column);
    }
  }
  return found;
}

}  // namespace

std::vector<std::vector<int>> partsByHalving(const Graph& graph, int mostRows) {
  std::vector<char> isOpen(graph.numColumns);
  std::vector<std::vector<int>> parts;
  if (graph.numRows > 0) parts.push_back(firstIntegers(graph.numRows));
  for (int k = 0; k < sizeOf(parts); ++k) {
    while (sizeOf(parts[k]) > mostRows) {
      const std::vector<int> rows = inLayers(graph, inLayers(graph, parts[k], isOpen), isOpen);
      const auto middle = rows.begin() + sizeOf(rows) / 2;
      parts[k].assign(rows.begin(), middle);
      parts.emplace_back(middle, rows.end());
    }
    std::sort(parts[k].begin(), parts[k].end());
  }
  return parts;
}

}  // namespace Bathmos::Details
