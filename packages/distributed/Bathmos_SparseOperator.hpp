#pragma once

#include <Bathmos_GhostExchange.hpp>
#include <Bathmos_SparseMatrix.hpp>
#include <Bathmos_SparseProducts.hpp>

namespace Bathmos::Details {

/// A copy of a distributed square matrix in the execution space. Its products are collective.
template <class Scalar, class Device>
class SparseOperator {
 public:
  using Term = typename VectorKernels<Scalar, Device>::Term;

  SparseOperator(const SparseMatrix<Scalar>& rows, const std::shared_ptr<const Halo>& halo)
      : rows_(rows.template copyTo<Scalar, Device>("Bathmos::sparse operator")),
        ghosted_(halo, rows.numRows()) {
    rows_.numColumns = sizeOf(ghosted_.values);
  }

  /// y = b + weight A x, or the same with A^T. y may be x or b.
  void multiply(Scalar weight, const Array<const Scalar, Device>& x, const Array<Scalar, Device>& y,
                Term b = {}, bool transpose = false) const {
    using Products = SparseProducts<Scalar, Device>;
    if (transpose) {
      Products::multiplyTransposed(rows_, weight, x, ghosted_.values);
      ghosted_.exchange.addToOwners(ghosted_.values);
      VectorKernels<Scalar, Device>::combine(ghosted_.owned, y, b, {1, ghosted_.values});
    } else {
      ghosted_.takeWithGhosts(x);
      Products::multiply(rows_, weight, ghosted_.values, y, b);
    }
  }

  const Array<const Scalar, Device>& values() const { return rows_.value; }
  std::size_t bytes() const { return rows_.bytes() + ghosted_.bytes(); }

 private:
  CompactRows<Scalar, Device> rows_;
  GhostedVector<Scalar, Device> ghosted_;
};

}  // namespace Bathmos::Details
