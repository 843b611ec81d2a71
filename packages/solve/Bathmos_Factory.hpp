#pragma once

#include <Bathmos_Errors.hpp>
#include <Bathmos_TpetraTypes.hpp>

#include <optional>
#include <string>

namespace Bathmos {
namespace Details {

template <class RowMatrix>
Teuchos::RCP<typename TypesOf<RowMatrix>::Preconditioner> createPreconditioner(
    const std::string& type, const Teuchos::RCP<const RowMatrix>& A, std::optional<int> overlap);

template <class RowMatrix>
bool isSafeForCg(const typename TypesOf<RowMatrix>::Preconditioner& M);

}  // namespace Details

/// A drop-in replacement for Ifpack2::Factory that also knows Bathmos's methods.
class Factory {
 public:
  /// `type`, in any letter case, is one of Bathmos's methods, "AUTO", "NONE", or a type of Ifpack2.
  /// An unknown one throws an InputError. `overlap` is passed on to Ifpack2's types.
  template <class MatrixType>
  static Teuchos::RCP<typename Details::TypesOf<MatrixType>::Preconditioner> create(
      const std::string& type, const Teuchos::RCP<const MatrixType>& A,
      std::optional<int> overlap = std::nullopt) {
    using RowMatrix = typename Details::TypesOf<MatrixType>::RowMatrix;
    return Details::createPreconditioner<RowMatrix>(type, A, overlap);
  }
};

/// Whether M is one of Bathmos's types, computed, and it and its matrix are symmetric and show no
/// sign of being indefinite. Otherwise take GMRES. AUTO sees to it for every symmetric definite
/// matrix.
template <class Preconditioner>
bool isSafeForCg(const Preconditioner& M) {
  return Details::isSafeForCg<typename Details::TypesOf<Preconditioner>::RowMatrix>(M);
}

}  // namespace Bathmos
