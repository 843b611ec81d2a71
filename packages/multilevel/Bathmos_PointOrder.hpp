#pragma once

#include <Bathmos_SparseRows.hpp>

namespace Bathmos::Details {

/// The slots of a rank's rows in a PointStair. The rows are taken in windows that fit the cache,
/// and each colour of a window is a phase, which fills whole slices.
struct PointOrder {
  /// For `oneThread`, there are many windows and one launch. Otherwise it is the other way round.
  PointOrder(const Graph& graph, int lanes, bool oneThread);

  int numSlots() const { return sizeOf(rowOfSlot); }

  std::vector<int> rowOfSlot;     ///< or -1
  std::vector<int> slotOfColumn;  ///< the ghosts follow the slots
  std::vector<int> numLower;      ///< of each row: its entries in earlier phases
  std::vector<int> numUpper;      ///< its others; the diagonal counts only beside a ghost
  std::vector<Range> launches;
};

}  // namespace Bathmos::Details
