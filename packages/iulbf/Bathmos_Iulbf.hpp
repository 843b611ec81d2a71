#pragma once

#include <Bathmos_Preconditioner.hpp>

namespace Bathmos {

namespace Details {
const ParameterTable& iulbfParameters();
}

/// An incomplete factorisation P A Q = U D L, found by backward biconjugation together with
/// W = U^{-1} and Z = L^{-1}. For i = n down to 1, with sums over j > i:
///
///     U_ij = e_i^T A z_j / d_j,   w_i = e_i^T - sum U_ij w_j,   d_i = w_i A e_i,
///     L_ji = w_j A e_i / d_j,     z_i = e_i - sum L_ji z_j.
///
/// After Rafiei and Rezaei Fazeli, "Complete pivoting strategy to compute the IULBF
/// preconditioner", Algorithm 1. The pivoting is Bathmos's own. See docs/iulbf.md.
template <class MatrixType>
class Iulbf final : public Details::Preconditioner<MatrixType> {
 public:
  explicit Iulbf(const Teuchos::RCP<const MatrixType>& A = Teuchos::null)
      : Details::Preconditioner<MatrixType>(Details::iulbfParameters(), A) {}
};

}  // namespace Bathmos
