#pragma once

#include <Bathmos_SparseRows.hpp>

namespace Bathmos::Details {

/// The slots of a rank's rows in a PointStair. The rows are taken in windows that fit the cache,
/// and each colour of a window is a phase, which fills whole slices.
struct PointOrder {
  /// For `oneThread`, there are many windows and one launch. Otherwise it is the other way round.
  /// U has room for a diagonal entry in the rows beside ghosts, or with `anyDiagonal` in all.
  PointOrder(const Graph& graph, int lanes, bool oneThread, bool anyDiagonal = false);

  int numSlots() const { return sizeOf(rowOfSlot); }
  int lowerIn(int slot) const { return rowOfSlot[slot] < 0 ? 0 : numLower[rowOfSlot[slot]]; }
  int upperIn(int slot) const { return rowOfSlot[slot] < 0 ? 0 : numUpper[rowOfSlot[slot]]; }

  std::vector<int> rowOfSlot;     ///< or -1
  std::vector<int> slotOfColumn;  ///< the ghosts follow the slots
  std::vector<int> numLower;      ///< of each row: its entries in earlier phases
  std::vector<int> numUpper;      ///< its others
  std::vector<Range> launches;
};

}  // namespace Bathmos::Details
