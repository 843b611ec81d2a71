#pragma once

#include <Bathmos_SparseRows.hpp>

#include <algorithm>
#include <vector>

namespace Bathmos::Details {

/// The rows of a strictly triangular pattern, grouped so that each needs only earlier levels.
struct Levels {
  Levels() = default;
  Levels(const Graph& triangle, bool lower);

  int count() const { return sizeOf(start) - 1; }

  std::vector<int> start{0};
  std::vector<int> rows;
};

/// What runs side by side in a sweep: whole blocks, each as a plain recurrence, or the rows of one
/// level. A CPU is better off with the first, and a GPU needs the second.
enum class SweepKind { blocks, levels };

template <class Device>
inline constexpr SweepKind defaultSweep =
    runsOnHost<Device> ? SweepKind::blocks : SweepKind::levels;

/// Into how many blocks to cut a rank's rows so that such sweeps keep the device busy.
template <class Device>
int partsForThreads(int numRows) {
  constexpr int worthAThread = 2000;
  if (defaultSweep<Device> == SweepKind::levels) return 1;
  return std::clamp<int>(numRows / worthAThread, 1, threadsOf<Device>());
}

/// Visits the rows of a block diagonal triangular matrix in an order that a substitution allows.
template <class Device>
class Sweep {
 public:
  Sweep() = default;

  /// `blockStart` holds the first row of each block, and one more.
  Sweep(const Graph& triangle, bool lower, const std::vector<int>& blockStart, SweepKind kind)
      : lower_(lower), blockStart_(toDevice<Device>("Bathmos::block starts", blockStart)) {
    if (kind == SweepKind::blocks) return;
    const Levels levels(triangle, lower);
    levelStart_ = levels.start;
    levelRows_ = toDevice<Device>("Bathmos::rows by level", levels.rows);
  }

  Range allBlocks() const { return {0, sizeOf(blockStart_) - 1}; }
  const Array<const int, Device>& blockStart() const { return blockStart_; }
  bool byLevels(Range blocks) const {
    return !levelStart_.empty() && blocks.size() == allBlocks().size();
  }
  std::size_t bytes() const { return bytesOf(blockStart_, levelRows_); }

  /// Calls step(row) after the steps of the row's columns, or before them if `transposed`.
  template <class Step>
  void run(const char* label, Range blocks, bool transposed, const Step& step) const {
    if (byLevels(blocks)) {
      runLevels(
          label, transposed, 1, BATHMOS_LAMBDA(int row, int /*lane*/) { step(row); });
      return;
    }
    const int* const start = blockStart_.data();
    const bool rising = lower_ != transposed;
    forEach<Device>(
        label, blocks, BATHMOS_LAMBDA(int block) {
          const Step own = step;  // NOLINT(performance-unnecessary-copy-initialization)
          const Range rows{start[block], start[block + 1]};
          if (rising) {
            for (int row = rows.begin; row < rows.end; ++row) own(row);
          } else {
            for (int row = rows.end - 1; row >= rows.begin; --row) own(row);
          }
        });
  }

  /// Calls step(row, lane) for some lanes of each row, level by level.
  template <class Step>
  void runLevels(const char* label, bool backwards, int lanes, const Step& step) const {
    const int* const rows = levelRows_.data();
    const int count = sizeOf(levelStart_) - 1;
    for (int k = 0; k < count; ++k) {
      const int level = backwards ? count - 1 - k : k;
      const int first = levelStart_[level];
      forEach<Device>(
          label, {0, (levelStart_[level + 1] - first) * lanes},
          BATHMOS_LAMBDA(int item) { step(rows[first + item / lanes], item % lanes); });
    }
  }

 private:
  bool lower_ = true;
  Array<const int, Device> blockStart_;
  std::vector<int> levelStart_;
  Array<const int, Device> levelRows_;
};

}  // namespace Bathmos::Details
