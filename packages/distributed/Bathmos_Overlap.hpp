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

  HostRows<Scalar> owned;  ///< views of the user's matrix, as in LocalMatrix
  SparseMatrix<Scalar> fetched{};
};

/// A vector on a rank's rows with room for its ghosts, and the way to fill them.
template <class Scalar, class Device>
struct GhostedVector {
  using Kernels = VectorKernels<Scalar, Device>;

  explicit GhostedVector(const Overlap<Scalar>& A)
      : owned{0, A.numOwned()},
        exchange(A.halo, firstIntegers(A.numColumns())),
        values("Bathmos::ghosted vector", A.numColumns()) {}

  void takeWithGhosts(const Array<const Scalar, Device>& x) const {
    Kernels::combine(owned, values, {1, x});
    exchange.refresh(values);
  }
  void clearGhosts() const { Kernels::combine({owned.end, sizeOf(values)}, values, {}); }
  std::size_t bytes() const { return exchange.bytes() + bytesOf(values); }

  Range owned;
  GhostExchange<Scalar, Device> exchange;
  Array<Scalar, Device> values;
};

}  // namespace Bathmos::Details
