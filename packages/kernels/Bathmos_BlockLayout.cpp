#include <Bathmos_BlockLayout.hpp>

#include <algorithm>
#include <limits>
#include <numeric>
#include <stdexcept>
#include <tuple>

namespace Bathmos::Details {
namespace {

/// The blocks of each phase, widest first and then longest, so that neighbours need little padding.
std::vector<std::vector<int>> sortByShape(const Blocks& blocks,
                                          const std::vector<int>& phaseOfBlock, int numPhases) {
  std::vector<std::vector<int>> members(numPhases);
  for (int block = 0; block < blocks.count(); ++block)
    members[phaseOfBlock[block]].push_back(block);
  const auto shape = [&](int block) { return std::tuple(blocks.band[block], blocks.size(block)); };
  for (auto& phase : members) {
    std::stable_sort(phase.begin(), phase.end(), [&](int a, int b) { return shape(a) > shape(b); });
  }
  return members;
}

int checkedSlot(long long slot) {
  if (slot > std::numeric_limits<int>::max()) {
    throw std::length_error("the padded blocks of one rank exceed 2^31 - 1 rows; use more ranks");
  }
  return static_cast<int>(slot);
}

}  // namespace

std::vector<int> Blocks::membership(int numGhosts) const {
  return spread(firstIntegers(count()), numGhosts);
}

std::vector<int> Blocks::spread(const std::vector<int>& perBlock, int numGhosts) const {
  auto perRow = longVector(rows.size() + numGhosts, -1);
  forEachOnHost("Bathmos::spread over rows", {0, count()}, [&](int block) {
    for (int k = start[block]; k < start[block + 1]; ++k) perRow[rows[k]] = perBlock[block];
  });
  return perRow;
}

Blocks blocksByLabel(const std::vector<int>& labels, int numLabels) {
  std::vector<int> next(numLabels + 1);
  for (const int label : labels) ++next[label + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  Blocks blocks{next, longVector<int>(labels.size()), {}};
  blocks.start.erase(std::unique(blocks.start.begin(), blocks.start.end()), blocks.start.end());
  for (int row = 0; row < sizeOf(labels); ++row) blocks.rows[next[labels[row]]++] = row;
  return blocks;
}

BlockLayout::BlockLayout(const Blocks& blocks, const std::vector<int>& phaseOfBlock, int numPhases,
                         int numGhosts, int numLanes)
    : lanes(numLanes),
      slotOfColumn(longVector<int>(blocks.rows.size() + numGhosts)),
      seatOfBlock(blocks.count()) {
  int nextSlot = 0;
  for (const auto& members : sortByShape(blocks, phaseOfBlock, numPhases)) {
    const int firstBatch = sizeOf(batches);
    const int firstSlot = nextSlot;
    for (int first = 0; first < sizeOf(members); first += lanes) {
      Batch batch{nextSlot, 0, 0, sizeOf(batchesOfPhase), sizeOf(batches), numMultipliers};
      for (int lane = 0; lane < std::min(lanes, sizeOf(members) - first); ++lane) {
        const int block = members[first + lane];
        seatOfBlock[block] = batch.index * lanes + lane;
        batch.length = std::max(batch.length, blocks.size(block));
        batch.band = std::max(batch.band, blocks.band[block]);
        nextSlot = checkedSlot(batch.firstSlot + 1LL * batch.length * lanes);
      }
      numMultipliers += static_cast<std::size_t>(batch.length) * batch.band * lanes;
      batches.push_back(batch);
    }
    batchesOfPhase.push_back({firstBatch, sizeOf(batches)});
    slotsOfPhase.push_back({firstSlot, nextSlot});
  }

  checkedSlot(1LL * nextSlot + numGhosts);
  std::iota(slotOfColumn.end() - numGhosts, slotOfColumn.end(), nextSlot);
  rowOfSlot = longVector(nextSlot, -1);
  forEachOnHost("Bathmos::seat the blocks", {0, blocks.count()}, [&](int block) {
    const int first = batches[seatOfBlock[block] / lanes].firstSlot + seatOfBlock[block] % lanes;
    for (int k = blocks.start[block]; k < blocks.start[block + 1]; ++k) {
      const int slot = first + (k - blocks.start[block]) * lanes;
      slotOfColumn[blocks.rows[k]] = slot;
      rowOfSlot[slot] = blocks.rows[k];
    }
  });
}

}  // namespace Bathmos::Details
