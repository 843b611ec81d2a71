#include <Bathmos_BandOrdering.hpp>

#include <algorithm>
#include <cstdlib>

namespace Bathmos::Details {
namespace {

/// Works on one block at a time. `place_` holds the index in Blocks::rows of each column, so a
/// column belongs to the block if its place is in the block's range.
class BlockOrderer {
 public:
  BlockOrderer(const Graph& graph, Blocks& blocks)
      : graph_(graph), rows_(blocks.rows), place_(longVector(graph.numColumns, -1)) {
    recordPlaces({0, sizeOf(rows_)});
  }

  int bandOf(Range block) const {
    int band = 0;
    for (int k = block.begin; k < block.end; ++k) {
      for (const int column : graph_.neighbours(rows_[k])) {
        if (contains(block, column)) band = std::max(band, std::abs(place_[column] - k));
      }
    }
    return band;
  }

  int order(Range block) {
    const int given = bandOf(block);
    if (given <= 2) return given;
    const std::vector<int> original(rows_.begin() + block.begin, rows_.begin() + block.end);
    // The first search ends at a far corner of the block, which is a good start for the second.
    adopt(block, breadthFirst(block, breadthFirst(block, original.front()).back()));
    const int reordered = bandOf(block);
    if (reordered < given) return reordered;
    adopt(block, original);
    return given;
  }

 private:
  bool contains(Range block, int column) const {
    return place_[column] >= block.begin && place_[column] < block.end;
  }

  std::vector<int> breadthFirst(Range block, int root) const {
    std::vector<int> visited;
    visited.reserve(block.size());
    std::vector<char> seen(block.size());
    const auto visit = [&](int row) {
      if (std::exchange(seen[place_[row] - block.begin], 1) == 0) visited.push_back(row);
    };
    visit(root);
    for (int next = 0, unreached = block.begin; next < block.size(); ++next) {
      while (next == sizeOf(visited)) visit(rows_[unreached++]);
      for (const int column : graph_.neighbours(visited[next])) {
        if (contains(block, column)) visit(column);
      }
    }
    return visited;
  }

  void adopt(Range block, const std::vector<int>& order) {
    std::copy(order.begin(), order.end(), rows_.begin() + block.begin);
    recordPlaces(block);
  }

  void recordPlaces(Range range) {
    for (int k = range.begin; k < range.end; ++k) place_[rows_[k]] = k;
  }

  const Graph& graph_;
  std::vector<int>& rows_;
  std::vector<int> place_;
};

}  // namespace

void measureBands(const Graph& graph, Blocks& blocks) {
  const BlockOrderer orderer(graph, blocks);
  blocks.band.resize(blocks.count());
  for (int block = 0; block < blocks.count(); ++block)
    blocks.band[block] = orderer.bandOf(blocks.places(block));
}

void orderForNarrowBands(const Graph& graph, Blocks& blocks) {
  BlockOrderer orderer(graph, blocks);
  blocks.band.resize(blocks.count());
  for (int block = 0; block < blocks.count(); ++block) {
    blocks.band[block] = orderer.order(blocks.places(block));
  }
}

std::vector<int> narrowBandOrder(const Graph& graph) {
  Blocks whole{{0, graph.numRows}, firstIntegers(graph.numRows), {}};
  orderForNarrowBands(graph, whole);
  return {whole.rows.rbegin(), whole.rows.rend()};
}

}  // namespace Bathmos::Details
