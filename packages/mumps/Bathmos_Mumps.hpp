#pragma once

#include <Bathmos_Preconditioner.hpp>

namespace Bathmos {
namespace Details {
const ParameterTable& mumpsParameters();
}

/// The type MUMPS: the inverse of the matrix, by the library of that name. See docs/direct.md.
template <class MatrixType>
class Mumps final : public Details::Preconditioner<MatrixType> {
 public:
  explicit Mumps(const Teuchos::RCP<const MatrixType>& A = Teuchos::null)
      : Details::Preconditioner<MatrixType>(Details::mumpsParameters(), A) {}
};

}  // namespace Bathmos
