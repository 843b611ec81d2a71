#pragma once

#include <Bathmos_TpetraBridge.hpp>

#include <Tpetra_Import.hpp>

#include <memory>

namespace Bathmos::Details {

/// Whether every diagonal entry, on all ranks, is large enough in its row that a rank's own block
/// is likely to be a sound matrix.
template <class Scalar>
bool hasSoundDiagonal(const HostRows<Scalar>& rows, const Comm& comm);

/// A permutation P of the rows, across the ranks, that gives P A such a diagonal. Every function is
/// collective.
template <class MatrixType>
class RowExchange {
 public:
  using Bridge = TpetraBridge<MatrixType>;
  using Types = TypesOf<MatrixType>;
  using Vector = Array<typename Types::Scalar, typename Types::Device>;
  using ConstVector = typename Vector::const_type;

  /// Matches within each rank if that is enough, and else the whole matrix on one rank. Throws a
  /// SetupError if A is structurally singular.
  RowExchange(const Teuchos::RCP<const MatrixType>& A, const typename Bridge::Local& local);

  /// P A
  Teuchos::RCP<const MatrixType> permuted(const Teuchos::RCP<const MatrixType>& A) const;

  /// y = P x, or P^T x. x may be y.
  void permute(const ConstVector& x, const Vector& y, bool transpose);

  std::size_t bytes() const {
    return own_.getLocalLength() *
           (2 * sizeof(typename Types::Scalar) + 2 * sizeof(typename Types::GlobalOrdinal));
  }

 private:
  typename Types::Import import_;  ///< its target map lists the row of A at each row of P A
  typename Types::MultiVector own_;
  typename Types::MultiVector moved_;
};

}  // namespace Bathmos::Details
