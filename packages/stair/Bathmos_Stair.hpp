#pragma once

#include <Bathmos_Preconditioner.hpp>

namespace Bathmos {

namespace Details {
const ParameterTable& stairParameters();
}

/// Polynomial preconditioners from a stair splitting A = S - P,
///
///     M = (I + T + ... + h T^{m-1}) G,   G = S^{-1},   T = I - G A,
///
/// after Gu, Huang and Li, "Some Preconditioners for Block Pentadiagonal Linear Systems Based on
/// New Approximate Factorization Methods". S keeps the diagonal blocks of A and its couplings to
/// blocks of earlier phases, so all the blocks of a phase are solved at once. See docs/stair.md.
template <class MatrixType>
class Stair final : public Details::Preconditioner<MatrixType> {
 public:
  explicit Stair(const Teuchos::RCP<const MatrixType>& A = Teuchos::null)
      : Details::Preconditioner<MatrixType>(Details::stairParameters(), A) {}
};

}  // namespace Bathmos
