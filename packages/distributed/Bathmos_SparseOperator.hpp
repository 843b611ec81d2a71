#pragma once

#include <Bathmos_GhostExchange.hpp>
#include <Bathmos_SparseMatrix.hpp>
#include <Bathmos_SparseProducts.hpp>

namespace Bathmos::Details {

/// y = b + weight A x, or the same with A^T, through a work vector. y may be x or b. Collective.
template <class Scalar, class Device>
void multiplyAcrossRanks(const CompactRows<Scalar, Device>& A,
                         const GhostedVector<Scalar, Device>& work, Scalar weight,
                         const typename SparseProducts<Scalar, Device>::ConstVector& x,
                         const Array<Scalar, Device>& y,
                         typename VectorKernels<Scalar, Device>::Term b, bool transpose) {
  using Products = SparseProducts<Scalar, Device>;
  if (transpose) {
    Products::multiplyTransposed(A, weight, x, work.values);
    work.exchange.addToOwners(work.values);
    VectorKernels<Scalar, Device>::combine(work.owned, y, b, {1, work.values});
  } else {
    work.takeWithGhosts(x);
    Products::multiply(A, weight, work.values, y, b);
  }
}

/// A copy of a distributed matrix in the execution space. Its products are collective.
template <class Scalar, class Device>
class SparseOperator {
 public:
  using Term = typename VectorKernels<Scalar, Device>::Term;

  /// Unless it is told how many columns this rank owns, it is square.
  SparseOperator(const SparseMatrix<Scalar>& rows, const std::shared_ptr<const Halo>& halo,
                 std::optional<int> ownedColumns = std::nullopt)
      : rows_(rows.template copyTo<Scalar, Device>("Bathmos::sparse operator")),
        ghosted_(halo, ownedColumns.value_or(rows.numRows())) {
    rows_.numColumns = sizeOf(ghosted_.values);
  }

  void multiply(Scalar weight, const Array<const Scalar, Device>& x, const Array<Scalar, Device>& y,
                Term b = {}, bool transpose = false) const {
    multiplyAcrossRanks(rows_, ghosted_, weight, x, y, b, transpose);
  }

  const Array<const Scalar, Device>& values() const { return rows_.value; }
  std::size_t bytes() const { return rows_.bytes() + ghosted_.bytes(); }

 private:
  CompactRows<Scalar, Device> rows_;
  GhostedVector<Scalar, Device> ghosted_;
};

}  // namespace Bathmos::Details
