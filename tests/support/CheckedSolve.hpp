#pragma once

#include "Dense.hpp"
#include "Testing.hpp"

#include <Bathmos_Errors.hpp>
#include <Bathmos_SolveResult.hpp>

namespace Bathmos::Testing {

Teuchos::ParameterList listFor(const std::string& preconditioner, const char* solver = nullptr);
Teuchos::ParameterList withBelos(Teuchos::ParameterList list, const char* key, double value);

/// Solves, and holds the verdict to a residual that is computed here. A guess becomes the solution.
SolveResult checkedSolve(const Dense& A, const Dense& b, Teuchos::ParameterList list,
                         Dense* guess = nullptr);

}  // namespace Bathmos::Testing
