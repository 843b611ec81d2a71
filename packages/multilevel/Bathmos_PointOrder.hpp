#pragma once

#include <Bathmos_SparseRows.hpp>

#include <vector>

namespace Bathmos::Details {

/// Who sweeps a level.
struct Sweepers {
  template <class Device>
  static Sweepers of(int lanes) {
    return {lanes, threadsOf<Device>(), !runsOnHost<Device>};
  }

  int lanes;
  int threads;
  bool areADevice;
};

/// The slots of a rank's rows in a PointStair. Each phase fills whole slices.
///
/// A thread of a CPU has a run of the rows. It takes them in windows that fit the cache, and each
/// colour of a window is a phase. Rows that couple two runs come last, in a launch for each colour.
///
/// A device has only as many phases as it can fill, so a phase may have couplings within.
struct PointOrder {
  static constexpr int mostWidePhases = 8;

  /// On a CPU, U has room for a diagonal entry in the rows beside ghosts, or with `anyDiagonal` in
  /// all. On a device E has, in all.
  PointOrder(const Graph& graph, Sweepers sweepers, bool anyDiagonal = false);

  int numSlots() const { return sizeOf(rowOfSlot); }
  std::size_t bytes() const {
    return bytesOf(rowOfSlot, slotOfColumn, numLower, numUpper, numWithin);
  }

  std::vector<int> rowOfSlot;     ///< or -1
  std::vector<int> slotOfColumn;  ///< the ghosts follow the slots
  std::vector<int> numLower;      ///< of each row: its entries in L
  std::vector<int> numUpper;
  std::vector<int> numWithin;  ///< empty on a CPU
  std::vector<std::vector<Range>> launches;
};

}  // namespace Bathmos::Details
