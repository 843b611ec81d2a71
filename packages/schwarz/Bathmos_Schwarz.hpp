#pragma once

#include <Bathmos_Preconditioner.hpp>

namespace Bathmos {
namespace Details {
const ParameterTable& schwarzParameters();
}

/// The type SCHWARZ: overlapping subdomains with direct factors, and a spectral coarse space that
/// comes from the matrix alone (Al Daas, Jolivet, Nataf and Tournier). See docs/schwarz.md.
template <class MatrixType>
class Schwarz final : public Details::Preconditioner<MatrixType> {
 public:
  explicit Schwarz(const Teuchos::RCP<const MatrixType>& A = Teuchos::null)
      : Details::Preconditioner<MatrixType>(Details::schwarzParameters(), A) {}
};

}  // namespace Bathmos
