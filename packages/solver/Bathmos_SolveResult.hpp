#pragma once

#include <Teuchos_ParameterList.hpp>

#include <cstddef>
#include <string>
#include <vector>

namespace Bathmos {

/// The outcome of Bathmos::solve, the same on every rank.
struct SolveResult {
  bool converged = false;       ///< the true residual of every column is within the tolerance
  bool withinExpected = true;   ///< false if the solve took more iterations than "expectNumIters"
  std::string reason;           ///< why the solve stopped
  int iterations = 0;           ///< of the column that took the most
  double residual = 0;          ///< ||b - A x|| / ||b|| of the worst column, computed afresh
  std::vector<double> history;  ///< the solver's own relative residual at iteration 0, 1, ...
  double setupSeconds = 0;
  double solveSeconds = 0;
  std::string solver;
  std::string preconditioner;
  Teuchos::ParameterList parameters;  ///< the preconditioner's, with every "auto" resolved
  Teuchos::ParameterList details;     ///< the preconditioner's own figures
  std::size_t preconditionerBytes = 0;
};

}  // namespace Bathmos
