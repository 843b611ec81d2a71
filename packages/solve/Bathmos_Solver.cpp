#include <Bathmos_Solver.hpp>

#include <Bathmos_AtExit.hpp>
#include <Bathmos_AtWork.hpp>
#include <Bathmos_Attempter.hpp>
#include <Bathmos_Character.hpp>
#include <Bathmos_ComplexSolves.hpp>
#include <Bathmos_Diagnosis.hpp>
#include <Bathmos_EarlierSolutions.hpp>
#include <Bathmos_Guess.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Phase.hpp>
#include <Bathmos_ReusePolicy.hpp>
#include <Bathmos_Shapes.hpp>
#include <Bathmos_TransposedSolves.hpp>
#include <Bathmos_Types.hpp>

namespace Bathmos::Details {
namespace {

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

/// The solver of a second try with the same preconditioner, if ours was a poor guess.
std::optional<std::string> solverAfter(const Attempt& last, const Outcome& outcome) {
  const bool lookedDefinite =
      last.solver == "CG" && (last.cause == Cause::breakdown || outcome.changedTheMatrix);
  return lookedDefinite || last.solver == "BICGSTAB" ? std::optional("GMRES") : std::nullopt;
}

Stop stopOf(const Attempt& last) { return {last.cause, faultOf(last), last.advice}; }

template <class MatrixType>
class RealSolves final : public Solves<MatrixType> {
  using MultiVector = typename TypesOf<MatrixType>::MultiVector;
  using Operator = typename Solves<MatrixType>::Operator;
  using Bridge = TpetraBridge<MatrixType>;
  using System = SystemMatrix<MatrixType>;

 public:
  RealSolves(const Teuchos::ParameterList& list, bool once)
      : list_(list),
        listed_(list),
        request_(listed_),
        once_(once),
        earlier_(once ? 0 : request_.earlierSolutions) {
    const Krylov<MatrixType> valid(request_.solver.value_or("GMRES"), request_);
  }

  void take(const Teuchos::RCP<const MatrixType>& A, const Operator& applied) override {
    const AtWork atWork(A->getComm());
    requireUsable(*A);
    worked_ = worked_ && Bridge::haveTheSameGraph(*given_, *A);
    if (A.get() != given_.get()) forward_ = backward_ = std::nullopt;
    given_ = A;
    applied_ = applied;
    isAnnounced_ = true;
  }

  SolveResult solve(MultiVector& x, const MultiVector& b, const Criteria& criteria,
                    Teuchos::ETransp mode) override {
    const AtWork atWork(given_->getComm());
    const Phase phase(Phase::solve);
    const Stopwatch stopwatch;
    requireMatchingShapes(*given_, x, b);
    requireMatchingOperator(*given_, applied_.get());
    request_ = listed_;
    request_.take(criteria);
    request_.onIterate = this->onIterate;
    // Read afresh, since the verdict must not rest on the caller's word that nothing has changed.
    System system(given_, applied_, findMethodTable(request_.preconditioner) == nullptr);
    const bool transposes = mode != Teuchos::NO_TRANS && !system.isItsOwnTranspose();
    const bool differs = once_ || valuesDiffer(system.rows(), transposes ? backward_ : forward_);
    const double preparing = maxOverRanks(system.comm(), stopwatch.seconds());

    MultiVector solution = system.onRows(x);
    // A copy, because a residual against a b that is x itself would prove nothing.
    const MultiVector load = copyOf(system.onRows(b));
    if (transposes && !transposed_) transposed_.emplace(list_);
    SolveResult result = transposes ? transposed_->solve(system, differs, solution, load, criteria)
                                    : solveInPlace(system, differs, solution, load);
    system.handBack(solution, x);
    compareWithExpected(request_.expectedIterations, result);
    result.setupSeconds = preparing + secondsUntilTheFirstIteration(result.attempts);
    result.solveSeconds =
        std::max(0.0, maxOverRanks(system.comm(), stopwatch.seconds()) - result.setupSeconds);
    return result;
  }

 private:
  static bool valuesDiffer(const typename System::Rows& rows,
                           std::optional<std::size_t>& fingerprint) {
    const std::size_t hash =
        hashOf(rows.hostRows.value.data(), rows.hostRows.start(rows.numRows()));
    return onAnyRank(*rows.comm, std::exchange(fingerprint, hash) != hash);
  }

  SolveResult solveInPlace(System& system, bool differs, MultiVector& x, const MultiVector& b) {
    system.rows().needs.once = once_;
    unseen_ = unseen_ || differs;
    if (std::exchange(isAnnounced_, false)) stale_ = stale_ || unseen_;
    attempter_.take(system, differs);
    const AtExit letsGo([&] { attempter_.letGo(); });
    std::optional<Guess<MatrixType>> guess;
    if (request_.relativeTo == RelativeTo::guess && std::isnormal(largestNorm(x)))
      guess.emplace(system, x, b);
    earlier_.improve(*system.product(), x, b);
    SolveResult result = guess ? correct(system, *guess, x) : iterate(system, x, b);
    if (result.converged) earlier_.add(x);
    return result;
  }

  /// Solves for x less the guess.
  SolveResult correct(const System& system, const Guess<MatrixType>& guess, MultiVector& x) {
    raiseToleranceTo(guess.rounding);
    if (this->onIterate)
      request_.onIterate = [this, start = hostColumn(guess.x)](std::vector<double> iterate) {
        std::transform(start.begin(), start.end(), iterate.begin(), iterate.begin(), std::plus());
        this->onIterate(std::move(iterate));
      };
    MultiVector correction = copyOf(x);
    correction.update(-1, guess.x, 1);
    SolveResult result = iterate(system, correction, guess.residual);
    x.update(1, guess.x, 1, correction, 0);
    return result;
  }

  void raiseToleranceTo(double tolerance) {
    constexpr double loosest = 0.5;
    request_.tolerance = std::max(request_.tolerance, std::min(tolerance, loosest));
  }

  SolveResult iterate(const System& system, MultiVector& x, const MultiVector& b) {
    if (request_.absoluteTolerance > 0)
      raiseToleranceTo(request_.absoluteTolerance / largestNorm(b));
    SolveResult result;
    if (const auto start =
            std::exchange(worked_, false) ? tryWhatWorked(x, b, result) : Start::anew) {
      if (const auto failure = search(*start, system, x, b, result))
        setReason(result, explained(*failure, system, x, b, result));
    }
    return result;
  }

  /// An iteration that has fallen short says where, and a named type that the search goes further.
  Stop explained(Stop stop, const System& system, const MultiVector& x, const MultiVector& b,
                 const Attempt& best) const {
    const bool fellShort = stop.cause == Cause::stagnation || stop.cause == Cause::breakdown ||
                           stop.cause == Cause::iterationLimit;
    if (!fellShort || best.iterations == 0) return stop;
    if (const auto row = Diagnosis<MatrixType>(system, b, request_.tolerance).worstRow(x))
      stop.fault += ", and the residual is largest in " + *row;
    if (stop.advice.empty() && attempter_.search() == nullptr)
      stop.advice = concat(defaultMethod, " would move on to a stronger method");
    return stop;
  }

  /// The method of the last solve, with an ever fresher preconditioner. If that is not the end, it
  /// returns how to go on.
  std::optional<Start> tryWhatWorked(MultiVector& x, const MultiVector& b, SolveResult& result) {
    if (Search* const search = attempter_.search();
        search != nullptr && !(stale_ && request_.reuse) && search->mayRegret())
      return unseen_ ? Start::refreshed : Start::recounted;
    SolveRequest request = request_;
    Reuse reuse = stale_ ? request_.reuse.value_or(policy_.next()) : Reuse::keep;
    if (reuse == Reuse::rebuild) return Start::rebuilt;
    for (; reuse != Reuse::rebuild; reuse = static_cast<Reuse>(static_cast<int>(reuse) + 1)) {
      const bool isPatient = request_.reuse == reuse || !stale_;
      request.maxIterations =
          isPatient ? request_.maxIterations
                    : std::min(request_.maxIterations, policy_.patience(request_.tolerance));
      const Start start = reuse == Reuse::keep ? Start::kept : Start::refreshed;
      const Attempt& last =
          result.attempts.emplace_back(attempter_.run(start, request, retry_, x, b));
      static_cast<Attempt&>(result) = last;
      result.reuse = namesOfReuse[static_cast<int>(reuse)];
      if (last.converged) remember(reuse, last, b);
      if (last.converged || last.cause == Cause::timeLimit) return std::nullopt;
      if (attempter_.outcome().outrun && attempter_.moveOn()) return Start::next;
      if (!stale_ || attempter_.outcome().failedSetup) break;
    }
    return Start::anew;
  }

  void remember(Reuse reuse, const Attempt& attempt, const MultiVector& b) {
    if (Search* const search = attempter_.search())
      search->solved(b.getNumVectors(), digitsGainedIn(attempt), stale_);
    stale_ = stale_ && reuse == Reuse::keep;
    unseen_ = unseen_ && reuse == Reuse::keep;
    policy_.record(reuse, stale_, attempt, attempter_.outcome().refreshGainsLittle);
    worked_ = true;
  }

  /// Keeps the best attempt in `result` and its solution in x, and returns why none converged. Each
  /// begins from the guess, so that a saved list repeats the last.
  std::optional<Stop> search(Start start, const System& system, MultiVector& x,
                             const MultiVector& b, SolveResult& result) {
    const MultiVector guess = copyOf(x);
    const Diagnosis<MatrixType> diagnosis(system, b, request_.tolerance);
    SolveRequest request = request_;
    hasFactored_ = false;
    if (start == Start::anew || start == Start::next) retry_.reset();
    Attempt& best = result;
    best = result.attempts.emplace_back(attempter_.run(start, request, retry_, x, b));
    Reuse reuse = start == Start::recounted ? Reuse::keep : Reuse::refresh;
    const auto noteReuse = [&] {
      if (attempter_.outcome().isNew) reuse = Reuse::rebuild;
      result.reuse = namesOfReuse[static_cast<int>(reuse)];
    };
    for (noteReuse(); !best.converged; noteReuse()) {
      const Attempt& last = result.attempts.back();
      if (isInconsistent(last)) return stopOf(last);
      if (auto stop = diagnosis.unreachableRow()) return stop;
      const std::optional<Stop> rounding = diagnosis.roundingLimit(x, best);
      request.maxIterations -= last.iterations;
      const std::optional<Start> next = startAfter(last, rounding.has_value(), best);
      if (!next) return rounding.value_or(verdictAfter(last, system));
      MultiVector candidate(guess, Teuchos::Copy);
      const Attempt& attempt =
          result.attempts.emplace_back(attempter_.run(*next, request, retry_, candidate, b));
      if (!isInconsistent(attempt) && !isBetter(attempt, best, request_.tolerance)) continue;
      best = attempt;
      x.assign(candidate);
    }
    remember(reuse, best, b);
    return std::nullopt;
  }

  /// It mends before it replaces: with null vectors, or with another Krylov solver. Where rounding
  /// is the obstacle, a factor may just be luckier.
  std::optional<Start> startAfter(const Attempt& last, bool isRounding, const Attempt& best) {
    constexpr double withinLuck = 10;
    const Outcome outcome = attempter_.outcome();
    Search* const search = attempter_.search();
    if (outcome.failedSetup || last.cause == Cause::timeLimit ||
        last.cause == Cause::iterationLimit)
      return std::nullopt;
    if (hasFactored_ && outcome.outrun && !search->hasTrifle()) return std::nullopt;
    if (!outcome.outrun) {
      const auto mayRetry = [&](bool rebuilds) {
        return search == nullptr || search->mayRetry(rebuilds);
      };
      if (mayBeSingular(last, isRounding) && mayRetry(false) &&
          attempter_.reviseNullSpace(request_, std::max(fewIterations, last.iterations)))
        return Start::kept;
      if (isRounding) {
        if (outcome.direct || search == nullptr ||
            best.residual > withinLuck * request_.tolerance || !search->prefersSure())
          return std::nullopt;
      } else if (const auto solver = solverAfter(last, outcome);
                 solver && !request_.solver && mayRetry(outcome.roundsVectors)) {
        retry_ = solver;
        return outcome.roundsVectors ? Start::refreshed : Start::kept;
      }
      hasFactored_ = hasFactored_ || outcome.direct;
      if (search == nullptr || (hasFactored_ && !search->hasTrifle())) return std::nullopt;
      search->giveUp(faultOf(last), last.cause == Cause::stagnation);
    }
    retry_.reset();
    return attempter_.moveOn() ? std::optional(Start::next) : std::nullopt;
  }

  Stop verdictAfter(const Attempt& last, const System& system) const {
    if (last.cause == Cause::iterationLimit) return iterationLimitReached(request_.maxIterations);
    if (attempter_.search() == nullptr || last.cause == Cause::timeLimit) return stopOf(last);
    if (!system.isItsEntries())
      return {last.cause, faultOf(last) + ", and the matrix's apply() differs from its entries",
              "bring the entries closer to it, or raise the tolerance to its accuracy"};
    if (!hasFactored_ || request_.solver) return stopOf(last);
    return {Cause::singularMatrix,
            "even a direct solve does not reach the tolerance, so the matrix is singular or nearly "
            "so, and the system has no solution in working precision",
            "check the matrix and the right-hand side"};
  }

  bool isInconsistent(const Attempt& last) const {
    return last.cause == Cause::singularMatrix && !attempter_.outcome().failedSetup;
  }

  /// A solution that has grown along a null vector has much rounding in its residual.
  static bool mayBeSingular(const Attempt& last, bool isRounding) {
    constexpr double much = 1e7 * std::numeric_limits<typename MatrixType::scalar_type>::epsilon();
    return (!isRounding || last.residual > much) &&
           (last.cause == Cause::stagnation || last.cause == Cause::breakdown);
  }

  static constexpr int fewIterations = 50;

  Teuchos::ParameterList list_;
  SolveRequest listed_;
  SolveRequest request_;  ///< of this solve
  bool once_;
  Teuchos::RCP<const MatrixType> given_;
  Operator applied_;
  bool isAnnounced_ = false;            ///< a change, since the last solve
  std::optional<std::size_t> forward_;  ///< a fingerprint of this object's values in the last solve
  std::optional<std::size_t> backward_;  ///< and in the last with the transpose
  std::optional<TransposedSolves<MatrixType>> transposed_;
  Attempter<MatrixType> attempter_;
  bool worked_ = false;  ///< the last solve has, and the attempter holds its preconditioner
  bool unseen_ = false;  ///< the values have changed since that was computed
  bool stale_ = false;   ///< and the caller has said so
  std::optional<std::string> retry_;
  bool hasFactored_ = false;  ///< in this solve, and failed even so
  ReusePolicy policy_;
  EarlierSolutions<MatrixType> earlier_;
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
