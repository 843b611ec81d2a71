#pragma once

#include <Bathmos_Columns.hpp>
#include <Bathmos_Operator.hpp>
#include <Bathmos_SparseOperator.hpp>

namespace Bathmos::Details {

/// The way to a coarse space and back: distributed matrices P and R.
template <class Scalar, class Device>
class Transfer {
  using Vector = Array<Scalar, Device>;

 public:
  /// The halo is that of the columns of P. R has rows for those ghosts too, and by default is P^T.
  Transfer(const SparseMatrix<Scalar>& P, const std::shared_ptr<const Halo>& halo,
           const SparseMatrix<Scalar>* R = nullptr)
      : P_(P.template copyTo<Scalar, Device>("Bathmos::from a coarse space")),
        R_((R != nullptr ? *R : transposed(P.rows()))
               .template copyTo<Scalar, Device>("Bathmos::to a coarse space")),
        isGalerkin_(R == nullptr),
        work_(halo, P.numColumns - halo->numGhosts()),
        solved_(allocate<Scalar, Device>("Bathmos::coarse solution", work_.owned.size())) {}

  /// y = b + P M R x, or the same with the transpose of that product. Collective.
  void correct(const Operator<Scalar, Device>& M, const Array<const Scalar, Device>& x,
               const Vector& y, typename VectorKernels<Scalar, Device>::Term b,
               bool transpose) const {
    using Products = SparseProducts<Scalar, Device>;
    const bool swaps = transpose && !isGalerkin_;
    swaps ? Products::multiplyTransposed(P_, 1, x, work_.values)
          : Products::multiply(R_, 1, x, work_.values);
    work_.exchange.addToOwners(work_.values);
    M.apply(Vector(work_.values.data(), solved_.size()), solved_, transpose);
    work_.takeWithGhosts(solved_);
    swaps ? Products::multiplyTransposed(R_, 1, work_.values, y, b)
          : Products::multiply(P_, 1, work_.values, y, b);
  }

  std::size_t bytes() const { return P_.bytes() + R_.bytes() + work_.bytes() + bytesOf(solved_); }

 private:
  CompactRows<Scalar, Device> P_;
  CompactRows<Scalar, Device> R_;
  bool isGalerkin_;
  GhostedVector<Scalar, Device> work_;
  Vector solved_;
};

}  // namespace Bathmos::Details
