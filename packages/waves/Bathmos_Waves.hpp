#pragma once

#include <Bathmos_Preconditioner.hpp>

namespace Bathmos {
namespace Details {
const ParameterTable& wavesParameters();
}

/// Two levels for the Helmholtz equation. With a smooth basis P and a symmetric sweep S,
///
///     M = C + S (I - A C),    C = P (P^T A P)^{-1} P^T.
///
/// No third level follows, since it would not resolve the waves. See docs/waves.md.
template <class MatrixType>
class Waves final : public Details::Preconditioner<MatrixType> {
 public:
  explicit Waves(const Teuchos::RCP<const MatrixType>& A = Teuchos::null)
      : Details::Preconditioner<MatrixType>(Details::wavesParameters(), A) {}
};

}  // namespace Bathmos
