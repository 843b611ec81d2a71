// Implicit steps of the heat equation, (L + I / dt) u = u_old / dt, with a step that grows. The
// graph stays the same, so compute() alone follows the new values.

#include "Heat.hpp"

#include <Bathmos_Lob.hpp>

#include <BelosLinearProblem.hpp>
#include <BelosSolverFactory_Tpetra.hpp>
#include <BelosTpetraAdapter.hpp>

namespace {

void setDiagonal(Matrix& A, double value) {
  A.resumeFill();
  for (Index row = A.getRowMap()->getMinGlobalIndex(); row <= A.getRowMap()->getMaxGlobalIndex();
       ++row)
    A.replaceGlobalValues(row, 1, &value, &row);
  A.fillComplete();
}

}  // namespace

int main(int argc, char** argv) {
  return run(argc, argv, [] {
    const auto A = laplacian(150);
    const auto u = constant(*A, 1);
    const auto b = constant(*A, 0);
    const auto M = Teuchos::rcp(new Bathmos::Lob<Tpetra::RowMatrix<>>(A));
    M->initialize();

    using Operator = Tpetra::Operator<>;
    const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, Vectors, Operator>(A, u, b));
    problem->setRightPrec(M);
    const auto cg = Belos::TpetraSolverFactory<double, Vectors, Operator>().create(
        "CG", Teuchos::parameterList());

    bool solved = true;
    for (const double dt : {1.0, 4.0, 16.0, 64.0}) {
      setDiagonal(*A, 4 + 1 / dt);
      M->compute();
      b->scale(1 / dt, *u);
      problem->setProblem();
      cg->setProblem(problem);
      cg->solve();
      solved = solves("dt = " + std::to_string(dt), *A, *u, *b) && solved;
    }
    return solved && M->getNumInitialize() == 1;
  });
}
