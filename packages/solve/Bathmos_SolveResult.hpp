#pragma once

#include <Bathmos_Errors.hpp>

#include <Teuchos_ParameterList.hpp>

#include <cstddef>
#include <string>
#include <vector>

namespace Bathmos {

/// One solver with one preconditioner, run from the initial guess.
struct Attempt {
  /// Every column's true residual is within the tolerance, and its scaled one small. Its error is
  /// below the square root of the tolerance, or as small as a direct solve would make it.
  bool converged = false;
  std::string reason;  ///< why it stopped

  int iterations = 0;   ///< of the column that took the most
  double residual = 0;  ///< ||b - A x|| / ||b|| of the worst column, computed afresh

  std::vector<double> history;  ///< the solver's own relative residual at iteration 0, 1, ...
  std::vector<double> historySeconds;       ///< when each was reached, counted from iteration 0
  double setupSeconds = 0;                  ///< on the slowest rank
  double solveSeconds = 0;                  ///< on the slowest rank
  std::string solver;                       ///< the Krylov solver that ran
  Teuchos::ParameterList solverParameters;  ///< with which Belos alone would do the same
  std::string preconditioner;               ///< the type that was asked for
  std::string method;                       ///< the preconditioner, or what AUTO chose
  Teuchos::ParameterList parameters;        ///< the preconditioner's, with every "auto" resolved
  Teuchos::ParameterList details;           ///< the preconditioner's own figures
  std::size_t preconditionerBytes = 0;      ///< on all ranks, with work vectors
  double scaledResidual = 0;                ///< as `residual`, with the rows equilibrated
  Cause cause = Cause::none;                ///< the reason, for a program
  std::string advice{};  ///< what to do about it, if that is known; the reason ends with it
  /// About ||x - exact|| / ||x|| in the worst field of the worst column, and 1 if no digit is sure.
  double errorEstimate = 0;
};

/// The outcome of Bathmos::solve, the same on every rank. It is the attempt whose solution was
/// kept, except that the reason and the two times are those of the whole solve.
struct SolveResult : Attempt {
  bool withinExpected = true;     ///< false if the solve took more iterations than "expectNumIters"
  std::vector<Attempt> attempts;  ///< all that were made, in order
  /// What became of the preconditioner: "keep", "refresh" or "rebuild".
  std::string reuse = "rebuild";
};

}  // namespace Bathmos
