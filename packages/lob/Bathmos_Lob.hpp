#pragma once

#include <Bathmos_Preconditioner.hpp>

namespace Bathmos {

namespace Details {
const ParameterTable& lobParameters();
}

/// The inverse of C = D + U V^T, where D holds the diagonal blocks of many small subdomains and
/// U V^T replaces each block between two of them by one of low rank:
///
///     C^{-1} y = D^{-1} (y - U s),   (I + V^T D^{-1} U) s = V^T D^{-1} y.
///
/// After Bramley and Menkov, "Low Rank Off-Diagonal Block Preconditioners for Solving Sparse Linear
/// Systems on Parallel Computers". See docs/lob.md.
template <class MatrixType>
class Lob final : public Details::Preconditioner<MatrixType> {
 public:
  explicit Lob(const Teuchos::RCP<const MatrixType>& A = Teuchos::null)
      : Details::Preconditioner<MatrixType>(Details::lobParameters(), A) {}
};

}  // namespace Bathmos
