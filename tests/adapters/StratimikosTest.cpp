#include "Distributed.hpp"

#include <Bathmos_Stratimikos.hpp>

#include <Stratimikos_DefaultLinearSolverBuilder.hpp>
#include <Thyra_DefaultAddedLinearOp.hpp>
#include <Thyra_DefaultBlockedLinearOp.hpp>
#include <Thyra_DefaultIdentityLinearOp.hpp>
#include <Thyra_DefaultMultipliedLinearOp.hpp>
#include <Thyra_DefaultScaledAdjointLinearOp.hpp>
#include <Thyra_DefaultZeroLinearOp.hpp>
#include <Thyra_LinearOpWithSolveFactoryHelpers.hpp>

namespace Bathmos::Testing {
namespace {

using Op = Teuchos::RCP<const Thyra::LinearOpBase<double>>;
using Vectors = Teuchos::RCP<Thyra::MultiVectorBase<double>>;
using Teuchos::ParameterList;

const Dense grid = irregularGrid(10, 10, 1, false);
const Dense X = Dense::random(100, 2, 3);

Layout cyclic() { return {Layout::Rows::cyclic, 5, 2}; }

auto factoryFor(const ParameterList& list) {
  Stratimikos::DefaultLinearSolverBuilder builder;
  registerWithStratimikos(builder);
  builder.setParameterList(Teuchos::parameterList(list));
  return builder.createLinearSolveStrategy("");
}

ParameterList ours() { return ParameterList().set("Linear Solver Type", "Bathmos"); }

Op opOf(const Dense& A) {
  const auto rows = cyclic().map(A.rows());
  const auto matrix = Teuchos::rcp(new CrsMatrix(rows, A.columns()));
  for (int i = 0; i < A.rows(); ++i) {
    for (int j = 0; j < A.columns(); ++j) {
      const Map::global_ordinal_type column = 5 + 2 * j;
      const double value = A(i, j);
      if (value != 0 && rows->isNodeGlobalElement(5 + 2 * i))
        matrix->insertGlobalValues(5 + 2 * i, 1, &value, &column);
    }
  }
  matrix->fillComplete(cyclic().map(A.columns()), rows);
  return Thyra::createConstLinearOp(Teuchos::RCP<const Operator>(matrix));
}

Vectors vectorsOf(const Dense& values) {
  return Thyra::createMultiVector(Teuchos::rcp(new MultiVector(cyclic().vectors(values))));
}

Vectors randomOn(const Op& A) {
  Vectors x = Thyra::createMembers(A->domain(), 2);
  Thyra::randomize(-1.0, 1.0, x.ptr());
  return x;
}

/// Of the solution of op(A) x = op(A) exact, by Thyra's own product.
std::pair<double, Thyra::SolveStatus<double>> errorOf(
    const Thyra::LinearOpWithSolveBase<double>& solver, const Op& A, const Vectors& exact,
    Thyra::EOpTransp mode = Thyra::NOTRANS, const Thyra::SolveCriteria<double>& criteria = {},
    double guess = 0) {
  const Vectors b = exact->clone_mv();
  A->apply(mode, *exact, b.ptr(), 1, 0);
  const Vectors x = exact->clone_mv();
  Thyra::scale(guess, x.ptr());
  auto status = solver.solve(mode, *b, x.ptr(), Teuchos::ptrFromRef(criteria));
  Thyra::update(-1.0, *exact, x.ptr());
  return {Thyra::norm_1(*x) / Thyra::norm_1(*exact), std::move(status)};
}

TEST(Adapters, TheSolverTypeHonoursThyrasCriteria) {
  using namespace Thyra;
  const Op A = opOf(grid);
  ParameterList list = ours().set("Preconditioner Type", "STAIR");
  list.sublist("Linear Solver Types").sublist("Bathmos").set("earlier_solutions", 0);
  const auto solver = linearOpWithSolve(*factoryFor(list), A);
  const auto measured = [&](ESolveMeasureNormType against, double tolerance, double guess) {
    const auto [error, status] =
        errorOf(*solver, A, vectorsOf(X), NOTRANS,
                {{SOLVE_MEASURE_NORM_RESIDUAL, against}, tolerance}, guess);
    EXPECT_EQ(status.solveStatus, SOLVE_STATUS_CONVERGED);
    EXPECT_LE(status.achievedTol, tolerance);
    EXPECT_EQ(status.extraParameters->get<std::string>("Bathmos/Method"), "STAIR");
    return std::pair(error, status.extraParameters->get<int>("Iteration Count"));
  };
  EXPECT_LT(measured(SOLVE_MEASURE_NORM_RHS, 1e-2, 0).second,
            measured(SOLVE_MEASURE_NORM_RHS, 1e-10, 0).second);
  EXPECT_EQ(measured(SOLVE_MEASURE_NORM_RHS, 1e-4, 1 - 1e-6).second, 0);
  EXPECT_LT(measured(SOLVE_MEASURE_NORM_INIT_RESIDUAL, 1e-4, 1 - 1e-6).first, 1e-8);
  EXPECT_EQ(measured(SOLVE_MEASURE_ONE, 1e3, 0).second, 0);
  EXPECT_LT(measured(SOLVE_MEASURE_ONE, 1e-9, 0).first, 1e-8);
  EXPECT_FALSE(solver->solveSupportsSolveMeasureType(
      NOTRANS, {SOLVE_MEASURE_NORM_SOLUTION, SOLVE_MEASURE_ONE}));
  SolveCriteria<double> brief;
  brief.extraParameters = Teuchos::parameterList(ParameterList().set("Maximum Iterations", 1));
  solver->setVerbLevel(Teuchos::VERB_NONE);
  EXPECT_EQ(errorOf(*solver, A, vectorsOf(X), NOTRANS, brief).second.solveStatus,
            SOLVE_STATUS_UNCONVERGED);
}

TEST(Adapters, TheSolverTypeKeepsItsSetUpAndSeesPastPenalties) {
  const auto factory = factoryFor(ours());
  const auto solver = factory->createOp();
  for (const auto& [scale, reuse] : {std::pair(1.0, "rebuild"), {1.001, "keep"}}) {
    const Op A =
        opOf(scale * grid + 1e20 * Dense::identity(100).where([](int i, int) { return i < 10; }));
    Thyra::initializeOp(*factory, A, solver.ptr());
    const auto [error, status] = errorOf(*solver, A, vectorsOf(X));
    EXPECT_LT(error, 1e-6);
    EXPECT_EQ(status.extraParameters->get<std::string>("Bathmos/Reuse"), reuse);
    EXPECT_LT(errorOf(*solver, A, vectorsOf(X), Thyra::TRANS).first, 1e-6);
    Thyra::uninitializeOp(*factory, solver.ptr());
  }
}

TEST(Adapters, AnOperatorWithoutEntriesNeedsAMatrix) {
  const Op product = Thyra::multiply(
      opOf(grid), opOf(Dense::identity(100) + 0.02 * irregularGrid(10, 10, 1, false, 9)));
  const auto factory = factoryFor(ours());
  const auto solver = Thyra::linearOpWithSolve(*factory, product);
  EXPECT_THAT(messageOf<InputError>([&] { errorOf(*solver, product, vectorsOf(X)); }),
              HasSubstr("initializeApproxPreconditionedOp"));
  Thyra::initializeApproxPreconditionedOp(*factory, product, opOf(grid), solver.ptr());
  for (const auto mode : {Thyra::NOTRANS, Thyra::TRANS})
    EXPECT_LT(errorOf(*solver, product, vectorsOf(X), mode).first, 1e-6);
}

TEST(Adapters, BlocksMayBeNestedScaledTransposedAndSummed) {
  const Op F = opOf(grid);
  const Op B = opOf(Dense(30, 100, [](int i, int j) {
    return j == 3 * i ? 1.0 : j == 3 * i + 1 ? -0.5 : 0;
  }));
  const Op saddle = Thyra::block2x2(F, Thyra::adjoint(B), Thyra::scale(-2.0, B),
                                    Op(Thyra::zero(B->range(), B->range())));
  const Op heat = Thyra::add(opOf(irregularGrid(5, 6, 1, true)),
                             Thyra::scale(3.0, Thyra::identity(B->range())));
  const Op coupling = Thyra::block1x2(Thyra::scale(0.1, B), Op(Thyra::identity(B->range())));
  const Op none = Thyra::zero(saddle->range(), B->range());
  const Op whole = Thyra::block2x2(Thyra::adjoint(saddle), none, coupling, heat);
  const ParameterList asPreconditioner =
      ParameterList().set("Linear Solver Type", "Belos").set("Preconditioner Type", "Bathmos");
  for (const Op& A : {saddle, whole}) {
    for (const ParameterList& list :
         {ours(), ours().set("Preconditioner Type", "FIELDS"), asPreconditioner}) {
      const auto factory = factoryFor(list);
      const auto solver = factory->createOp();
      for (int again = 0; again < 2; ++again) {
        Thyra::initializeOp(*factory, A, solver.ptr());
        EXPECT_LT(errorOf(*solver, A, randomOn(A)).first, 1e-5) << list;
      }
    }
    EXPECT_LT(
        errorOf(*Thyra::linearOpWithSolve(*factoryFor(ours()), A), A, randomOn(A), Thyra::TRANS)
            .first,
        1e-5);
  }
}

}  // namespace
}  // namespace Bathmos::Testing
