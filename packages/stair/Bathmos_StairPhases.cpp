#include <Bathmos_StairPhases.hpp>

#include <Bathmos_BandOrdering.hpp>
#include <Bathmos_Colouring.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Lines.hpp>
#include <Bathmos_Strips.hpp>

#include <algorithm>
#include <array>
#include <cstdlib>

namespace Bathmos::Details {
namespace {

Blocks consecutiveBlocks(const Graph& graph, int blockSize) {
  Blocks blocks;
  for (int row = 0; row < graph.numRows; ++row) {
    blocks.rows.push_back(row);
    if ((row + 1) % blockSize == 0 || row + 1 == graph.numRows) blocks.close();
  }
  orderForNarrowBands(graph, blocks);
  return blocks;
}

template <class Scalar, class BlockOfRow>
bool isBlockTridiagonal(const HostRows<Scalar>& rows, const Distribution& distribution,
                        const BlockOfRow& blockOfRow) {
  const auto blockOfGhost = distribution.halo->atGhosts<long long>(blockOfRow);
  bool tridiagonal = true;
  for (int row = 0; row < rows.numRows && tridiagonal; ++row) {
    rows.forEachEntry(row, [&](int column, Scalar value) {
      const long long other =
          column < rows.numRows ? blockOfRow(column) : blockOfGhost[column - rows.numRows];
      if (value != 0 && std::abs(other - blockOfRow(row)) > 1) tridiagonal = false;
    });
  }
  return onEveryRank(*distribution.comm, tridiagonal);
}

}  // namespace

template <class Scalar>
StairPhases StairPhases::ofPaper(const HostRows<Scalar>& rows, const Distribution& distribution,
                                 int blockSize) {
  Blocks blocks = consecutiveBlocks(graphOf(rows), blockSize);
  const long long firstBlock = sumOverLowerRanks(*distribution.comm, blocks.count());
  const bool tridiagonal =
      isBlockTridiagonal(rows, distribution, [&](int row) { return firstBlock + row / blockSize; });
  const std::array<int, 4> cycle{0, 1, tridiagonal ? 0 : 2, 1};
  std::vector<int> phase(blocks.count());
  for (int block = 0; block < blocks.count(); ++block) {
    phase[block] = cycle[(firstBlock + block) % cycle.size()];
  }
  return {std::move(blocks), phase, tridiagonal ? 2 : 3,
          tridiagonal ? "tridiagonal" : "pentadiagonal"};
}

template <class Scalar>
StairPhases StairPhases::ofLines(const HostRows<Scalar>& rows, const Distribution& distribution,
                                 bool forDevice) {
  constexpr int shortest = 16;
  const auto coloured = [&](std::optional<int> longest) -> StairPhases {
    Blocks lines;
    failTogether(*distribution.comm, [&] {
      lines = findLines(rows, longest);
      if (!longest) lines = joinIntoStrips(rows, lines);
    });
    const std::vector<int> colour = colourBlocks(graphOf(rows), lines, distribution);
    const int last = colour.empty() ? 0 : *std::max_element(colour.begin(), colour.end());
    return {std::move(lines), colour, maxOverRanks(*distribution.comm, last) + 1, "lines"};
  };
  const auto withLinesInEachPhase = [&](int count, int phases) {
    return coloured(std::max(shortest, rows.numRows / (count * phases)));
  };
  if (forDevice) return withLinesInEachPhase(fullWidth, 2);

  // Lines that wind need many colours, and a phase with few lines leaves vector lanes empty.
  constexpr int manyPhases = 16;
  constexpr int enoughLines = 24;
  StairPhases phases = coloured(std::nullopt);
  if (phases.numPhases < manyPhases ||
      maxOverRanks(*distribution.comm, phases.blocks.count()) >= enoughLines * phases.numPhases)
    return phases;
  return withLinesInEachPhase(enoughLines, phases.numPhases);
}

std::vector<int> StairPhases::ofColumns(const Halo& halo) const {
  std::vector<int> phases = blocks.spread(phase);
  const auto ghosts = halo.atGhosts<int>([&](int row) { return phases[row]; });
  phases.insert(phases.end(), ghosts.begin(), ghosts.end());
  return phases;
}

#define BATHMOS_INSTANTIATE(Scalar)                                                             \
  template StairPhases StairPhases::ofPaper(const HostRows<Scalar>&, const Distribution&, int); \
  template StairPhases StairPhases::ofLines(const HostRows<Scalar>&, const Distribution&, bool);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
