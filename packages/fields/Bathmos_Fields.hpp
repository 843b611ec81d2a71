#pragma once

#include <Bathmos_Preconditioner.hpp>

namespace Bathmos {
namespace Details {
const ParameterTable& fieldsParameters();
}

/// A block factorisation for a matrix with two fields, such as a velocity and a pressure:
///
///     [F  G]   [I        0] [F  0] [I  F^{-1} G]
///     [B  C] = [B F^{-1} I] [0  S] [0  I       ],    S = C - B F^{-1} G.
///
/// One cycle of an inner solver stands for F^{-1}, and S^{-1} is approximated as F suggests. Given
/// the discrete gradient of edge elements, it is the auxiliary space method of Hiptmair and Xu
/// instead. See docs/fields.md.
template <class MatrixType>
class Fields final : public Details::Preconditioner<MatrixType> {
 public:
  explicit Fields(const Teuchos::RCP<const MatrixType>& A = Teuchos::null)
      : Details::Preconditioner<MatrixType>(Details::fieldsParameters(), A) {}
};

}  // namespace Bathmos
