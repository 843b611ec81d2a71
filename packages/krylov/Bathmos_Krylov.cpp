#include <Bathmos_Krylov.hpp>

#include <Bathmos_BelosLog.hpp>
#include <Bathmos_Collectives.hpp>
#include <Bathmos_DivergenceWatch.hpp>
#include <Bathmos_Errors.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_LastApplySkip.hpp>
#include <Bathmos_Memory.hpp>
#include <Bathmos_ParameterTable.hpp>
#include <Bathmos_StagnationWatch.hpp>
#include <Bathmos_Text.hpp>

#include <BelosLinearProblem.hpp>
#include <BelosSolverFactory_Tpetra.hpp>
#include <BelosTpetraAdapter.hpp>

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
  throw InputError("Belos: " + unknownName("key", key, keysOf(own)));
}

template <class T>
T valueOr(const ParameterList& list, const char* key, T fallback) {
  return list.isType<T>(key) ? list.get<T>(key) : fallback;
}

/// Passes on to standard error, or to the list's own stream, what the list's verbosity asks for.
BelosLog logFor(const ParameterList& parameters) {
  const int verbosity = valueOr(parameters, "Verbosity", 0);
  const auto stream =
      valueOr(parameters, "Output Stream", Teuchos::rcpFromRef<std::ostream>(std::cerr));
  const bool iterations = (verbosity & Belos::StatusTestDetails) != 0;
  return {verbosity == 0 ? nullptr : stream.get(),
          iterations ? valueOr(parameters, "Output Frequency", 0) : 0};
}

/// GMRES updates x only when it restarts. A larger mesh takes more iterations, and the residual of
/// CG does not fall steadily.
Patience patienceWith(const std::string& solver, const ParameterList& parameters, double rows) {
  const int checks = std::max(2, static_cast<int>(std::sqrt(rows) / 200));
  const int restart = std::max(defaultRestart, valueOr(parameters, ListKeys::restart, 0));
  return {std::min(restart, 1000000) + 2, solver == "CG" ? 2 * checks : checks};
}

}  // namespace

template <class MatrixType>
Krylov<MatrixType>::Krylov(const std::string& name, const SolveRequest& request)
    : name_(name == "FIXED-POINT" ? fixedPoint : name),
      valid_(validParameters<MatrixType>(name_)),
      leftSide_(request.leftSide.value_or(false)),
      impatient_(request.mayMoveOn) {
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
  const double numbers = (basis + 8) * b.getLocalLength() + basis * basis;
  try {
    failTogether(*b.getMap()->getComm(), [&] {
      requireMemory(numbers * sizeof(typename MatrixType::scalar_type), "the vectors of " + name_,
                    basis > 0 ? R"(lower the restart length, "Num Blocks", or use BICGSTAB)"
                              : "use more machines");
    });
  } catch (const SetupError& error) {
    throw Interruption(Stop::breakdown, error.what());
  }
}

template <class MatrixType>
KrylovRun Krylov<MatrixType>::run(const Teuchos::RCP<const Operator>& A,
                                  const Teuchos::RCP<const Operator>& M, MultiVector& x,
                                  const MultiVector& b, double tolerance, int maxIterations) const {
  using Scalar = typename MatrixType::scalar_type;
  BelosLog log = logFor(parameters_);
  std::ostream logStream(&log);
  ParameterList parameters = parameters_;
  const auto setIfValid = [&](const char* key, const auto& value) {
    if (valid_.isParameter(key)) parameters.set(key, value);
  };
  setIfValid(ListKeys::tolerance, static_cast<Scalar>(tolerance));
  setIfValid("Rel RHS Err", static_cast<Scalar>(tolerance));
  setIfValid(ListKeys::maxIterations, maxIterations);
  setIfValid("Verbosity", valueOr(parameters_, "Verbosity", 0) | Belos::StatusTestDetails);
  if (name_ != "LSQR") setIfValid("Output Style", int{Belos::Brief});  // it has no brief log
  setIfValid("Output Frequency", 1);
  setIfValid("Output Stream", Teuchos::rcpFromRef(logStream));

  std::optional<Patience> patience;
  if (impatient_) patience = patienceWith(name_, parameters_, b.getGlobalLength());
  Teuchos::RCP<const Operator> matrix = A;
  if (patience || TimeLimit::isSet())
    matrix = Teuchos::rcp(new StagnationWatch<MatrixType>(*A, x, b, patience));

  KrylovRun run;
  try {
    requireRoom(b);
    const auto solver = createSolver<MatrixType>(name_, parameters);
    const auto problem = Teuchos::rcp(new Belos::LinearProblem<Scalar, MultiVector, Operator>(
        matrix, Teuchos::rcpFromRef(x), Teuchos::rcpFromRef(b)));
    Teuchos::RCP<const Operator> watched = M;
    if (name_ == fixedPoint) watched = Teuchos::rcp(new DivergenceWatch<MatrixType>(M, b.getMap()));
    if (name_ == "CG" && !M.is_null() && !parameters_.isParameter("Implicit Residual Scaling") &&
        !parameters_.isParameter("Residual Scaling"))
      watched = Teuchos::rcp(new LastApplySkip<MatrixType>(*M, tolerance));
    if (!watched.is_null() && leftSide_) problem->setLeftPrec(watched);
    if (!watched.is_null() && !leftSide_) problem->setRightPrec(watched);
    problem->setProblem();
    solver->setProblem(problem);
    run.claimsConvergence = solver->solve() == Belos::Converged;
    run.iterations = solver->getNumIters();
  } catch (const Interruption& interruption) {
    run.failure = interruption;
  } catch (const std::exception& error) {
    run.failure.emplace(Stop::breakdown, concat(name_, " broke down: ", causeIn(error.what())));
  }
  if (run.failure) {
    const int logged = static_cast<int>(log.residuals().size());
    run.iterations = maxOverRanks(*b.getMap()->getComm(), std::max(logged - 1, 0));
  }
  run.residuals = log.residuals();
  run.seconds = log.seconds();
  return run;
}

#define BATHMOS_INSTANTIATE(MatrixType) template class Krylov<MatrixType>;
BATHMOS_FOR_EACH_MATRIX(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
