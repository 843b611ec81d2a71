// teko [SIDE]
// The blocks of Teko, or any blocked operator of Thyra, under the solver type "Bathmos".

#include "Cavity.hpp"

#include <Bathmos_Stratimikos.hpp>

#include <Stratimikos_DefaultLinearSolverBuilder.hpp>
#include <Teko_BlockedTpetraOperator.hpp>
#include <Teuchos_Time.hpp>
#include <Thyra_LinearOpWithSolveFactoryHelpers.hpp>

namespace {

using Op = Teuchos::RCP<const Thyra::LinearOpBase<double>>;

bool solve(const char* label, const Op& A, const Thyra::MultiVectorBase<double>& b,
           Thyra::MultiVectorBase<double>& x) {
  Stratimikos::DefaultLinearSolverBuilder builder;
  Bathmos::registerWithStratimikos(builder);
  builder.setParameterList(
      Teuchos::parameterList(Teuchos::ParameterList().set("Linear Solver Type", "Bathmos")));

  const Teuchos::Time timer(label, true);
  const auto solver = Thyra::linearOpWithSolve(*builder.createLinearSolveStrategy(""), A);
  Thyra::assign(Teuchos::ptrFromRef(x), 0.0);
  const auto status = Thyra::solve(*solver, Thyra::NOTRANS, b, Teuchos::ptrFromRef(x));
  if (Tpetra::getDefaultComm()->getRank() == 0)
    std::cout << label << " in " << timer.totalElapsedTime(true) << " s. " << status.message
              << '\n';
  return status.solveStatus == Thyra::SOLVE_STATUS_CONVERGED;
}

}  // namespace

int main(int argc, char** argv) {
  return run(argc, argv, [&] {
    if (argc > 1) n = std::stoi(argv[1]);
    const auto [A, b] = cavity();
    const auto map = A->getRowMap();
    std::vector<std::vector<Index>> fields(2);
    for (Index row = map->getMinGlobalIndex(); row <= map->getMaxGlobalIndex(); ++row)
      fields[Unknown(row).kind == 2 ? 1 : 0].push_back(row);
    const Teko::TpetraHelpers::BlockedTpetraOperator blocked(fields, A);

    const Op op = blocked.getThyraOp();
    const auto load = Thyra::createMembers(op->range(), 1);
    const auto solution = Thyra::createMembers(op->domain(), 1);
    blocked.getMapStrategy()->copyTpetraIntoThyra(b, load.ptr());
    Vectors x(map, 1);
    const Op merged = Thyra::createConstLinearOp(Teuchos::RCP<const Tpetra::Operator<>>(A));
    bool solved = true;
    for (int round = 0; round < 2; ++round) {  // the first pays for fresh memory
      solved = solve("merged", merged,
                     *Thyra::createConstMultiVector(Teuchos::rcpFromRef(std::as_const(b))),
                     *Thyra::createMultiVector(Teuchos::rcpFromRef(x))) &&
               solved;
      solved = solve("blocked", op, *load, *solution) && solved;
    }
    blocked.getMapStrategy()->copyThyraIntoTpetra(solution, x);
    return solves("blocked", *A, x, b) && solved;
  });
}
