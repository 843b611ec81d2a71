#pragma once

#include <Bathmos_LocalMatrix.hpp>
#include <Bathmos_SparseMatrix.hpp>

namespace Bathmos::Details {

/// One rank's rows, and after them copies of rows near them on other ranks. Every column that is
/// not the rank's own is a ghost of the halo. A copy lacks the columns beyond the last layer.
template <class Scalar>
struct Overlap : Distribution {
  int numOwned() const { return owned.numRows; }
  int numRows() const { return numOwned() + fetched.numRows(); }
  int numColumns() const { return numOwned() + halo->numGhosts(); }
  std::size_t numEntries() const { return owned.start(numOwned()) + fetched.numEntries(); }

  template <class Visit>
  void forEachEntry(int row, const Visit& visit) const {
    if (row < numOwned()) {
      owned.forEachEntry(row, visit);
    } else {
      fetched.forEachEntry(row - numOwned(), visit);
    }
  }

  Graph::Neighbours columnsOf(int row) const {
    return row < numOwned() ? graphOf(owned).neighbours(row)
                            : fetched.graph().neighbours(row - numOwned());
  }

  HostRows<Scalar> owned;  ///< views of the user's matrix, as in LocalMatrix
  SparseMatrix<Scalar> fetched{};
};

/// A's rows, and those that at most `depth` couplings lead to from them. Collective.
template <class Scalar>
Overlap<Scalar> overlapOf(const HostRows<Scalar>& rows, const Distribution& distribution,
                          int depth);

}  // namespace Bathmos::Details
