#pragma once

#include <Bathmos_NodeLabels.hpp>
#include <Bathmos_Permutation.hpp>

namespace Bathmos::Details {

/// Rows, grouped by their labels. Nodes are numbered as they turn up.
struct NodeGroups {
  /// A node has room for `blockSize` rows.
  NodeGroups(const std::vector<NodeLabel>& labels, int blockSize);

  struct Place {
    int node;
    int component;
  };

  int count() const { return sizeOf(rows) / size; }

  /// Calls visit(component, row) for each unknown that a node has.
  template <class Visit>
  void forEachRow(int node, const Visit& visit) const {
    for (int component = 0; component < size; ++component) {
      if (const int row = rows[node * size + component]; row >= 0) visit(component, row);
    }
  }

  std::size_t bytes() const { return bytesOf(of, rows); }

  int size;
  std::vector<Place> of;  ///< each row
  std::vector<int> rows;  ///< of each node's components, or -1
};

/// The nodes of a rank. `of` covers its ghosts too. A node that is split among ranks counts as
/// several incomplete ones.
struct NodeTable : NodeGroups {
  /// Collective.
  NodeTable(const NodeLabels& labels, const Distribution& where, int blockSize);

  int dimension;    ///< how many of the first modes count as translations
  Columns columns;  ///< numbers the nodes
};

/// For rows that follow each other in nodes of one size. Collective.
template <class Scalar, class Device>
NodeLabels labelsInRuns(const LocalMatrix<Scalar, Device>& A, int size, int dimension) {
  const long long first = sumOverLowerRanks(*A.comm, A.numRows() / size);
  NodeLabels labels{size, dimension, false, {}};
  reserveLong(labels.of, A.numRows());
  for (int row = 0; row < A.numRows(); ++row)
    labels.of.push_back({first + row / size, first + row / size, row % size});
  return labels;
}

/// Brings the unknowns of each node together, on equal shares of the ranks. Collective.
Permutation nodeByNode(const NodeLabels& labels, const Teuchos::RCP<const Comm>& comm);

/// Has the labels follow their rows. Collective.
inline void moveLabels(const Permutation& move, NodeLabels& labels) {
  labels.of = move.moved<NodeLabel>([&](int row) { return labels.of[row]; });
  labels.apart = false;
}

}  // namespace Bathmos::Details
