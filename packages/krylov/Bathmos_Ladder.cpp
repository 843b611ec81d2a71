#include <Bathmos_Ladder.hpp>

#include <Bathmos_Choice.hpp>
#include <Bathmos_IulbfOptions.hpp>
#include <Bathmos_Maker.hpp>
#include <Bathmos_Mumps.hpp>
#include <Bathmos_ProfiledMatrix.hpp>
#include <Bathmos_Text.hpp>
#include <Bathmos_Types.hpp>
#include <algorithm>

namespace Bathmos::Details {
namespace {

using Teuchos::ParameterList;

ParameterList iulbfWith(double dropTolerance, double maxFill) {
  return ParameterList()
      .set(IulbfKeys::dropTolerance, dropTolerance)
      .set(IulbfKeys::maxFill, maxFill);
}

std::deque<Rung> strongerThan(const SolveRequest& request, const std::vector<std::string>& first) {
  std::deque<Rung> rungs;
  const auto add = [&](const ParameterList& keys, const std::string& name) {
    Rung& rung = rungs.emplace_back(Rung{request, Reuse::rebuild, name});
    rung.request.preconditioner = autoParameters().method;
    rung.request.preconditionerParameters = keys;
    for (const auto& [key, entry] : entriesOf(request.preconditionerParameters)) {
      if (isHint(key)) rung.request.preconditionerParameters.setEntry(key, entry);
    }
  };
  const auto addType = [&](const std::string& type) {
    add(ParameterList().set(autoMethodKey, type), type);
  };
  for (const std::string& type : first) {
    if (type != directType || builtWithMumps()) addType(type);
  }
  addType("IULBF");
  add(iulbfWith(1e-5, 50), "tighter IULBF");
  if (builtWithMumps()) {
    addType(directType);
  } else {
    add(iulbfWith(0, 0).set(IulbfKeys::distribution, "gather"), "complete IULBF");
  }
  return rungs;
}

bool blamesTheMatrix(Cause cause) {
  return cause == Cause::singularMatrix || cause == Cause::notFinite;
}

}  // namespace

Ladder::Ladder(const SolveRequest& request, Types first)
    : rung_{request}, first_(std::move(first)), iterationLimit_(request.maxIterations) {}

void Ladder::limitFirstAttempt(int iterations) {
  limited_ = iterations < iterationLimit_;
  if (limited_) rung_.request.maxIterations = iterations;
}

bool Ladder::climb(const Attempt& last, Outcome outcome) {
  if (first_ && rung_.request.mayMoveOn)
    stronger_ = strongerThan(rung_.request, std::exchange(first_, nullptr)());
  iterations_ += last.iterations;
  const bool cutShort = std::exchange(limited_, false) && last.cause == Cause::iterationLimit;
  if (last.cause == Cause::timeLimit || (last.cause == Cause::iterationLimit && !cutShort))
    return false;
  if ((last.cause == Cause::stagnation || cutShort) &&
      (!mostPromising_ || last.residual < leastResidual_)) {
    mostPromising_ = rung_;
    leastResidual_ = last.residual;
  }
  if ((cutShort || !tryAnotherSolver(last, outcome)) && !tryAStrongerMethod(last, outcome))
    return false;
  rung_.request.maxIterations = iterationLimit_ - iterations_;
  return true;
}

bool Ladder::tryAnotherSolver(const Attempt& last, Outcome outcome) {
  SolveRequest& request = rung_.request;
  if (outcome.failedSetup || (outcome.direct && last.solver != "CG")) return false;
  if (last.solver == "CG" && !request.solver &&
      (last.cause == Cause::breakdown || outcome.changedTheMatrix)) {
    request.solver = "GMRES";  // the system only looked definite
  } else if (last.solver == "BICGSTAB" && !request.solver) {
    request.solver = "GMRES";
    triedBicgstab_ = true;
  } else if (last.solver == "GMRES" && request.mayMoveOn && !triedBicgstab_) {
    request.solver = "BICGSTAB";  // it does not forget at restarts
    triedBicgstab_ = true;
  } else {
    return false;
  }
  rung_.reuse = outcome.roundsVectors ? Reuse::rebuild : Reuse::keep;
  return true;
}

bool Ladder::tryAStrongerMethod(const Attempt& last, Outcome outcome) {
  if (!rung_.request.mayMoveOn) return false;
  if (outcome.failedSetup && blamesTheMatrix(last.cause)) return false;
  // AUTO's own choice of it comes after the preparing step, whose shortcuts may be to blame.
  const bool factored = last.method == directType && !outcome.failedSetup;
  if (factored && (outcome.direct || !rung_.name.empty())) return false;
  const auto tried = [&](const Rung& rung) { return rung.name == last.method && !factored; };
  stronger_.erase(std::remove_if(stronger_.begin(), stronger_.end(), tried), stronger_.end());
  if (!stronger_.empty()) {
    rung_ = stronger_.front();
    stronger_.pop_front();
    return true;
  }
  if (!outcome.failedSetup || !mostPromising_) return false;
  // The direct solve does not fit in memory, so slow progress is the best that there is.
  rung_ = *mostPromising_;
  rung_.reuse = Reuse::rebuild;
  rung_.request.mayMoveOn = false;
  return true;
}

Stop Ladder::verdict(const Attempt& last, Outcome outcome) const {
  if (last.cause == Cause::iterationLimit) return iterationLimitReached(iterationLimit_);
  if (!rung_.request.mayMoveOn || outcome.failedSetup || last.cause == Cause::timeLimit)
    return {last.cause, faultOf(last), last.advice};
  if (!outcome.isItsEntries)
    return {last.cause, faultOf(last) + ", and the matrix's apply() differs from its entries",
            "bring the entries closer to it, or raise the tolerance to its accuracy"};
  return {Cause::singularMatrix,
          "even a direct solve does not reach the tolerance, so the matrix is singular or nearly "
          "so, and the system has no solution in working precision",
          "check the matrix and the right-hand side"};
}

}  // namespace Bathmos::Details
