#pragma once

#include <Bathmos_BlockLayout.hpp>
#include <Bathmos_SparseRows.hpp>

#include <vector>

namespace Bathmos::Details {

/// A graph that is coarsened by joining neighbours in pairs, along heavy edges.
struct WeightedGraph {
  struct Edge {
    int to;
    float weight;  ///< positive
  };

  int numNodes() const { return sizeOf(size); }

  /// Makes a node of the edges appended since the last one.
  void closeNode(int nodeSize) {
    start.push_back(edges.size());
    size.push_back(nodeSize);
  }

  float weightBetween(int a, int b) const {
    for (std::size_t k = start[a]; k < start[a + 1]; ++k) {
      if (edges[k].to == b) return edges[k].weight;
    }
    return 0;
  }

  /// The pairs, and the nodes left single, as blocks. No pair is larger than `largest`, and a node
  /// stays single rather than pair along an edge much lighter than its heaviest.
  Blocks pairUp(int largest) const;

  /// The graph whose nodes are the blocks.
  WeightedGraph contracted(const Blocks& blocks) const;

  std::vector<std::size_t> start{0};
  std::vector<Edge> edges;
  std::vector<int> size;
};

/// Splits one rank's rows into compact parts of about `size` rows, which stretch along strong
/// couplings. The rows of a part stand in rising order, and its band is not yet measured.
template <class Scalar>
Blocks findParts(const HostRows<Scalar>& rows, int size);

}  // namespace Bathmos::Details
