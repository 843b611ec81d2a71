#include "CheckedSolve.hpp"

#include "Distributed.hpp"

#include <Bathmos_Solve.hpp>

namespace Bathmos::Testing {
namespace {

using Teuchos::ParameterList;

double residualOfColumn(const Dense& A, const Dense& x, const Dense& b, int column) {
  const auto pick = [&](int, int j) { return j == column; };
  return distance((A * x).where(pick), b.where(pick));
}

}  // namespace

ParameterList listFor(const std::string& preconditioner, const char* solver) {
  ParameterList list;
  list.set("Ifpack2::Preconditioner", preconditioner);
  if (solver != nullptr) list.set("solver_type", solver);
  return list;
}

ParameterList withBelos(ParameterList list, const char* key, double value) {
  list.sublist("Belos").set(key, value);
  return list;
}

SolveResult checkedSolve(const Dense& A, const Dense& b, ParameterList list, Dense* guess) {
  const Layout layout;
  MultiVector x = layout.vectors(guess != nullptr ? *guess : 0 * b);
  SolveResult result = solve(*layout.matrix(A), x, layout.vectors(b), list);
  const Dense solution = layout.gathered(x);
  if (guess != nullptr) *guess = solution;
  const double tolerance = list.sublist("Belos").get("Convergence Tolerance", 1e-8);
  if (result.converged) {
    EXPECT_LE(result.residual, tolerance);
  } else {
    EXPECT_FALSE(result.residual <= tolerance && result.scaledResidual <= 10 * tolerance &&
                 result.errorEstimate <= std::sqrt(tolerance));
  }
  EXPECT_EQ(result.converged, result.cause == Cause::none);
  if (!std::isfinite(A.norm()) || b.norm() == 0) return result;
  double worst = 0;
  for (int j = 0; j < b.columns(); ++j)
    worst = std::max(worst, residualOfColumn(A, solution, b, j));
  const double roundingOfAResidual =
      std::numeric_limits<double>::epsilon() * A.norm() * solution.norm() / b.norm();
  EXPECT_NEAR(result.residual, worst, roundingOfAResidual + 1e-12 * worst);
  return result;
}

}  // namespace Bathmos::Testing
