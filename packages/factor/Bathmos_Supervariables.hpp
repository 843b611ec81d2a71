#pragma once

#include <Bathmos_LocalMatrix.hpp>

namespace Bathmos::Details {

struct GraphSize {
  double vertices = 0;
  double edges = 0;  ///< in either direction
};

/// A whole graph on one rank, with each edge once in either direction. A vertex is a run of rows.
struct QuotientGraph {
  int count() const { return sizeOf(start) - 1; }
  int weight(int vertex) const { return firstRow[vertex + 1] - firstRow[vertex]; }
  Graph::Neighbours neighbours(int vertex) const {
    return {other.data() + start[vertex], other.data() + start[vertex + 1]};
  }

  std::vector<int> start{0};
  std::vector<int> other;
  std::vector<int> firstRow{0};  ///< rows are counted rank after rank
};

/// Runs of rows that have nearly the same columns, which an ordering can take as one. All is
/// collective.
struct Supervariables {
  Supervariables(const Graph& graph, const Distribution& where);

  /// On rank 0, the first row of each, and then the end. Rows are counted from 1, rank after rank.
  std::vector<int> startsOnRoot(const Distribution& where) const;

  /// It is empty on the other ranks. Throws a SetupError if its edges are too many for an int.
  QuotientGraph graphOnRoot(const Graph& graph, const Distribution& where) const;
  QuotientGraph graphOnAllRanks(const Graph& graph, const Distribution& where) const;

  std::vector<int> starts;  ///< on this rank, and then the end
  GraphSize size;           ///< on all ranks, with a guess at the edges

 private:
  template <class Gather>
  QuotientGraph gathered(const Graph& graph, const Distribution& where, const Gather& gather) const;
};

}  // namespace Bathmos::Details
