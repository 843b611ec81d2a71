#pragma once

#include <Bathmos_Solver.hpp>
#include <Bathmos_SystemMatrix.hpp>

namespace Bathmos::Details {

/// Solves with a transposed copy, since the verdict needs its rows and another method may suit it.
template <class MatrixType, class Types = TypesOf<MatrixType>>
class TransposedSolves {
 public:
  using MultiVector = typename Types::MultiVector;

  explicit TransposedSolves(const Teuchos::ParameterList& list)
      : solves_(Solves<MatrixType>::make(list, false)) {}

  /// The vectors are on the rows of the system.
  SolveResult solve(const SystemMatrix<MatrixType>& system, bool changed, MultiVector& x,
                    const MultiVector& b, const Criteria& criteria) {
    if (changed) copy_ = TpetraBridge<MatrixType>::transposed(*system.matrix());
    solves_->take(copy_, system.isItsEntries() ? Teuchos::null : transposeOf(system.product()));
    return solves_->solve(x, b, criteria, Teuchos::NO_TRANS);
  }

 private:
  using Operator = typename SystemMatrix<MatrixType>::Operator;

  static Operator transposeOf(const Operator& A) {
    return Teuchos::rcp(new FunctionOperator<MatrixType>(
        A->getDomainMap(), [A](const MultiVector& x, MultiVector& y, Teuchos::ETransp mode) {
          A->apply(x, y, mode == Teuchos::NO_TRANS ? Teuchos::TRANS : Teuchos::NO_TRANS);
        }));
  }

  std::unique_ptr<Solves<MatrixType>> solves_;
  Teuchos::RCP<const MatrixType> copy_;
};

}  // namespace Bathmos::Details
