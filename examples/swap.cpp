// An application that already reads its Ifpack2 preconditioner from XML. It calls Bathmos::Factory
// where it called Ifpack2::Factory, and one string in the XML then chooses among both.
//
//     swap swap.xml

#include "Heat.hpp"

#include <Bathmos_Factory.hpp>

#include <BelosLinearProblem.hpp>
#include <BelosSolverFactory_Tpetra.hpp>
#include <BelosTpetraAdapter.hpp>
#include <Teuchos_XMLParameterListHelpers.hpp>

int main(int argc, char** argv) {
  return run(argc, argv, [&] {
    Teuchos::ParameterList list;
    Teuchos::updateParametersFromXmlFileAndBroadcast(
        argc > 1 ? argv[1] : "swap.xml", Teuchos::ptr(&list), *Tpetra::getDefaultComm());
    const auto A = laplacian(100);
    const auto b = constant(*A, 1);
    const auto x = constant(*A, 0);

    const auto type = list.get<std::string>("Ifpack2::Preconditioner");
    const auto M = Bathmos::Factory::create<Tpetra::RowMatrix<>>(type, A);
    M->setParameters(list.sublist("Ifpack2"));
    M->initialize();
    M->compute();

    using Operator = Tpetra::Operator<>;
    const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, Vectors, Operator>(A, x, b));
    problem->setRightPrec(M);
    problem->setProblem();
    const auto solver = Belos::TpetraSolverFactory<double, Vectors, Operator>().create(
        list.get<std::string>("solver_type"), Teuchos::parameterList(list.sublist("Belos")));
    solver->setProblem(problem);
    solver->solve();

    return solves(type + ", " + std::to_string(solver->getNumIters()) + " iterations", *A, *x, *b);
  });
}
