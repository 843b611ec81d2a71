#pragma once

#include <Bathmos_SolveRequest.hpp>
#include <Bathmos_SolveResult.hpp>
#include <Bathmos_Stop.hpp>

#include <deque>
#include <functional>

namespace Bathmos::Details {

/// What the next attempt is to run.
struct Rung {
  SolveRequest request;
  Reuse reuse = Reuse::rebuild;
  std::string name{};  ///< of the method, if its keys set it apart
};

/// What an Attempt does not tell of itself.
struct Outcome {
  bool failedSetup;
  bool changedTheMatrix = false;  ///< the preparing step has, so CG rested on more than symmetry
  bool direct = false;            ///< the preconditioner was the inverse, but for rounding
  bool roundsVectors = false;
  bool isItsEntries = true;  ///< the product with the matrix is that with its entries
};

/// The order of attempts. If the user chose a method or a solver, the only step is to GMRES from a
/// CG or a BiCGStab that was not asked for.
class Ladder {
 public:
  using Types = std::function<std::vector<std::string>()>;

  /// `first` gives the types to try before any incomplete factorisation. It is called only once an
  /// attempt has failed.
  Ladder(const SolveRequest& request, Types first);

  /// Ends the first attempt after so many iterations, and goes on with a stronger method.
  void limitFirstAttempt(int iterations);

  const Rung& rung() const { return rung_; }

  /// Moves on from an attempt that failed, unless nothing is left that could help.
  bool climb(const Attempt& last, Outcome outcome);

  /// Stays on the rung and its preconditioner, for an attempt that knows more.
  void repeat() { rung_.reuse = Reuse::keep; }

  /// Why the solve failed, once climb() has said no.
  Stop verdict(const Attempt& last, Outcome outcome) const;

 private:
  bool tryAnotherSolver(const Attempt& last, Outcome outcome);
  bool tryAStrongerMethod(const Attempt& last, Outcome outcome);

  Rung rung_;
  Types first_;
  std::deque<Rung> stronger_;
  std::optional<Rung> mostPromising_;
  double leastResidual_ = 0;
  int iterationLimit_;
  int iterations_ = 0;
  bool limited_ = false;
  bool triedBicgstab_ = false;
};

}  // namespace Bathmos::Details
