#pragma once

#include <Bathmos_Supervariables.hpp>

namespace Bathmos::Details {

/// The fronts of a factorisation without delayed pivots, each after all its descendants. Rows are
/// named by their places in the order of elimination.
struct AssemblyTree {
  static constexpr int none = -1;

  struct Node {
    double operations() const;  ///< on one triangle
    double entries() const { return 0.5 * order * order; }
    double stored() const { return pivots.size() * (order - 0.5 * pivots.size() + padding); }

    static constexpr double padding = 12;  ///< of a column, to whole registers
    Range pivots;
    int order;
    std::size_t firstOther;  ///< in `others`, where they end with the next node's
    int parent = none;
    int firstDescendant = none;  ///< or itself
  };

  AssemblyTree(const QuotientGraph& graph, const std::vector<int>& order);

  /// The rows of a front, in rising order: first its pivots.
  void appendRowsOf(int node, std::vector<int>& rows) const;

  /// Calls visit(child), from the last to the first.
  template <class Visit>
  void forEachChild(int node, const Visit& visit) const {
    for (int child = node - 1; child >= nodes[node].firstDescendant;
         child = nodes[child].firstDescendant - 1)
      visit(child);
  }

  std::vector<Node> nodes;
  std::vector<Range> others;    ///< runs of the rows of each front that are not its pivots
  std::vector<int> placeOfRow;  ///< of all ranks
};

}  // namespace Bathmos::Details
