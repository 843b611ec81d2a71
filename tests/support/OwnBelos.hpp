#pragma once

#include "Distributed.hpp"

namespace Bathmos::Testing {

/// Solves from the guess in x, with one of Belos's solvers as an application would set it up, and
/// nothing of ours but M. It returns the iterations, and expects Belos to claim convergence.
int solveWithOwnBelos(const std::string& solver, const Teuchos::RCP<const Operator>& A,
                      const Teuchos::RCP<const Operator>& M, MultiVector& x, const MultiVector& b,
                      double tolerance);

}  // namespace Bathmos::Testing
