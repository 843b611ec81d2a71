#pragma once

#include <Bathmos_Criteria.hpp>
#include <Bathmos_Errors.hpp>
#include <Bathmos_SolveResult.hpp>
#include <Bathmos_TpetraTypes.hpp>

#include <functional>
#include <memory>
#include <vector>

namespace Bathmos {
namespace Details {

/// What a Solver keeps between its solves.
template <class MatrixType>
class Solves {
 public:
  using MultiVector = typename TypesOf<MatrixType>::MultiVector;
  using Operator = Teuchos::RCP<const typename TypesOf<MatrixType>::Operator>;

  /// With `once`, nothing is kept for new values.
  static std::unique_ptr<Solves> make(const Teuchos::ParameterList& list, bool once);

  virtual ~Solves() = default;

  /// The matrix of the next solves. It may be the same object as before, with new values. If
  /// `applied` is not null, that is what is solved, and A serves the preconditioner.
  virtual void take(const Teuchos::RCP<const MatrixType>& A, const Operator& applied) = 0;
  virtual SolveResult solve(MultiVector& x, const MultiVector& b, const Criteria& criteria,
                            Teuchos::ETransp mode) = 0;

  /// Is shown this rank's part of each iterate, of a real system with one column.
  std::function<void(std::vector<double>)> onIterate;
};

template <class T>
struct IsRcp : std::false_type {};
template <class T>
struct IsRcp<Teuchos::RCP<T>> : std::true_type {};

template <class T>
auto& dereference(T& object) {
  if constexpr (IsRcp<std::remove_const_t<T>>::value) {
    if (object.is_null()) throw InputError("the solve was given a null pointer");
    return *object;
  } else {
    return object;
  }
}

}  // namespace Details

/// Solves one system after another, as Bathmos::solve does one, and keeps the method that worked
/// and its preconditioner. When the values change, it decides from the iterations that it has
/// counted whether to keep that preconditioner, refresh its numbers or build it anew. The key
/// "reuse" overrides that, and "earlier_solutions" improves each guess from so many of those.
///
/// MatrixType is a Tpetra::RowMatrix. Every call is collective.
template <class MatrixType = Tpetra::RowMatrix<>>
class Solver {
 public:
  /// `list` has the layout of docs/program.md. A fault in it throws an InputError.
  Solver(const Teuchos::RCP<const MatrixType>& A, const Teuchos::ParameterList& list = {})
      : solves_(Details::Solves<MatrixType>::make(list, false)) {
    setMatrix(A);
  }

  /// Solves A x = b from the guess in x. Each is a Tpetra::MultiVector, or a Teuchos::RCP to one.
  template <class Solution, class RightHandSide>
  SolveResult solve(Solution&& x, const RightHandSide& b, const Criteria& criteria = {}) {
    return solves_->solve(Details::dereference(x), Details::dereference(b), criteria,
                          Teuchos::NO_TRANS);
  }

  /// The same with the transpose, which is not conjugated. Unless the matrix is symmetric, that has
  /// a preconditioner of its own.
  template <class Solution, class RightHandSide>
  SolveResult solveTransposed(Solution&& x, const RightHandSide& b, const Criteria& criteria = {}) {
    return solves_->solve(Details::dereference(x), Details::dereference(b), criteria,
                          Teuchos::TRANS);
  }

  /// Call it when the matrix has new values on the same graph. The verdict is on the matrix as it
  /// is, even if you forget.
  void valuesChanged() { solves_->take(matrix_, operator_); }

  /// Another matrix. If its graph is that of the last, it counts as new values.
  void setMatrix(const Teuchos::RCP<const MatrixType>& A) {
    Details::dereference(A);
    solves_->take(A, operator_);
    matrix_ = A;
  }

  /// From now on this Tpetra::Operator is what is solved and judged, as in a Jacobian-free method,
  /// and the matrix serves the preconditioner alone. Null ends that.
  void setOperator(const typename Details::Solves<MatrixType>::Operator& applied) {
    solves_->take(matrix_, applied);
    operator_ = applied;
  }

 private:
  std::unique_ptr<Details::Solves<MatrixType>> solves_;
  Teuchos::RCP<const MatrixType> matrix_;
  typename Details::Solves<MatrixType>::Operator operator_;
};

template <class Matrix>
Solver(const Teuchos::RCP<Matrix>&, const Teuchos::ParameterList& = {})
    -> Solver<typename Details::TypesOf<Matrix>::RowMatrix>;

}  // namespace Bathmos
