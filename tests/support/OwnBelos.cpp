#include "OwnBelos.hpp"

#include <BelosLinearProblem.hpp>
#include <BelosSolverFactory_Tpetra.hpp>
#include <BelosTpetraAdapter.hpp>

namespace Bathmos::Testing {

int solveWithOwnBelos(const std::string& solver, const Teuchos::RCP<const Operator>& A,
                      const Teuchos::RCP<const Operator>& M, MultiVector& x, const MultiVector& b,
                      double tolerance) {
  const auto keys = Teuchos::parameterList();
  keys->set("Convergence Tolerance", tolerance).set("Maximum Iterations", 400);
  if (solver == "GMRES")
    keys->set("Num Blocks", static_cast<int>(std::min<std::size_t>(100, b.getGlobalLength())));
  const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, MultiVector, Operator>(
      A, Teuchos::rcpFromRef(x), Teuchos::rcpFromRef(b)));
  problem->setRightPrec(M);
  problem->setProblem();
  const auto manager =
      Belos::TpetraSolverFactory<double, MultiVector, Operator>().create(solver, keys);
  manager->setProblem(problem);
  EXPECT_EQ(manager->solve(), Belos::Converged) << solver;
  return manager->getNumIters();
}

}  // namespace Bathmos::Testing
