#include "Distributed.hpp"

#include <Bathmos_Belos.hpp>
#include <Bathmos_Factory.hpp>
#include <Bathmos_FunctionOperator.hpp>

#include <BelosSolverFactory_Tpetra.hpp>

namespace Bathmos::Testing {
namespace {

using Problem = Belos::LinearProblem<double, MultiVector, Operator>;
using Teuchos::ParameterList;

const Dense X = Dense::random(144, 2, 3);
const Dense grid = irregularGrid(12, 12, 1, false);

Layout even() { return {}; }

auto created(const ParameterList& list) {
  registerWithBelos();
  return Belos::SolverFactory<double, MultiVector, Operator>().create("Bathmos",
                                                                      Teuchos::parameterList(list));
}

Teuchos::RCP<Problem> problemOf(const Teuchos::RCP<const Operator>& A, const Dense& b) {
  return Teuchos::rcp(new Problem(A, Teuchos::rcp(new MultiVector(even().vectors(0 * b))),
                                  Teuchos::rcp(new MultiVector(even().vectors(b)))));
}

TEST(Adapters, TheManagerTakesAnApplicationsListAndSeesPastPenalties) {
  const Dense A = grid + 1e20 * Dense::identity(144).where([](int i, int) { return i < 12; });
  const auto solver = created(ParameterList()
                                  .set("Num Blocks", 40)
                                  .set("Block Size", 1)
                                  .set("Verbosity", 0)
                                  .set("multisplitting: sweeps", 1));
  const auto& own = dynamic_cast<const SolverManager<>&>(*solver);
  const auto matrix = even().matrix(A);
  for (const auto& [tolerance, reuse] : {std::pair(1e-5, "rebuild"), {1e-11, "keep"}}) {
    const auto problem = problemOf(matrix, A * X);
    solver->setProblem(problem);
    solver->setParameters(
        Teuchos::parameterList(ParameterList().set("Convergence Tolerance", tolerance)));
    EXPECT_EQ(solver->solve(), Belos::Converged);
    EXPECT_LT(distance(even().gathered(*problem->getLHS()), X), 100 * tolerance);
    EXPECT_LE(solver->achievedTol(), tolerance);
    EXPECT_EQ(own.result().method, "MULTISPLITTING");
    EXPECT_EQ(own.result().reuse, reuse);
  }
  solver->setProblem(problemOf(matrix, A * X));
  solver->setParameters(Teuchos::parameterList(ParameterList().set("Maximum Iterations", 1)));
  EXPECT_EQ(solver->solve(), Belos::Unconverged);
  EXPECT_EQ(solver->getNumIters(), 1);
}

TEST(Adapters, TheManagerTakesTheMatrixOfAnOperatorsPreconditioner) {
  const Dense truth = grid + 0.2 * irregularGrid(12, 12, 1, false, 7);
  const auto hidden = even().matrix(truth);
  const auto problem =
      problemOf(Teuchos::rcp(new Details::FunctionOperator<RowMatrix>(
                    hidden->getRowMap(),
                    [&](const auto& x, auto& y, auto mode) { hidden->apply(x, y, mode); })),
                truth * X);
  const auto solver = created({});
  solver->setProblem(problem);
  EXPECT_THAT(messageOf<InputError>([&] { solver->solve(); }), HasSubstr("approximates it"));
  problem->setRightPrec(Factory::create<RowMatrix>("AUTO", even().matrix(grid)));
  EXPECT_EQ(solver->solve(), Belos::Converged);
  EXPECT_LT(distance(even().gathered(*problem->getLHS()), X), 1e-6);
}

TEST(Adapters, AKeyOfAnotherPackageIsTranslated) {
  for (const auto& [key, advice] :
       {std::pair("aggregation: drop tol", "multilevel: threshold"),
        {"fact: drop tolerance", "iulbf: drop tolerance"},
        {"relaxation: damping factor", "remove it"},
        {"smoother: type", R"(AUTO: "smoother: type" is a key of MueLu)"},
        {"Size of Krylov Subspace", "Num Blocks"},
        {"multilevel: cicle", R"(did you mean "multilevel: cycle")"}})
    EXPECT_THAT(messageOf<InputError>([name = key] { created(ParameterList().set(name, 1)); }),
                HasSubstr(advice));
}

}  // namespace
}  // namespace Bathmos::Testing
