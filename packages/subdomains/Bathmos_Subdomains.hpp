#pragma once

#include <Bathmos_Preconditioner.hpp>

namespace Bathmos {
namespace Details {
const ParameterTable& subdomainsParameters();
}

/// The type SUBDOMAINS: overlapping subdomains with direct factors, and a spectral coarse space
/// that comes from the matrix alone. See docs/subdomains.md.
template <class MatrixType>
class Subdomains final : public Details::Preconditioner<MatrixType> {
 public:
  explicit Subdomains(const Teuchos::RCP<const MatrixType>& A = Teuchos::null)
      : Details::Preconditioner<MatrixType>(Details::subdomainsParameters(), A) {}
};

}  // namespace Bathmos
