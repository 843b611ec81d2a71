#pragma once

#include <Bathmos_AtWork.hpp>
#include <Bathmos_FunctionOperator.hpp>
#include <Bathmos_RealForm.hpp>
#include <Bathmos_Shapes.hpp>
#include <Bathmos_SolveRequest.hpp>
#include <Bathmos_Solver.hpp>
#include <Bathmos_Stopwatch.hpp>

namespace Bathmos::Details {

/// A complex system is solved in its real form, which has the same residuals.
template <class MatrixType>
class ComplexSolves final : public Solves<MatrixType> {
  using MultiVector = typename TypesOf<MatrixType>::MultiVector;
  using Operator = typename Solves<MatrixType>::Operator;
  using Form = RealForm<MatrixType>;
  using Real = Solves<typename Form::Matrix>;
  using Vectors = typename Form::Vectors;

 public:
  ComplexSolves(const Teuchos::ParameterList& list, bool once) : list_(list), once_(once) {
    const SolveRequest valid(list);
  }

  void take(const Teuchos::RCP<const MatrixType>& A, const Operator& applied) override {
    requireUsable(*A);
    A_ = A;
    applied_ = applied;
    changed_ = true;
  }

  /// The transpose of the real form is that of the conjugate transpose.
  SolveResult solve(MultiVector& x, const MultiVector& b, const Criteria& criteria,
                    Teuchos::ETransp mode) override {
    const AtWork atWork(A_->getComm());
    const Stopwatch stopwatch;
    requireMatchingShapes(*A_, x, b);
    requireMatchingOperator(*A_, applied_.get());
    if (mode != Teuchos::NO_TRANS && !applied_.is_null() && !applied_->hasTransposeApply())
      throw InputError("the operator cannot apply its transpose");
    if (!real_) real_ = Real::make(withRealHints(), once_);
    // The verdict is on a copy, so that must not lag behind the caller's matrix.
    const auto K = Form::matrixOf(*A_);
    if (std::exchange(changed_, false) || !TpetraBridge<typename Form::Matrix>::areEqual(*K, *K_)) {
      K_ = K;
      real_->take(K_, realOperator());
    }
    Vectors realX = Form::vectorsOf(x, K_->getDomainMap());
    Vectors realB = Form::vectorsOf(b, K_->getDomainMap());
    if (mode == Teuchos::TRANS) {
      conjugate(realX);
      conjugate(realB);
    }
    const double converting = maxOverRanks(*A_->getComm(), stopwatch.seconds());
    SolveResult result = real_->solve(realX, realB, criteria, mode);
    if (mode == Teuchos::TRANS) conjugate(realX);
    Form::copyBack(realX, x);
    result.setupSeconds += converting;
    return result;
  }

 private:
  static void conjugate(Vectors& pairs) {
    const auto host = pairs.getLocalViewHost(Tpetra::Access::ReadWrite);
    for (std::size_t j = 0; j < host.extent(1); ++j) {
      for (std::size_t row = 1; row < host.extent(0); row += 2) host(row, j) = -host(row, j);
    }
  }

  typename Real::Operator realOperator() const {
    if (applied_.is_null()) return Teuchos::null;
    return Teuchos::rcp(new FunctionOperator<typename Form::Matrix>(
        K_->getDomainMap(), [A = applied_](const Vectors& X, Vectors& Y, Teuchos::ETransp mode) {
          MultiVector x(A->getDomainMap(), X.getNumVectors());
          MultiVector y(A->getDomainMap(), X.getNumVectors());
          Form::copyBack(X, x);
          A->apply(x, y, mode == Teuchos::NO_TRANS ? mode : Teuchos::CONJ_TRANS);
          Y.assign(Form::vectorsOf(y, Y.getMap()));
        }));
  }

  Teuchos::ParameterList withRealHints() const {
    Teuchos::ParameterList list = list_;
    if (list.isSublist(ListKeys::ifpack2))
      list.set(ListKeys::ifpack2, Form::keysOf(list.sublist(ListKeys::ifpack2)));
    return list;
  }

  Teuchos::ParameterList list_;
  bool once_;
  bool changed_ = true;
  Teuchos::RCP<const MatrixType> A_;
  Operator applied_;
  Teuchos::RCP<const typename Form::Matrix> K_;
  std::unique_ptr<Real> real_;
};

}  // namespace Bathmos::Details
