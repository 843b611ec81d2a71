#pragma once

#include <Bathmos_Preconditioner.hpp>

namespace Bathmos {
namespace Details {
const ParameterTable& directParameters();
}

/// The type DIRECT: the inverse of the matrix, by a multifrontal factorisation. See docs/direct.md.
template <class MatrixType>
class Direct final : public Details::Preconditioner<MatrixType> {
 public:
  explicit Direct(const Teuchos::RCP<const MatrixType>& A = Teuchos::null)
      : Details::Preconditioner<MatrixType>(Details::directParameters(), A) {}
};

}  // namespace Bathmos
