#include <Bathmos_BandOrdering.hpp>

#include <algorithm>
#include <cstdlib>

namespace Bathmos::Details {
namespace {

/// The place of each column in Blocks::rows, or -1. Those of a block are a range.
std::vector<int> placesOfColumns(const Graph& graph, const Blocks& blocks) {
  return placesIn(blocks.rows, graph.numColumns);
}

bool isBelow(int index, int end) {
  return static_cast<unsigned>(index) < static_cast<unsigned>(end);
}

/// The graph of one block at a time, in the block's own numbers. Its loops write first and count
/// afterwards, because on a mesh a branch would go wrong half the time.
class BlockGraph {
 public:
  BlockGraph(const Graph& graph, const std::vector<int>& place) : graph_(graph), place_(place) {}

  void load(const int* rows, Range block) {
    std::size_t entries = 0;
    for (int i = 0; i < block.size(); ++i) {
      entries += graph_.start[rows[i] + 1] - graph_.start[rows[i]];
      prefetchOnHost(graph_.neighbours(rows[i]).begin());
    }
    neighbour_.resize(std::max(neighbour_.size(), entries + 1));
    start_.resize(block.size() + 1);
    std::size_t count = 0;
    for (int i = 0; i < block.size(); ++i) {
      for (const int column : graph_.neighbours(rows[i])) {
        const int other = neighbour_[count] = place_[column] - block.begin;
        count += isBelow(other, block.size()) ? 1 : 0;
      }
      start_[i + 1] = count;
    }
  }

  std::vector<int> breadthFirst(int root) const {
    std::vector<int> order(size() + 1);
    std::vector<int> unseen(size(), 1);
    int count = 0;
    const auto visit = [&](int node) {
      order[count] = node;
      count += std::exchange(unseen[node], 0);
    };
    visit(root);
    for (int next = 0, unreached = 0; next < size(); ++next) {
      while (next == count) visit(unreached++);
      const int node = order[next];
      for (std::size_t k = start_[node]; k < start_[node + 1]; ++k) visit(neighbour_[k]);
    }
    order.pop_back();
    return order;
  }

  int bandIn(const std::vector<int>& order) const {
    const std::vector<int> place = placesIn(order, size());
    int band = 0;
    for (int node = 0; node < size(); ++node) {
      for (std::size_t k = start_[node]; k < start_[node + 1]; ++k)
        band = std::max(band, std::abs(place[neighbour_[k]] - place[node]));
    }
    return band;
  }

 private:
  int size() const { return sizeOf(start_) - 1; }

  const Graph& graph_;
  const std::vector<int>& place_;
  std::vector<std::size_t> start_;
  std::vector<int> neighbour_;
};

}  // namespace

void measureBands(const Graph& graph, Blocks& blocks) {
  const std::vector<int> place = placesOfColumns(graph, blocks);
  blocks.band.resize(blocks.count());
  forEachOnHost("Bathmos::measure bands", {0, blocks.count()}, [&](int block) {
    const Range places = blocks.places(block);
    int band = 0;
    for (int k = places.begin; k < places.end; ++k) {
      for (const int column : graph.neighbours(blocks.rows[k])) {
        if (isBelow(place[column] - places.begin, places.size()))
          band = std::max(band, std::abs(place[column] - k));
      }
    }
    blocks.band[block] = band;
  });
}

void orderForNarrowBands(const Graph& graph, Blocks& blocks) {
  const std::vector<int> place = placesOfColumns(graph, blocks);
  blocks.band.resize(blocks.count());
  forEachShare("Bathmos::order for narrow bands", {0, blocks.count()}, [&](Range share) {
    BlockGraph local(graph, place);
    for (int block = share.begin; block < share.end; ++block) {
      int* const rows = blocks.rows.data() + blocks.start[block];
      local.load(rows, blocks.places(block));
      const int given = blocks.band[block] = local.bandIn(firstIntegers(blocks.size(block)));
      if (given <= 2) continue;
      // The first search ends at a far corner of the block, which is a good start for the second.
      std::vector<int> order = local.breadthFirst(local.breadthFirst(0).back());
      const int reordered = local.bandIn(order);
      if (reordered >= given) continue;
      blocks.band[block] = reordered;
      for (int& node : order) node = rows[node];
      std::copy(order.begin(), order.end(), rows);
    }
  });
}

std::vector<int> narrowBandOrder(const Graph& graph) {
  Blocks whole{{0, graph.numRows}, firstIntegers(graph.numRows), {}};
  orderForNarrowBands(graph, whole);
  return {whole.rows.rbegin(), whole.rows.rend()};
}

}  // namespace Bathmos::Details
