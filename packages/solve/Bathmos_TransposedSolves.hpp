#pragma once

#include <Bathmos_Solver.hpp>
#include <Bathmos_SystemMatrix.hpp>

namespace Bathmos::Details {

/// Whether each row of the transpose acts as that of the matrix does, but for rounding. Collective.
template <class MatrixType>
bool isItsOwnTranspose(const SystemMatrix<MatrixType>& system) {
  constexpr double rounding = 8 * std::numeric_limits<typename MatrixType::scalar_type>::epsilon();
  if (!system.isItsEntries()) return false;
  const auto& A = system.rows();
  const RowSizes& rowSizes = A.profile.sizes();
  std::vector<double> probe(A.numRows());
  // In the units of the unknowns, or a huge entry would hide those beside it.
  for (int row = 0; row < A.numRows(); ++row) {
    const double size = rowSizes.of(row);
    probe[row] = (1 + seededUniform(A.globalIndex(row))) / (size > 0 ? std::sqrt(size) : 1);
  }
  const auto image = hostProduct(A.hostRows, *A.halo, probe);
  const auto mirrored = hostProduct(A.hostRows, *A.halo, probe, true);
  const auto sizes = absoluteProduct(A.hostRows, *A.halo, probe);
  bool same = true;
  for (int row = 0; row < A.numRows(); ++row)
    same = same && std::abs(image[row] - mirrored[row]) <= rounding * sizes[row];
  return onEveryRank(system.comm(), same);
}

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
