#pragma once

#include <Bathmos_Preconditioner.hpp>

namespace Bathmos {

namespace Details {
const ParameterTable& micParameters();
}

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
 public:
  explicit MicSmw(const Teuchos::RCP<const MatrixType>& A = Teuchos::null)
      : Details::Preconditioner<MatrixType>(Details::micParameters(), A) {}
};

}  // namespace Bathmos
