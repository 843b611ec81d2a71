#pragma once

#include <Bathmos_Preconditioner.hpp>

#include <memory>

namespace Bathmos {
namespace Details {
template <class Scalar, class Device>
class MicOperator;
}  // namespace Details

/// The inverse of L L^T - V V^T. The edges that wrap around a grid or join two ranks make up V, so
/// that A = A_0 - V V^T, and M = L L^T is a modified incomplete Cholesky factorisation of A_0:
///
///     (M - V V^T)^{-1} r = M^{-1} (r + V (I - V^T M^{-1} V)^{-1} V^T M^{-1} r).
///
/// After Bai, Li and Lu, "Combinative Preconditioners of Modified Incomplete Cholesky Factorization
/// and Sherman-Morrison-Woodbury Update for Self-Adjoint Elliptic Dirichlet-Periodic Boundary Value
/// Problems". See docs/mic-smw.md.
template <class MatrixType>
class MicSmw final : public Details::Preconditioner<MatrixType> {
  using Base = Details::Preconditioner<MatrixType>;

 public:
  explicit MicSmw(const Teuchos::RCP<const MatrixType>& A = Teuchos::null);
  ~MicSmw() override;

 private:
  using typename Base::ConstVector;
  using typename Base::Local;
  using typename Base::Vector;
  using Operator = Details::MicOperator<typename Base::scalar_type, typename Base::Device>;

  void analyse(const Local& A) override;
  void factor(const Local& A) override;
  void applyToColumn(const ConstVector& x, const Vector& y, bool transpose) const override;
  void report(Details::Summary& summary) const override;

  std::unique_ptr<Operator> operator_;
};

}  // namespace Bathmos
