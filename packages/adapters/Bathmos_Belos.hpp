#pragma once

#include <Bathmos_FlatList.hpp>
#include <Bathmos_Solver.hpp>

#include <BelosSolverFactory.hpp>
#include <BelosTpetraAdapter.hpp>

namespace Bathmos {

/// A Solver in the form of a solver manager of Belos. It sets up its own preconditioner, and keeps
/// that from one problem to the next. If the operator is no matrix, the problem's preconditioner
/// must be an Ifpack2::Preconditioner, of which only the matrix is used.
template <class MatrixType = Tpetra::RowMatrix<>>
class SolverManager final
    : public Belos::SolverManager<typename MatrixType::scalar_type,
                                  typename Details::TypesOf<MatrixType>::MultiVector,
                                  typename Details::TypesOf<MatrixType>::Operator> {
  using Types = Details::TypesOf<MatrixType>;
  using Base = Belos::SolverManager<typename Types::Scalar, typename Types::MultiVector,
                                    typename Types::Operator>;
  using Problem = Belos::LinearProblem<typename Types::Scalar, typename Types::MultiVector,
                                       typename Types::Operator>;
  using RowMatrix = typename Types::RowMatrix;

 public:
  /// Of the last solve.
  const SolveResult& result() const { return result_; }

  Teuchos::RCP<Base> clone() const override { return Teuchos::rcp(new SolverManager); }
  const Problem& getProblem() const override { return Details::dereference(problem_); }
  Teuchos::RCP<const Teuchos::ParameterList> getValidParameters() const override {
    return Teuchos::parameterList(Details::defaultsInPlaceOfBelos());
  }
  Teuchos::RCP<const Teuchos::ParameterList> getCurrentParameters() const override {
    return Teuchos::parameterList(keys_);
  }
  typename Types::Real achievedTol() const override { return result_.residual; }
  int getNumIters() const override { return result_.iterations; }
  bool isLOADetected() const override { return result_.cause == Cause::rounding; }
  void setProblem(const Teuchos::RCP<Problem>& problem) override { problem_ = problem; }
  void reset(Belos::ResetType /*type*/) override {}
  std::string description() const override { return "Bathmos"; }

  /// Keys that the list lacks stay as they are. A new tolerance or limit keeps the preconditioner.
  void setParameters(const Teuchos::RCP<Teuchos::ParameterList>& list) override {
    Teuchos::ParameterList keys = keys_;
    if (!list.is_null()) keys.setParameters(*list);
    const Criteria criteria = Details::criteriaIn(Details::solveListInPlaceOfBelos(keys));
    if (!Teuchos::haveSameValues(withoutCriteria(keys), withoutCriteria(keys_))) solves_.reset();
    keys_ = keys;
    criteria_ = criteria;
  }

  Belos::ReturnType solve() override {
    const Problem& problem = getProblem();
    const auto op = problem.getOperator();
    auto A = Teuchos::rcp_dynamic_cast<const RowMatrix>(op);
    const bool isMatrix = !A.is_null();
    if (!isMatrix)
      A = matrixBehind(problem.isRightPrec() ? problem.getRightPrec() : problem.getLeftPrec());
    if (!solves_)
      solves_ = Details::Solves<RowMatrix>::make(Details::solveListInPlaceOfBelos(keys_), false);
    solves_->take(A, isMatrix ? Teuchos::null : op);
    const auto x = problem.getLHS();
    const auto b = problem.getRHS();
    result_ = solves_->solve(Details::dereference(x), Details::dereference(b), criteria_,
                             Teuchos::NO_TRANS);
    return result_.converged ? Belos::Converged : Belos::Unconverged;
  }

 private:
  static Teuchos::ParameterList withoutCriteria(Teuchos::ParameterList keys) {
    for (const char* key :
         {"Convergence Tolerance", "Maximum Iterations", "absolute_tolerance", "relative_to"})
      keys.remove(key, false);
    return keys;
  }

  static Teuchos::RCP<const RowMatrix> matrixBehind(
      const Teuchos::RCP<const typename Types::Operator>& given) {
    const auto M = Teuchos::rcp_dynamic_cast<const typename Types::Preconditioner>(given);
    if (!M.is_null() && !M->getMatrix().is_null()) return M->getMatrix();
    throw InputError(
        "BATHMOS: the operator is no Tpetra::RowMatrix, so the problem needs an "
        "Ifpack2::Preconditioner of a matrix that approximates it");
  }

  Teuchos::RCP<Problem> problem_;
  Teuchos::ParameterList keys_;
  Criteria criteria_;
  std::unique_ptr<Details::Solves<RowMatrix>> solves_;
  SolveResult result_;
};

/// Adds "BATHMOS" to Belos::SolverFactory.
template <class MatrixType = Tpetra::RowMatrix<>>
void registerWithBelos() {
  using Types = Details::TypesOf<MatrixType>;
  Belos::Impl::registerSolverSubclassForTypes<SolverManager<typename Types::RowMatrix>,
                                              typename Types::Scalar, typename Types::MultiVector,
                                              typename Types::Operator>("BATHMOS");
}

}  // namespace Bathmos
