#include <Bathmos_Aggregation.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Regions.hpp>
#include <Bathmos_Strength.hpp>

#include <algorithm>
#include <numeric>

namespace Bathmos::Details {
namespace {

/// Sums the edges of a block's nodes by the block that they lead to.
class EdgeSums {
 public:
  explicit EdgeSums(const Blocks& blocks)
      : blockOf_(blocks.membership()),
        weight_(longVector<float>(blocks.count())),
        others_(blocks.count() + 1) {}

  /// Free of branches, which on a mesh would go wrong half the time.
  void add(int node, float weight) {
    const int other = others_[count_] = blockOf_[node];
    count_ += weight_[other] == 0 ? 1 : 0;
    weight_[other] += weight;
  }

  /// Makes the sums the edges of the next node of `coarse`, and forgets them.
  void closeNode(WeightedGraph& coarse, int size) {
    for (int k = 0; k < count_; ++k) {
      const float weight = std::exchange(weight_[others_[k]], 0.0F);
      if (others_[k] != coarse.numNodes()) coarse.edges.push_back({others_[k], weight});
    }
    count_ = 0;
    coarse.closeNode(size);
  }

 private:
  std::vector<int> blockOf_;
  std::vector<float> weight_;
  std::vector<int> others_;
  int count_ = 0;
};

}  // namespace

Blocks WeightedGraph::pairUp(int largest) const {
  constexpr float tooLight = 0.2F;
  Blocks pairs;
  pairs.rows.reserve(numNodes());
  std::vector<char> taken(numNodes());
  for (int node = 0; node < numNodes(); ++node) {
    if (std::exchange(taken[node], 1) != 0) continue;
    float heaviest = 0;
    Edge best{-1, 0};
    for (std::size_t k = start[node]; k < start[node + 1]; ++k) {
      const int other = edges[k].to;
      if (size[node] > largest - size[other]) continue;
      // Dividing by the size lets small nodes catch up, which keeps the parts even.
      const float weight = edges[k].weight / static_cast<float>(size[node] + size[other]);
      heaviest = std::max(heaviest, weight);
      if (taken[other] == 0 && weight > best.weight) best = {other, weight};
    }
    pairs.rows.push_back(node);
    if (best.to >= 0 && best.weight >= tooLight * heaviest) {
      pairs.rows.push_back(best.to);
      taken[best.to] = 1;
    }
    pairs.close();
  }
  return pairs;
}

WeightedGraph WeightedGraph::contracted(const Blocks& blocks) const {
  WeightedGraph coarse;
  reserveLong(coarse.edges, edges.size() * 3 / 4);
  EdgeSums sums(blocks);
  for (int block = 0; block < blocks.count(); ++block) {
    int total = 0;
    for (int member = blocks.start[block]; member < blocks.start[block + 1]; ++member) {
      const int node = blocks.rows[member];
      total += size[node];
      for (std::size_t k = start[node]; k < start[node + 1]; ++k)
        sums.add(edges[k].to, edges[k].weight);
    }
    sums.closeNode(coarse, total);
  }
  return coarse;
}

namespace {

/// The part of each row of a share, and how many parts there are.
template <class Scalar>
std::pair<std::vector<int>, int> partsOfShare(const HostRows<Scalar>& rows, Range share,
                                              const std::vector<double>& scales, int size) {
  WeightedGraph graph;
  reserveLong(graph.edges, rows.start(share.end) - rows.start(share.begin));
  for (int row = share.begin; row < share.end; ++row) {
    forEachCoupling(
        rows, row, [&](int k) { return scales[k]; },
        [&](int column, double strength) {
          if (share.contains(column))
            graph.edges.push_back(
                {column - share.begin, static_cast<float>(std::clamp(strength, 1e-30, 1e6))});
        });
    graph.closeNode(1);
  }

  const int largest = size + std::min(size / 4, rows.numRows);
  std::vector<std::vector<int>> parents;
  for (bool shrinking = true; shrinking;) {
    const Blocks pairs = graph.pairUp(largest);
    shrinking = pairs.count() < 0.98 * graph.numNodes();
    parents.push_back(pairs.membership());
    graph = graph.contracted(pairs);
  }
  for (int level = sizeOf(parents) - 2; level >= 0; --level) {
    for (int& parent : parents[level]) parent = parents[level + 1][parent];
  }
  return {std::move(parents.front()), graph.numNodes()};
}

}  // namespace

template <class Scalar>
Blocks findParts(const HostRows<Scalar>& rows, int size) {
  constexpr int partsForAThread = 20;
  const std::vector<double> scales = inverseRootsOfDiagonal(rows);
  const auto partsOf = [&](Range share) { return partsOfShare(rows, share, scales, size); };
  const auto worthAThread =
      static_cast<int>(std::clamp<double>(1.0 * partsForAThread * size, rowsForAThread, 1e9));
  const int fewest = fewestForRegions(rows.numRows, worthAThread, [&](int row, const auto& visit) {
    for (const int column : graphOf(rows).neighbours(row)) {
      if (column != row) visit(column);
    }
  });
  std::vector<int> labels;
  reserveLong(labels, rows.numRows);
  int count = 0;
  for (const auto& [ofRow, numParts] :
       resultsOfShares("Bathmos::find parts", {0, rows.numRows}, partsOf, fewest)) {
    for (const int part : ofRow) labels.push_back(count + part);
    count += numParts;
  }
  return blocksByLabel(labels, count);
}

#define BATHMOS_INSTANTIATE(Scalar) template Blocks findParts(const HostRows<Scalar>&, int);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
