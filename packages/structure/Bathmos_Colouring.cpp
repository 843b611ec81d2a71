#include <Bathmos_Colouring.hpp>

#include <Bathmos_Seeded.hpp>

#include <algorithm>
#include <utility>

namespace Bathmos::Details {
namespace {

constexpr int uncoloured = -1;

/// For each block, the blocks that it is coupled with in either direction, and its ghosts.
struct BlockGraph {
  BlockGraph(const Graph& graph, const Blocks& blocks, const std::vector<int>& blockOfRow)
      : neighbours(blocks.count()), ghosts(blocks.count()) {
    std::vector<int> lastSeenFrom(blocks.count(), -1);
    for (int block = 0; block < blocks.count(); ++block) {
      lastSeenFrom[block] = block;
      for (int k = blocks.start[block]; k < blocks.start[block + 1]; ++k) {
        for (const int column : graph.neighbours(blocks.rows[k])) {
          if (graph.isGhost(column)) {
            ghosts[block].push_back(column - graph.numRows);
          } else if (const int other = blockOfRow[column]; lastSeenFrom[other] != block) {
            lastSeenFrom[other] = block;
            neighbours[block].push_back(other);
            neighbours[other].push_back(block);
          }
        }
      }
    }
  }

  std::vector<std::vector<int>> neighbours;
  std::vector<std::vector<int>> ghosts;
};

int leastFreeColour(const BlockGraph& graph, int block, const std::vector<int>& colours,
                    const std::vector<int>& ghostColours) {
  std::vector<bool> taken(graph.neighbours[block].size() + graph.ghosts[block].size() + 1);
  const auto take = [&](int colour) {
    if (colour != uncoloured && colour < sizeOf(taken)) taken[colour] = true;
  };
  for (const int other : graph.neighbours[block]) take(colours[other]);
  for (const int ghost : graph.ghosts[block]) take(ghostColours[ghost]);
  return static_cast<int>(std::find(taken.begin(), taken.end(), false) - taken.begin());
}

/// Spreading from the blocks that other ranks constrain keeps a two-colourable graph at two.
std::vector<int> colourBreadthFirst(const BlockGraph& graph, const std::vector<int>& ghostColours) {
  const int numBlocks = sizeOf(graph.neighbours);
  std::vector<int> queue;
  std::vector<char> queued(numBlocks);
  const auto enqueue = [&](int block) {
    if (std::exchange(queued[block], 1) == 0) queue.push_back(block);
  };
  for (int block = 0; block < numBlocks; ++block) {
    for (const int ghost : graph.ghosts[block]) {
      if (ghostColours[ghost] != uncoloured) enqueue(block);
    }
  }

  std::vector<int> colours(numBlocks, uncoloured);
  for (int next = 0, unreached = 0; next < numBlocks; ++next) {
    while (next == sizeOf(queue)) enqueue(unreached++);
    const int block = queue[next];
    colours[block] = leastFreeColour(graph, block, colours, ghostColours);
    for (const int other : graph.neighbours[block]) enqueue(other);
  }
  return colours;
}

}  // namespace

std::vector<int> colourBlocks(const Graph& graph, const Blocks& blocks,
                              const Distribution& distribution) {
  const Halo& halo = *distribution.halo;
  const std::vector<int> blockOfRow = blocks.membership();
  const BlockGraph blockGraph(graph, blocks, blockOfRow);
  const double priority = seededUniform(distribution.comm->getRank());
  const auto ghostPriorities = halo.atGhosts<double>([&](int /*row*/) { return priority; });

  std::vector<int> colours(blocks.count(), uncoloured);
  bool done = false;
  do {
    const auto ghostColours = halo.atGhosts<int>([&](int row) { return colours[blockOfRow[row]]; });
    const auto isNoObstacle = [&](int colour, double ghostPriority) {
      return colour != uncoloured || ghostPriority <= priority;
    };
    if (!done && std::equal(ghostColours.begin(), ghostColours.end(), ghostPriorities.begin(),
                            isNoObstacle)) {
      colours = colourBreadthFirst(blockGraph, ghostColours);
      done = true;
    }
  } while (!onEveryRank(*distribution.comm, done));
  return colours;
}

}  // namespace Bathmos::Details
