#pragma once

#include <Bathmos_Collectives.hpp>
#include <Bathmos_FreshVectors.hpp>
#include <Bathmos_FunctionOperator.hpp>
#include <Bathmos_History.hpp>
#include <Bathmos_Stop.hpp>
#include <Bathmos_TimeLimit.hpp>
#include <Bathmos_VectorKernels.hpp>

#include <BelosIteration.hpp>
#include <BelosLinearProblem.hpp>
#include <BelosStatusTest.hpp>
#include <Tpetra_Vector.hpp>

#include <optional>

namespace Bathmos::Details {

/// The residual of an iteration must fall to a quarter within `checks` checks, which are
/// `products` products with the matrix apart.
struct Patience {
  int products;
  int checks;
};

/// Where an iteration shows its residual. None of these depends on what Belos prints.
enum class Window {
  statusTest,        ///< GMRES takes a test of ours
  everyInput,        ///< CG and the fixed-point iteration give it to the preconditioner
  everySecondInput,  ///< BiCGStab gives it that of its half step
  solution           ///< for any other, it is computed from x now and then
};

struct Watch {
  Window window;
  std::optional<Patience> patience;
  /// CG preconditions a residual before it tests it, so ending the run here spares an apply.
  std::optional<double> endsBelow;
  /// Belos lets a fixed-point iteration go on until it overflows.
  bool mayDiverge = false;
  std::function<void(double residual)> onResidual{};
  std::function<void(const History&)> onHistory{};  ///< it may throw a Stop
};

/// Follows an iteration on A x = b from zero, through the operators that it hands to Belos. They
/// throw a Stop to end it. Of several columns, it follows the worst.
template <class MatrixType, class Vectors, class Types = TypesOf<MatrixType>>
class Monitor final
    : public Belos::StatusTest<typename Types::Scalar, Vectors, typename Types::Operator> {
 public:
  using Scalar = typename Types::Scalar;
  using MultiVector = typename Types::MultiVector;
  using Operator = Teuchos::RCP<const typename Types::Operator>;

  Monitor(const Operator& A, const MultiVector& x, const MultiVector& b, const Watch& watch,
          std::function<void(const MultiVector&)> onIterate)
      : A_(A), x_(x), b_(b), watch_(watch), onIterate_(std::move(onIterate)), normOfB_(normOf(b)) {}

  Operator matrix() {
    return wrap([this](const MultiVector& x, MultiVector& y, Teuchos::ETransp mode) {
      beforeProduct();
      A_->apply(x, y, mode);
    });
  }

  /// M may be null.
  Operator preconditioner(const Operator& M) {
    if (watch_.window != Window::everyInput && watch_.window != Window::everySecondInput) return M;
    return wrap([this, M](const MultiVector& x, MultiVector& y, Teuchos::ETransp mode) {
      if (started_) seeInput(x);
      applyOrCopy(M, x, y, mode);
    });
  }

  /// Once the linear problem has been set up, which may use the operators too.
  void start() { started_ = true; }

  /// Belos gives no count for a run that was interrupted.
  int iterationsSeen() const {
    return watch_.window == Window::solution ? products_ : history_.last();
  }

  History history(int iterations) {
    const int end = watch_.window == Window::solution ? products_ : iterations;
    if (history_.last() < end) history_.record(end, trueResidual());
    history_.spreadOver(iterations);
    return history_;
  }

  Belos::StatusType checkStatus(
      Belos::Iteration<Scalar, Vectors, typename Types::Operator>* iteration) override {
    std::vector<Scalar> norms(1);
    iteration->getNativeResiduals(&norms);
    const double worst = *std::max_element(norms.begin(), norms.end());
    if (iteration->getNumIters() == 0 && history_.last() == 0) firstNativeNorm_ = worst;
    if (onIterate_ && iteration->getNumIters() > history_.last())
      onIterate_(*iteration->getProblem().updateSolution(iteration->getCurrentUpdate()));
    record(iteration->getNumIters(), worst / firstNativeNorm_);
    return getStatus();
  }
  Belos::StatusType getStatus() const override { return Belos::Failed; }
  void reset() override {}
  void print(std::ostream& /*out*/, int /*indent*/) const override {}

 private:
  Operator wrap(const typename FunctionOperator<MatrixType>::Function& function) const {
    return Teuchos::rcp(new FunctionOperator<MatrixType>(b_.getMap(), function));
  }

  static double normOf(const MultiVector& v) {
    std::vector<double> squares(v.getNumVectors());
    for (int j = 0; j < sizeOf(squares); ++j) {
      const auto column = columnOf(v, j, Tpetra::Access::ReadOnly);
      squares[j] =
          VectorKernels<Scalar, typename Types::Device>::dot({0, sizeOf(column)}, column, column);
    }
    sumOverRanks(*v.getMap()->getComm(), squares);
    return std::sqrt(*std::max_element(squares.begin(), squares.end()));
  }

  void record(int when, double residual) {
    history_.record(when, residual);
    if (watch_.onResidual) watch_.onResidual(residual);
    if (watch_.onHistory) watch_.onHistory(history_);
  }

  double trueResidual() const {
    MultiVector r = vectorsLike(b_, b_.getNumVectors());
    A_->apply(x_, r);
    r.update(1, b_, -1);
    return normOf(r) / normOfB_;
  }

  void beforeProduct() {
    constexpr int fewestBetweenSamples = 4;
    if (!started_) return;
    if (TimeLimit::isSet() && onAnyRank(*b_.getMap()->getComm(), TimeLimit::hasPassed()))
      throw Stop{Cause::timeLimit, TimeLimit::message()};
    if (watch_.window == Window::solution &&
        products_ >= history_.last() + std::max(fewestBetweenSamples, products_ / 20)) {
      if (onIterate_) onIterate_(x_);
      record(products_, trueResidual());
    }
    ++products_;
    if (watch_.patience && products_ % watch_.patience->products == 0) checkProgress();
  }

  void checkProgress() {
    least_.push_back(std::min(least_.back(), trueResidual()));
    const int before = sizeOf(least_) - 1 - watch_.patience->checks;
    if (before >= 0 && least_.back() > least_[before] / 4)
      throw Stop{Cause::stagnation, "the residual stagnated"};
  }

  void seeInput(const MultiVector& input) {
    const int count = inputs_++;
    const bool halfSteps = watch_.window == Window::everySecondInput;
    if (count == 0 || (halfSteps && count % 2 == 0)) return;
    const double residual = normOf(input) / normOfB_;
    if (watch_.mayDiverge) checkDivergence(residual);
    // At a half step, x is still that of the step before.
    if (watch_.onResidual) watch_.onResidual(halfSteps ? history_.residuals.back() : residual);
    if (onIterate_) onIterate_(x_);
    history_.record(halfSteps ? (count + 1) / 2 : count, residual);
    if (watch_.endsBelow && residual < *watch_.endsBelow) throw Stop{Cause::none, ""};
    if (watch_.onHistory) watch_.onHistory(history_);
  }

  /// A hump may pass.
  void checkDivergence(double residual) {
    constexpr double hopeless = 1e6;
    constexpr double clearRise = 100;
    constexpr int longRise = 50;
    rises_ = residual > history_.residuals.back() ? rises_ + 1 : 0;
    leastInput_ = std::min(leastInput_, residual);
    if (residual > (rises_ < longRise ? hopeless : clearRise) * leastInput_)
      throw Stop{Cause::breakdown, "FIXED POINT diverged: its residual keeps growing",
                 "lower the relaxation, or use a Krylov solver"};
  }

  Operator A_;
  const MultiVector& x_;
  const MultiVector& b_;
  Watch watch_;
  std::function<void(const MultiVector&)> onIterate_;
  double normOfB_;
  double firstNativeNorm_ = 1;
  bool started_ = false;
  int products_ = 0;
  int inputs_ = 0;
  int rises_ = 0;
  double leastInput_ = 1;
  std::vector<double> least_{1};  ///< true residual, at each check
  History history_;
};

}  // namespace Bathmos::Details
