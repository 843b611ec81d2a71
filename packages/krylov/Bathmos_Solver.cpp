#include <Bathmos_Solver.hpp>

#include <Bathmos_AtWork.hpp>
#include <Bathmos_Attempter.hpp>
#include <Bathmos_Diagnosis.hpp>
#include <Bathmos_EarlierSolutions.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_RealForm.hpp>
#include <Bathmos_ReusePolicy.hpp>
#include <Bathmos_Types.hpp>

namespace Bathmos::Details {
namespace {

template <class MatrixType, class MultiVector>
void requireMatchingShapes(const MatrixType& A, const MultiVector& x, const MultiVector& b) {
  requireUsable(A);
  if (x.getNumVectors() != b.getNumVectors()) {
    throw InputError(
        concat("x has ", x.getNumVectors(), " columns, but b has ", b.getNumVectors()));
  }
  const auto map = A.getDomainMap();
  if (!map->isSameAs(*x.getMap()) || !map->isSameAs(*b.getMap())) {
    throw InputError("x and b must be on the domain map of the matrix");
  }
}

/// By the residual, and where that is within the tolerance, by the error.
bool isBetter(const Attempt& a, const Attempt& b, double tolerance) {
  const auto rank = [&](const Attempt& of) {
    return std::pair(std::max({of.residual, of.scaledResidual / slackOfScaled, tolerance}),
                     of.errorEstimate);
  };
  return a.converged || rank(a) < rank(b);
}

double secondsUntilTheFirstIteration(const std::vector<Attempt>& attempts) {
  double seconds = 0;
  for (const Attempt& attempt : attempts) {
    seconds += attempt.setupSeconds;
    if (attempt.iterations > 0) break;
  }
  return seconds;
}

void compareWithExpected(std::optional<int> iterations, SolveResult& result) {
  result.withinExpected = result.iterations <= iterations.value_or(result.iterations);
  if (result.converged && !result.withinExpected)
    result.reason = concat("converged, but in more than the ", *iterations, " iterations expected");
}

template <class Scalar>
std::vector<std::string> typesToTryFirst(const MatrixProfile<Scalar>& A) {
  std::vector<std::string> first;
  if (factorsNext(A)) first.emplace_back(directType);
  if (mayCoarsen(A)) first.insert(first.end(), {"MULTILEVEL", "LOB"});
  if (A.numRows() > smallSystem && A.secondField())
    first.insert(first.end(), {"FIELDS", directType});
  return first;
}

template <class Scalar>
Ladder ladderFor(const SolveRequest& request, const MatrixProfile<Scalar>& A) {
  Ladder ladder(request, [&A] { return typesToTryFirst(A); });
  if (request.mayMoveOn && request.preconditioner == autoParameters().method) {
    if (const auto iterations = iterationsBeforeDirect(A)) ladder.limitFirstAttempt(*iterations);
  }
  return ladder;
}

template <class MatrixType>
class RealSolves final : public Solves<MatrixType> {
  using MultiVector = typename TypesOf<MatrixType>::MultiVector;
  using Bridge = TpetraBridge<MatrixType>;

 public:
  RealSolves(const Teuchos::ParameterList& list, bool once)
      : request_(list), once_(once), earlier_(once ? 0 : request_.earlierSolutions) {
    const Krylov<MatrixType> valid(request_.solver.value_or("GMRES"), request_);
  }

  void take(const Teuchos::RCP<const MatrixType>& A) override {
    const AtWork atWork(A->getComm());
    requireUsable(*A);
    if (worked_ && !Bridge::haveTheSameGraph(*given_, *A)) worked_.reset();
    given_ = A;
    stale_ = changed_ = true;
  }

  SolveResult solve(MultiVector& x, const MultiVector& b) override {
    const AtWork atWork(given_->getComm());
    const Stopwatch stopwatch;
    requireMatchingShapes(*given_, x, b);
    // Read afresh, since the verdict must not rest on the caller's word that nothing has changed.
    SystemMatrix<MatrixType> system(given_, findMethodTable(request_.preconditioner) == nullptr);
    system.rows().hints.once = once_;
    const bool differs = !once_ && fingerprintChanges(system.rows());
    attempter_.take(system, std::exchange(changed_, false) || differs);
    const double preparing = maxOverRanks(system.comm(), stopwatch.seconds());

    MultiVector solution = system.onRows(x);
    // A copy, because a residual against a b that is x itself would prove nothing.
    SolveResult result = solveInPlace(system, solution, copyOf(system.onRows(b)));
    system.handBack(solution, x);
    compareWithExpected(request_.expectedIterations, result);
    result.setupSeconds = preparing + secondsUntilTheFirstIteration(result.attempts);
    result.solveSeconds =
        std::max(0.0, maxOverRanks(system.comm(), stopwatch.seconds()) - result.setupSeconds);
    return result;
  }

 private:
  /// The sizes of the rows stand for the values.
  bool fingerprintChanges(const typename SystemMatrix<MatrixType>::Rows& rows) {
    const RowSizes& sizes = rows.profile.sizes();
    std::size_t hash = 0;
    for (const std::vector<double>* all : {&sizes.diagonal, &sizes.others}) {
      const std::string_view bytes(static_cast<const char*>(static_cast<const void*>(all->data())),
                                   bytesOf(*all));
      hash = 31 * hash + std::hash<std::string_view>()(bytes);
    }
    return onAnyRank(*rows.comm, std::exchange(fingerprint_, hash) != hash);
  }

  SolveResult solveInPlace(const SystemMatrix<MatrixType>& system, MultiVector& x,
                           const MultiVector& b) {
    SolveResult result;
    earlier_.improve(*system.product(), x, b);
    if (!worked_ || !tryWhatWorked(x, b, result)) {
      result.reuse = namesOfReuse[static_cast<int>(Reuse::rebuild)];
      if (const auto failure = climb(system, x, b, result)) setReason(result, *failure);
    }
    if (result.converged) earlier_.add(x);
    return result;
  }

  /// The method of the last solve, with an ever fresher preconditioner. False if that is not the
  /// end.
  bool tryWhatWorked(MultiVector& x, const MultiVector& b, SolveResult& result) {
    Rung rung = *std::exchange(worked_, std::nullopt);
    rung.reuse = stale_ ? request_.reuse.value_or(policy_.next()) : Reuse::keep;
    for (; rung.reuse != Reuse::rebuild;
         rung.reuse = static_cast<Reuse>(static_cast<int>(rung.reuse) + 1)) {
      const bool isPatient = request_.reuse == rung.reuse || !stale_;
      rung.request.maxIterations =
          isPatient ? request_.maxIterations
                    : std::min(request_.maxIterations, policy_.patience(request_.tolerance));
      const Attempt& last = result.attempts.emplace_back(attempter_.run(rung, x, b));
      static_cast<Attempt&>(result) = last;
      result.reuse = namesOfReuse[static_cast<int>(rung.reuse)];
      if (last.converged) remember(rung, last);
      if (last.converged || last.cause == Cause::timeLimit) return true;
      if (!stale_) break;
    }
    return false;
  }

  void remember(const Rung& rung, const Attempt& attempt) {
    stale_ = stale_ && rung.reuse == Reuse::keep;
    policy_.record(rung.reuse, stale_, attempt);
    worked_ = rung;
  }

  /// Keeps the best attempt in `result` and its solution in x, and returns why none converged.
  std::optional<Stop> climb(const SystemMatrix<MatrixType>& system, MultiVector& x,
                            const MultiVector& b, SolveResult& result) {
    // Then it costs little to see whether another method rounds more luckily.
    const bool small = system.rows().globalRows <= smallSystem;
    const MultiVector guess = copyOf(x);
    const Diagnosis<MatrixType> diagnosis(system, b, request_.tolerance);
    Attempt& best = result;
    Ladder ladder = ladderFor(request_, system.rows().profile);
    best = result.attempts.emplace_back(attempter_.run(ladder.rung(), x, b));
    while (!best.converged) {
      const Attempt& last = result.attempts.back();
      const Outcome outcome = attempter_.outcome();
      if (isInconsistent(last)) return Stop{last.cause, faultOf(last), last.advice};
      if (auto stop = diagnosis.unreachableRow()) return stop;
      auto rounding = diagnosis.roundingLimit(x, best);
      if (mayBeSingular(last, outcome, rounding.has_value()) &&
          attempter_.reviseNullSpace(request_, std::max(fewIterations, last.iterations))) {
        ladder.repeat();
      } else if (rounding && (!small || outcome.direct)) {
        return rounding;
      } else if (!ladder.climb(last, outcome)) {
        return rounding.value_or(ladder.verdict(last, outcome));
      }
      MultiVector candidate(guess, Teuchos::Copy);
      const Attempt& next =
          result.attempts.emplace_back(attempter_.run(ladder.rung(), candidate, b));
      if (!isInconsistent(next) && !isBetter(next, best, request_.tolerance)) continue;
      best = next;
      x.assign(candidate);
    }
    remember({ladder.rung().request, Reuse::rebuild, ladder.rung().name}, best);
    return std::nullopt;
  }

  bool isInconsistent(const Attempt& last) const {
    return last.cause == Cause::singularMatrix && !attempter_.outcome().failedSetup;
  }

  /// A solution that has grown along a null vector has much rounding in its residual.
  static bool mayBeSingular(const Attempt& last, const Outcome& outcome, bool isRounding) {
    constexpr double much = 1e7 * std::numeric_limits<typename MatrixType::scalar_type>::epsilon();
    return !outcome.failedSetup && (!isRounding || last.residual > much) &&
           (last.cause == Cause::stagnation || last.cause == Cause::breakdown);
  }

  static constexpr int fewIterations = 50;

  SolveRequest request_;
  bool once_;
  Teuchos::RCP<const MatrixType> given_;
  bool changed_ = false;  ///< since the last solve, by the caller's word
  std::size_t fingerprint_ = 0;
  Attempter<MatrixType> attempter_;
  std::optional<Rung> worked_;  ///< in the last solve, whose preconditioner the attempter holds
  bool stale_ = false;          ///< the values have changed since that was computed
  ReusePolicy policy_;
  EarlierSolutions<MatrixType> earlier_;
};

/// A complex system is solved in its real form, which has the same residuals.
template <class MatrixType>
class ComplexSolves final : public Solves<MatrixType> {
  using MultiVector = typename TypesOf<MatrixType>::MultiVector;
  using Form = RealForm<MatrixType>;

 public:
  ComplexSolves(const Teuchos::ParameterList& list, bool once) : list_(list), once_(once) {
    const SolveRequest valid(list);
  }

  void take(const Teuchos::RCP<const MatrixType>& A) override {
    requireUsable(*A);
    A_ = A;
    changed_ = true;
  }

  SolveResult solve(MultiVector& x, const MultiVector& b) override {
    const AtWork atWork(A_->getComm());
    const Stopwatch stopwatch;
    requireMatchingShapes(*A_, x, b);
    if (!real_) real_ = Solves<typename Form::Matrix>::make(withRealHints(), once_);
    // The verdict is on a copy, so that must not lag behind the caller's matrix.
    const auto K = Form::matrixOf(*A_);
    if (std::exchange(changed_, false) || !TpetraBridge<typename Form::Matrix>::areEqual(*K, *K_))
      real_->take(K_ = K);
    auto realX = Form::vectorsOf(x, K_->getDomainMap());
    const double converting = maxOverRanks(*A_->getComm(), stopwatch.seconds());
    SolveResult result = real_->solve(realX, Form::vectorsOf(b, K_->getDomainMap()));
    Form::copyBack(realX, x);
    result.setupSeconds += converting;
    return result;
  }

 private:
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
  Teuchos::RCP<const typename Form::Matrix> K_;
  std::unique_ptr<Solves<typename Form::Matrix>> real_;
};

}  // namespace

void requireValidList(const Teuchos::ParameterList& list) {
  const SolveRequest request(list);
  requireValidKeys(request);
  const Krylov<Tpetra::RowMatrix<>> valid(request.solver.value_or("GMRES"), request);
}

template <class MatrixType>
std::unique_ptr<Solves<MatrixType>> Solves<MatrixType>::make(const Teuchos::ParameterList& list,
                                                             bool once) {
  if constexpr (TypesOf<MatrixType>::isComplex) {
    return std::make_unique<ComplexSolves<MatrixType>>(list, once);
  } else {
    return std::make_unique<RealSolves<MatrixType>>(list, once);
  }
}

#define BATHMOS_INSTANTIATE(MatrixType) template class Solves<MatrixType>;
BATHMOS_FOR_EACH_MATRIX(BATHMOS_INSTANTIATE)
BATHMOS_FOR_EACH_COMPLEX_MATRIX(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
