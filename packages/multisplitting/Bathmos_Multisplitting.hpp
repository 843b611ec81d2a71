#pragma once

#include <Bathmos_Preconditioner.hpp>

namespace Bathmos {

namespace Details {
const ParameterTable& multisplittingParameters();
}

/// Outer steps of a multisplitting A = M_k - N_k, M_k = B_k - C_k, with weights E_k that sum to I.
/// In step i, each part starts from y_k = x and takes s(k, i) sweeps:
///
///     y_k = y_k + omega_k B_k^{-1} (b + N_k x - M_k y_k),
///     x = omega sum_k E_k y_k + (1 - omega) x.
///
/// After Cheng, Huang, Jing and Zhang, "Convergence behaviors of multisplitting methods with K + 1
/// relaxed parameters", Algorithms 2.1 to 2.4. See docs/multisplitting.md.
template <class MatrixType>
class Multisplitting final : public Details::Preconditioner<MatrixType> {
 public:
  explicit Multisplitting(const Teuchos::RCP<const MatrixType>& A = Teuchos::null)
      : Details::Preconditioner<MatrixType>(Details::multisplittingParameters(), A) {}
};

}  // namespace Bathmos
