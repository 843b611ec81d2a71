#include <Bathmos_Sweep.hpp>

#include <Bathmos_BlockLayout.hpp>

#include <algorithm>

namespace Bathmos::Details {

Levels::Levels(const Graph& triangle, bool lower) {
  auto level = longVector<int>(triangle.numRows);
  int deepest = 0;
  for (int k = 0; k < triangle.numRows; ++k) {
    const int row = lower ? k : triangle.numRows - 1 - k;
    for (const int column : triangle.neighbours(row))
      level[row] = std::max(level[row], level[column] + 1);
    deepest = std::max(deepest, level[row]);
  }
  Blocks grouped = blocksByLabel(level, deepest + 1);
  start = std::move(grouped.start);
  rows = std::move(grouped.rows);
}

}  // namespace Bathmos::Details
