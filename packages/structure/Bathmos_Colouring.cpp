#include <Bathmos_Colouring.hpp>

#include <Bathmos_Seeded.hpp>
#include <Bathmos_SparseAccumulator.hpp>

#include <algorithm>
#include <utility>

namespace Bathmos::Details {
namespace {

constexpr int uncoloured = -1;

/// For each block, the blocks that it is coupled with in either direction, and its ghosts. The
/// values mean nothing.
struct BlockNeighbours {
  BlockNeighbours(const Graph& graph, const Blocks& blocks, const std::vector<int>& blockOfRow)
      : outgoing(blocks.count()) {
    SparseAccumulator<char> neighbours(blocks.count());
    for (int block = 0; block < blocks.count(); ++block) {
      for (int k = blocks.start[block]; k < blocks.start[block + 1]; ++k) {
        for (const int column : graph.neighbours(blocks.rows[k])) {
          if (graph.isGhost(column)) {
            ghosts.add(column - graph.numRows, 0);
          } else {
            neighbours.add(blockOfRow[column], 0);
          }
        }
      }
      neighbours.closeRowOf(outgoing);
      ghosts.closeRow();
    }
    incoming = transposed(outgoing.rows());
  }

  template <class Visit>
  void forEachNeighbour(int block, const Visit& visit) const {
    for (const int other : incoming.graph().neighbours(block)) visit(other);
    for (const int other : outgoing.graph().neighbours(block)) visit(other);
  }

  Graph::Neighbours ghostsOf(int block) const { return ghosts.graph().neighbours(block); }

  SparseMatrix<char> outgoing;
  SparseMatrix<char> incoming;
  SparseMatrix<char> ghosts;
};

/// `takenFor` holds, for each colour and first for none, the last block that a neighbour barred it
/// to.
int leastFreeColour(const BlockNeighbours& graph, int block, const std::vector<int>& colours,
                    const std::vector<int>& ghostColours, std::vector<int>& takenFor) {
  graph.forEachNeighbour(block, [&](int other) { takenFor[colours[other] + 1] = block; });
  for (const int ghost : graph.ghostsOf(block))
    takenFor[std::min(ghostColours[ghost] + 1, sizeOf(takenFor) - 1)] = block;
  int colour = 0;
  while (takenFor[colour + 1] == block) ++colour;
  return colour;
}

/// Spreading from the blocks that other ranks constrain keeps a two-colourable graph at two.
std::vector<int> colourBreadthFirst(const BlockNeighbours& graph,
                                    const std::vector<int>& ghostColours) {
  const int numBlocks = graph.outgoing.numRows();
  std::vector<int> queue;
  std::vector<char> queued(numBlocks);
  const auto enqueue = [&](int block) {
    if (std::exchange(queued[block], 1) == 0) queue.push_back(block);
  };
  for (int block = 0; block < numBlocks; ++block) {
    for (const int ghost : graph.ghostsOf(block)) {
      if (ghostColours[ghost] != uncoloured) enqueue(block);
    }
  }

  std::vector<int> colours(numBlocks, uncoloured);
  std::vector<int> takenFor(numBlocks + ghostColours.size() + 3, -1);
  for (int next = 0, unreached = 0; next < numBlocks; ++next) {
    while (next == sizeOf(queue)) enqueue(unreached++);
    const int block = queue[next];
    colours[block] = leastFreeColour(graph, block, colours, ghostColours, takenFor);
    graph.forEachNeighbour(block, enqueue);
  }
  return colours;
}

}  // namespace

std::vector<int> colourBlocks(const Graph& graph, const Blocks& blocks,
                              const Distribution& distribution) {
  const Halo& halo = *distribution.halo;
  const std::vector<int> blockOfRow = blocks.membership();
  const BlockNeighbours blockGraph(graph, blocks, blockOfRow);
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
