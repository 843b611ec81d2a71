#include <Bathmos_Ladder.hpp>

#include <Bathmos_Choice.hpp>
#include <Bathmos_IulbfOptions.hpp>
#include <Bathmos_Methods.hpp>
#include <Bathmos_SharedSystem.hpp>
#include <Bathmos_Text.hpp>

namespace Bathmos::Details {
namespace {

using Teuchos::ParameterList;

ParameterList iulbfWith(double dropTolerance, double maxFill) {
  return ParameterList()
      .set(IulbfKeys::dropTolerance, dropTolerance)
      .set(IulbfKeys::maxFill, maxFill);
}

std::deque<Rung> strongerThan(const SolveRequest& request) {
  std::deque<Rung> rungs;
  const auto add = [&](const ParameterList& keys, const std::string& name) {
    Rung& rung = rungs.emplace_back(Rung{request, false, name});
    rung.request.preconditioner = autoParameters().method;
    rung.request.preconditionerParameters = keys;
  };
  if (request.preconditioner == noMethod) add({}, "");
  add(ParameterList().set(autoMethodKey, iulbfParameters().method), iulbfParameters().method);
  add(iulbfWith(1e-5, 50), "tighter IULBF");
  if (builtWithMumps()) {
    add(ParameterList().set(autoMethodKey, directParameters().method), directParameters().method);
  } else {
    add(iulbfWith(0, 0).set(IulbfKeys::distribution, "gather"), "complete IULBF");
  }
  return rungs;
}

bool blamesTheMatrix(const std::string& reason) {
  return reason.find("singular") != std::string::npos ||
         reason.find("not finite") != std::string::npos;
}

}  // namespace

Ladder::Ladder(const SolveRequest& request)
    : rung_{request}, iterationLimit_(request.maxIterations) {
  if (request.mayMoveOn) stronger_ = strongerThan(request);
}

bool Ladder::climb(const Attempt& last, Stop stop) {
  iterations_ += last.iterations;
  if (stop == Stop::timeLimit || stop == Stop::iterationLimit) return false;
  if (stop == Stop::stagnation && (!mostPromising_ || last.residual < leastResidual_)) {
    mostPromising_ = rung_;
    leastResidual_ = last.residual;
  }
  if (!tryAnotherSolver(last, stop) && !tryAStrongerMethod(last, stop)) return false;
  rung_.request.maxIterations = iterationLimit_ - iterations_;
  return true;
}

bool Ladder::tryAnotherSolver(const Attempt& last, Stop stop) {
  SolveRequest& request = rung_.request;
  if (stop == Stop::failedSetup) return false;
  if (last.solver == "CG" && !request.solver && stop == Stop::breakdown) {
    request.solver = "GMRES";  // the system only looked definite
  } else if (last.solver == "GMRES" && request.mayMoveOn && !triedBicgstab_) {
    request.solver = "BICGSTAB";  // it does not forget at restarts
    triedBicgstab_ = true;
  } else {
    return false;
  }
  rung_.keepsPreconditioner = true;
  return true;
}

bool Ladder::tryAStrongerMethod(const Attempt& last, Stop stop) {
  if (!rung_.request.mayMoveOn) return false;
  if (stop == Stop::failedSetup && blamesTheMatrix(last.reason)) return false;
  if (!stronger_.empty() && stronger_.front().name == last.method) stronger_.pop_front();
  if (!stronger_.empty()) {
    rung_ = stronger_.front();
    stronger_.pop_front();
    return true;
  }
  if (stop != Stop::failedSetup || !mostPromising_) return false;
  // The direct solve does not fit in memory, so slow progress is the best that there is.
  rung_ = *mostPromising_;
  rung_.keepsPreconditioner = false;
  rung_.request.mayMoveOn = false;
  return true;
}

std::string Ladder::verdict(const Attempt& last, Stop stop) const {
  if (stop == Stop::iterationLimit) return iterationLimitReached(iterationLimit_);
  if (!rung_.request.mayMoveOn || stop == Stop::failedSetup || stop == Stop::timeLimit)
    return last.reason;
  return "even a direct solve does not reach the tolerance, so the matrix is singular or nearly "
         "so, "
         "and the system has no solution in working precision; check the matrix and the right-hand "
         "side";
}

}  // namespace Bathmos::Details
