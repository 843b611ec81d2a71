#include <Bathmos_Krylov.hpp>

#include <Bathmos_Collectives.hpp>
#include <Bathmos_CommonSolvers.hpp>
#include <Bathmos_DeviceMemory.hpp>
#include <Bathmos_Errors.hpp>
#include <Bathmos_ForeignKeys.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Monitor.hpp>
#include <Bathmos_ParameterTable.hpp>
#include <Bathmos_Text.hpp>

#include <BelosLinearProblem.hpp>
#include <BelosSolverFactory_Tpetra.hpp>
#include <BelosTpetraAdapter.hpp>

#include <Teuchos_oblackholestream.hpp>
#include <algorithm>
#include <iostream>

namespace Bathmos::Details {
namespace {

using Teuchos::ParameterList;

constexpr int defaultRestart = 50;
constexpr const char* fixedPoint = "FIXED POINT";

template <class MatrixType, class Types = TypesOf<MatrixType>>
using BelosFactory = Belos::TpetraSolverFactory<typename Types::Scalar, typename Types::MultiVector,
                                                typename Types::Operator>;

template <class MatrixType>
auto createSolver(const std::string& name, const ParameterList& parameters) {
  return BelosFactory<MatrixType>().create(name, Teuchos::parameterList(parameters));
}

template <class MatrixType>
ParameterList validParameters(const std::string& name) {
  try {
    return *createSolver<MatrixType>(name, {})->getValidParameters();
  } catch (const std::invalid_argument&) {
    throw InputError(unknownName("solver", name,
                                 {"CG", "GMRES", "BICGSTAB", "FIXED-POINT", "FLEXIBLE GMRES",
                                  "BLOCK CG", "BLOCK GMRES", "MINRES", "TFQMR", "GCRODR"}) +
                     ", and Belos's others");
  }
}

/// A list may hold keys for another solver, so that one list can be tried with several.
template <class MatrixType>
void requireKeyOfSomeSolver(const std::string& key, const ParameterList& own) {
  for (const char* other : {"GMRES", "BLOCK GMRES", "CG", "BLOCK CG", "GCRODR", "TFQMR"}) {
    if (validParameters<MatrixType>(other).isParameter(key)) return;
  }
  throw InputError("Belos: " + unknownKey(key, keysOf(own)));
}

template <class T>
T valueOr(const ParameterList& list, const char* key, const T& fallback) {
  return list.isType<T>(key) ? list.get<T>(key) : fallback;
}

/// Standard error, or the list's own stream, if the list's verbosity asks for anything. Belos
/// changes the format of a stream, so it gets one of its own on the same buffer.
Teuchos::RCP<std::ostream> logFor(const ParameterList& parameters) {
  if (valueOr(parameters, "Verbosity", 0) == 0) return Teuchos::rcp(new Teuchos::oblackholestream);
  const auto given =
      valueOr(parameters, "Output Stream", Teuchos::rcpFromRef<std::ostream>(std::cerr));
  return Teuchos::rcp(new std::ostream(given->rdbuf()));
}

/// LSQR's status test writes to std::cout, whatever stream it is given.
class DivertedOutput {
 public:
  explicit DivertedOutput(Teuchos::RCP<std::ostream> to) : to_(std::move(to)) {}
  DivertedOutput(const DivertedOutput&) = delete;
  DivertedOutput& operator=(const DivertedOutput&) = delete;
  ~DivertedOutput() { std::cout.rdbuf(before_); }

 private:
  Teuchos::RCP<std::ostream> to_;
  std::streambuf* before_ = std::cout.rdbuf(to_->rdbuf());
};

bool isOneOf(const std::string& name, std::initializer_list<const char*> names) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

bool isPlainCg(const std::string& solver) {
  return isOneOf(solver, {"CG", "PSEUDOBLOCK CG", "PSEUDO BLOCK CG", "PSEUDOBLOCKCG"});
}

Window windowOf(const std::string& solver, const ParameterList& parameters) {
  const bool takesOurTest = valueOr(parameters, "Output Style", int{Belos::General}) ==
                            Belos::General;  // Belos's brief log does not
  if (takesOurTest &&
      isOneOf(solver, {"GMRES", "BLOCK GMRES", "FLEXIBLE GMRES", "PSEUDOBLOCK GMRES",
                       "PSEUDO BLOCK GMRES", "PSEUDOBLOCKGMRES"}))
    return Window::statusTest;
  if (isPlainCg(solver) || solver == fixedPoint) return Window::everyInput;
  return solver == "BICGSTAB" ? Window::everySecondInput : Window::solution;
}

/// GMRES updates x only when it restarts, and the residual of CG does not fall steadily.
Patience patienceWith(const std::string& solver, const ParameterList& parameters, int products) {
  const int apart = std::min(valueOr(parameters, ListKeys::restart, defaultRestart), 1000000) + 2;
  const int checks = std::max(2, products / apart);
  return {apart, solver == "CG" ? 2 * checks : checks};
}

}  // namespace

template <class MatrixType>
Krylov<MatrixType>::Krylov(const std::string& name, const SolveRequest& request, Referee referee)
    : name_(name == "FIXED-POINT" ? fixedPoint : name),
      valid_(validParameters<MatrixType>(name_)),
      leftSide_(request.leftSide.value_or(false)),
      patience_(request.patience),
      referee_(std::move(referee)) {
  if (valid_.isParameter(ListKeys::restart)) parameters_.set(ListKeys::restart, defaultRestart);
  if (valid_.isParameter("Maximum Restarts")) {
    parameters_.set("Maximum Restarts", request.maxIterations);
  }
  for (const auto& [key, given] : entriesOf(request.solverParameters)) {
    if (!valid_.isParameter(key)) {
      requireKeyOfSomeSolver<MatrixType>(key, valid_);
      continue;
    }
    const Teuchos::ParameterEntry& model = valid_.getEntry(key);
    const Teuchos::ParameterEntry entry = withTypeOf(model, given);
    if (entry.getAny().type() != model.getAny().type()) {
      throw InputError(concat("Belos: ", inQuotes(key), " must be of type ",
                              model.getAny().typeName(), ", not ", inQuotes(textOf(given))));
    }
    parameters_.setEntry(key, entry);
  }
  try {
    createSolver<MatrixType>(name_, parameters_);
  } catch (const std::exception& error) {
    throw InputError(causeIn(error.what()));
  }
}

template <class MatrixType>
void Krylov<MatrixType>::requireRoom(const MultiVector& b) const {
  const double basis =
      std::min<double>(valueOr(parameters_, ListKeys::restart, 0), b.getGlobalLength());
  const double numbers = ((basis + 8) * b.getLocalLength() + basis * basis) * b.getNumVectors();
  try {
    failTogether(*b.getMap()->getComm(), [&] {
      requireMemoryOn<typename TypesOf<MatrixType>::Device>(
          numbers * sizeof(typename MatrixType::scalar_type), "the vectors of " + name_,
          basis > 0 ? R"(lower the restart length, "Num Blocks", or use BICGSTAB)"
                    : "use more machines");
    });
  } catch (const SetupError& error) {
    throw stopFor(error);
  }
}

template <class MatrixType>
bool Krylov<MatrixType>::needsSymmetry() const {
  return isPlainCg(name_) || isOneOf(name_, {"BLOCK CG", "MINRES", "RCG", "PCPG", "TPETRA CG",
                                             "TPETRA CG PIPELINE", "TPETRA CG SINGLE REDUCE"});
}

template <class MatrixType>
ParameterList Krylov<MatrixType>::parametersFor(double tolerance, int maxIterations) const {
  using Scalar = typename MatrixType::scalar_type;
  ParameterList parameters = parameters_;
  const auto setIfValid = [&](const char* key, const auto& value) {
    if (valid_.isParameter(key)) parameters.set(key, value);
  };
  setIfValid(ListKeys::tolerance, static_cast<Scalar>(tolerance));
  setIfValid("Rel RHS Err", static_cast<Scalar>(tolerance));
  setIfValid(ListKeys::maxIterations, maxIterations);
  setIfValid("Output Stream", logFor(parameters_));

  return parameters;
}

template <class MatrixType>
bool Krylov<MatrixType>::isCommon() const {
  return isOneOf(name_, {"CG", "GMRES", "BICGSTAB"}) &&
         valueOr<std::string>(parameters_, "Orthogonalization", "") != "TSQR";
}

template <class MatrixType>
int Krylov<MatrixType>::widestPanel() const {
  if (!isCommon()) return 1;
  return name_ == "GMRES" ? 4 : 8;  // each column of GMRES has a basis
}

template <class MatrixType>
KrylovRun Krylov<MatrixType>::run(const Teuchos::RCP<const Operator>& A,
                                  const Teuchos::RCP<const Operator>& M, MultiVector& x,
                                  const MultiVector& b, double tolerance, int maxIterations,
                                  const Observer& observer) const {
  ParameterList parameters = parametersFor(tolerance, maxIterations);
  if (!isCommon())
    return runOn([&] { return createSolver<MatrixType>(name_, parameters); }, A, M, x, b, tolerance,
                 observer);
  if (name_ == "GMRES") parameters.set("Block Size", static_cast<int>(b.getNumVectors()));
  BelosVectors<MultiVector> solution(x);
  return runOn([&] { return commonSolver<MatrixType>(name_, parameters); }, A, M, solution,
               BelosVectors<MultiVector>(b), tolerance, observer);
}

template <class MatrixType>
template <class MakeSolver, class Vectors>
KrylovRun Krylov<MatrixType>::runOn(const MakeSolver& makeSolver,
                                    const Teuchos::RCP<const Operator>& A,
                                    const Teuchos::RCP<const Operator>& M, Vectors& x,
                                    const Vectors& b, double tolerance,
                                    const Observer& observer) const {
  using Scalar = typename MatrixType::scalar_type;
  Watch watch{windowOf(name_, parameters_), std::nullopt, std::nullopt, name_ == fixedPoint,
              observer.onResidual};
  if (patience_) watch.patience = patienceWith(name_, parameters_, *patience_);
  const auto courseOf = [&](const History& history, int iterations) {
    const double applies = watch.window == Window::everySecondInput ? 2 : 1;
    return Course{history.residuals, applies * iterations, tolerance,
                  static_cast<int>(b.getNumVectors())};
  };
  if (referee_.during)
    watch.onHistory = [&](const History& history) {
      if (const auto stop = referee_.during(courseOf(history, history.last()))) throw Stop(*stop);
    };
  if (isPlainCg(name_) && !parameters_.isParameter("Implicit Residual Scaling") &&
      !parameters_.isParameter("Residual Scaling") && valueOr(parameters_, "Verbosity", 0) == 0)
    watch.endsBelow = tolerance;
  const auto monitor =
      Teuchos::rcp(new Monitor<MatrixType, Vectors>(A, x, b, watch, observer.onIterate));
  std::optional<DivertedOutput> diverted;
  if (name_ == "LSQR") diverted.emplace(logFor(parameters_));

  KrylovRun run;
  try {
    requireRoom(b);
    const auto solver = makeSolver();
    const auto problem = Teuchos::rcp(new Belos::LinearProblem<Scalar, Vectors, Operator>(
        monitor->matrix(), Teuchos::rcpFromRef(x), Teuchos::rcpFromRef(b)));
    const auto watched = monitor->preconditioner(M);
    if (!watched.is_null() && leftSide_) problem->setLeftPrec(watched);
    if (!watched.is_null() && !leftSide_) problem->setRightPrec(watched);
    problem->setProblem();
    solver->setProblem(problem);
    if (watch.window == Window::statusTest) solver->setDebugStatusTest(monitor);
    monitor->start();
    run.claimsConvergence = solver->solve() == Belos::Converged;
    run.iterations = solver->getNumIters();
  } catch (const Stop& stop) {
    run.claimsConvergence = stop.cause == Cause::none;
    if (!run.claimsConvergence) run.failure = stop;
    run.iterations = monitor->iterationsSeen();
  } catch (const std::exception& error) {
    run.failure = Stop{Cause::breakdown, concat(name_, " broke down: ", causeIn(error.what()))};
    run.iterations = monitor->iterationsSeen();
  }
  run.history = monitor->history(run.iterations);
  if (referee_.after) referee_.after(courseOf(run.history, run.iterations));
  return run;
}

#define BATHMOS_INSTANTIATE(MatrixType) template class Krylov<MatrixType>;
BATHMOS_FOR_EACH_MATRIX(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
