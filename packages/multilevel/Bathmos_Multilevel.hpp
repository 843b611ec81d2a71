#pragma once

#include <Bathmos_Preconditioner.hpp>

namespace Bathmos {

namespace Details {
const ParameterTable& multilevelParameters();
}

/// A multigrid cycle on aggregates of strongly coupled rows. With a smoother S, and the same cycle
/// M_c for the next matrix P^T A P,
///
///     I - M A = (I - S' A) (I - P M_c P^T A) (I - S A).
///
/// By default S and S' are the stair sweeps of types I and II on single rows. P is smoothed after
/// Vanek, Mandel and Brezina, "Algebraic multigrid by smoothed aggregation for second and fourth
/// order elliptic problems". See docs/multilevel.md.
template <class MatrixType>
class Multilevel final : public Details::Preconditioner<MatrixType> {
 public:
  explicit Multilevel(const Teuchos::RCP<const MatrixType>& A = Teuchos::null)
      : Details::Preconditioner<MatrixType>(Details::multilevelParameters(), A) {}
};

}  // namespace Bathmos
