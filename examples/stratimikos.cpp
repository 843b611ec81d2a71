// Every method as a "Preconditioner Type" of Stratimikos, after one call.

#include "Heat.hpp"

#include <Bathmos_Stratimikos.hpp>

#include <Stratimikos_DefaultLinearSolverBuilder.hpp>
#include <Thyra_LinearOpWithSolveFactoryHelpers.hpp>

int main(int argc, char** argv) {
  return run(argc, argv, [] {
    const auto A = laplacian(60);
    const auto b = constant(*A, 1);
    bool solved = true;
    for (const char* type :
         {"AUTO", "STAIR", "LOB", "MIC-SMW", "IULBF", "MULTISPLITTING", "MULTILEVEL"}) {
      Stratimikos::DefaultLinearSolverBuilder builder;
      Bathmos::registerWithStratimikos(builder);

      const auto list = Teuchos::parameterList();
      list->set("Linear Solver Type", "Belos").set("Preconditioner Type", type);
      list->sublist("Preconditioner Types").sublist("MIC-SMW").set("mic: level of fill", 1);
      // What an application hands to MueLu is taken under the same names.
      list->sublist("Preconditioner Types")
          .sublist("MULTILEVEL")
          .set("number of equations", 1)
          .sublist("user data")
          .set("Nullspace", constant(*A, 1));
      // Without a preconditioner, GMRES would need far more iterations than this.
      list->sublist("Linear Solver Types")
          .sublist("Belos")
          .sublist("Solver Types")
          .sublist("Pseudo Block GMRES")
          .set("Maximum Iterations", 50);
      builder.setParameterList(list);

      const auto x = constant(*A, 0);
      const auto solver = Thyra::linearOpWithSolve(
          *builder.createLinearSolveStrategy(""),
          Thyra::createConstLinearOp(Teuchos::RCP<const Tpetra::Operator<>>(A)));
      Thyra::solve(*solver, Thyra::NOTRANS, *Thyra::createMultiVector(b),
                   Thyra::createMultiVector(x).ptr());
      solved = solves(type, *A, *x, *b) && solved;
    }
    return solved;
  });
}
