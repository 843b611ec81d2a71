#pragma once

#include <Bathmos_BlockIlu.hpp>
#include <Bathmos_MultisplittingOptions.hpp>
#include <Bathmos_NodeTable.hpp>

namespace Bathmos::Details {

/// The first of n rows that is in part k or later, when row i is in part floor(i K / n).
inline long long firstRowOfPart(long long k, long long n, long long K) {
  return (k * n + K - 1) / K;
}

/// What a row is to a part. M_k has only the diagonal of a row on the fringe.
enum class Role : char { own, overlap, fringe };

/// One rank's parts, one after another, each with its own copy of every row that it works on. A
/// row of the stack is called a place.
struct Stack {
  /// Without a given K, each rank has `partsOfRank`. Collective.
  template <class Scalar>
  Stack(const Overlap<Scalar>& A, const MultisplittingOptions& options, int partsOfRank);

  /// A block for each part: A on its places.
  template <class Scalar>
  SparseMatrix<Scalar> matrix(const Overlap<Scalar>& A) const;

  /// The entries of that matrix which the inner splitting keeps. Its values mean nothing.
  SparseMatrix<char> innerPattern(const Graph& graph, InnerSplitting inner) const;

  /// Puts the nodes of each part in the order that they have in `order`.
  void reorder(const std::vector<int>& order);

  /// Brings the rows of each node together in each part. `nodes` covers all columns.
  void groupInto(const NodeGroups& nodes);

  template <class Scalar>
  PartsOfNodes<Scalar> partsIn(const Overlap<Scalar>& A) const {
    return {A, nodeSize, rowOfPlace, start};
  }

  int numParts() const { return sizeOf(number); }
  int numPlaces() const { return sizeOf(rowOfPlace); }
  Range places(int part) const { return {start[part], start[part + 1]}; }
  std::vector<int> partOfPlace() const;
  std::size_t bytes() const { return bytesOf(number, start, rowOfPlace, role); }

  int totalParts = 0;       ///< K
  std::vector<int> number;  ///< k, of each part here; parts without rows are left out
  std::vector<int> start{0};
  int nodeSize = 1;
  std::vector<int> rowOfPlace;  ///< -1 where a node lacks an unknown, whose role is the fringe
  std::vector<Role> role;
};

}  // namespace Bathmos::Details
