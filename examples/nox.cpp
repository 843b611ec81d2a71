// nox [LIST.xml [SIDE]]
// Newton's method under NOX, with the linear solver that a Stratimikos list names: first with the
// Jacobian, and then without it, where a matrix serves only the preconditioner.

#include "Heat.hpp"

#include <Bathmos_Stratimikos.hpp>

#include <NOX.H>
#include <NOX_Thyra.H>
#include <NOX_MatrixFree_ModelEvaluatorDecorator.hpp>
#include <NOX_Thyra_MatrixFreeJacobianOperator.hpp>
#include <Stratimikos_DefaultLinearSolverBuilder.hpp>
#include <Teuchos_XMLParameterListHelpers.hpp>
#include <Thyra_StateFuncModelEvaluatorBase.hpp>

#include <cmath>

namespace {

using Vector = Tpetra::Vector<>;
using Extraction = Thyra::TpetraOperatorVectorExtraction<double, int, Index, Map::node_type>;
using Space = Teuchos::RCP<const Thyra::VectorSpaceBase<double>>;

/// L u + c u^3 = f, for a known u. A penalty holds u to it along one edge.
class Reaction final : public Thyra::StateFuncModelEvaluatorBase<double> {
 public:
  Reaction(Index side, double penalty)
      : side_(side),
        penalty_(penalty),
        L_(laplacian(side)),
        exact_(L_->getRowMap()),
        f_(L_->getRowMap()),
        space_(Thyra::createVectorSpace<double>(L_->getRowMap())) {
    const Map& map = *L_->getRowMap();
    for (Index row = map.getMinGlobalIndex(); row <= map.getMaxGlobalIndex(); ++row)
      exact_.replaceGlobalValue(
          row, 1 + std::sin(3.0 * row / side / side) * std::cos(5.0 * (row % side) / side));
    Vector image(L_->getRowMap());
    residual(exact_, image);
    f_.assign(image);
  }

  double errorOf(const Teuchos::RCP<const Thyra::VectorBase<double>>& u) const {
    Vector error(*Extraction::getConstTpetraVector(u), Teuchos::Copy);
    error.update(-1, exact_, 1);
    return error.normInf();
  }

  Space get_x_space() const override { return space_; }
  Space get_f_space() const override { return space_; }
  Teuchos::RCP<Thyra::LinearOpBase<double>> create_W_op() const override {
    return Thyra::createLinearOp(Teuchos::RCP<Tpetra::Operator<>>(laplacian(side_)), space_,
                                 space_);
  }
  InArgs<double> createInArgs() const override {
    InArgsSetup<double> arguments;
    arguments.setSupports(IN_ARG_x);
    return arguments;
  }

  /// It is not computed: the solver reads its matrix, and sets up what suits that.
  Teuchos::RCP<Thyra::PreconditionerBase<double>> create_W_prec() const override {
    const Teuchos::RCP<Tpetra::Operator<>> M =
        Bathmos::Factory::create<Tpetra::RowMatrix<>>("AUTO", L_);
    return Thyra::nonconstUnspecifiedPrec(Thyra::createLinearOp(M, space_, space_));
  }

 private:
  OutArgs<double> createOutArgsImpl() const override {
    OutArgsSetup<double> results;
    results.setSupports(OUT_ARG_f);
    results.setSupports(OUT_ARG_W_op);
    results.setSupports(OUT_ARG_W_prec);
    return results;
  }

  void evalModelImpl(const InArgs<double>& arguments,
                     const OutArgs<double>& results) const override {
    const auto u = Extraction::getConstTpetraVector(arguments.get_x());
    if (!results.get_f().is_null()) residual(*u, *Extraction::getTpetraVector(results.get_f()));
    if (!results.get_W_op().is_null())
      jacobian(*u, dynamic_cast<Matrix&>(*Extraction::getTpetraOperator(results.get_W_op())));
  }

  double rate() const { return 20.0 / side_ / side_; }
  double penaltyOf(int row) const {
    return L_->getRowMap()->getGlobalElement(row) < side_ ? penalty_ : 0;
  }

  void residual(const Vector& u, Vector& r) const {
    L_->apply(u, r);
    r.update(-1, f_, 1);
    const auto own = u.getData();
    const auto held = exact_.getData();
    const auto sum = r.getDataNonConst();
    for (int k = 0; k < own.size(); ++k)
      sum[k] += rate() * std::pow(own[k], 3) + penaltyOf(k) * (own[k] - held[k]);
  }

  void jacobian(const Vector& u, Matrix& J) const {
    const auto own = u.getData();
    J.resumeFill();
    for (int k = 0; k < own.size(); ++k) {
      const double diagonal = 4 + 3 * rate() * own[k] * own[k] + penaltyOf(k);
      J.replaceLocalValues(k, 1, &diagonal, &k);
    }
    J.fillComplete();
  }

  Index side_;
  double penalty_;
  Teuchos::RCP<Matrix> L_;
  Vector exact_;
  Vector f_;
  Space space_;
};

using Solvers = Teuchos::RCP<const Thyra::LinearOpWithSolveFactoryBase<double>>;

/// From u = 0.
Teuchos::RCP<NOX::Thyra::Group> groupOf(
    const Teuchos::RCP<const Thyra::ModelEvaluator<double>>& model,
    const Teuchos::RCP<Thyra::LinearOpBase<double>>& jacobian, const Solvers& solvers,
    const Teuchos::RCP<Thyra::PreconditionerBase<double>>& preconditioner) {
  NOX::Thyra::Vector zero(Thyra::createMember(model->get_x_space()));
  zero.init(0);
  const Teuchos::RCP<Thyra::PreconditionerFactoryBase<double>> none;
  return Teuchos::rcp(new NOX::Thyra::Group(zero, model, jacobian, solvers, preconditioner, none));
}

bool newton(const char* label, const Reaction& model,
            const Teuchos::RCP<NOX::Thyra::Group>& group) {
  const auto list = Teuchos::parameterList();
  list->sublist("Printing").set("Output Information", 0);
  list->sublist("Direction").sublist("Newton").sublist("Linear Solver").set("Tolerance", 1e-4);
  using namespace NOX::StatusTest;
  const auto solver =
      NOX::Solver::buildSolver(group,
                               Teuchos::rcp(new Combo(Combo::OR, Teuchos::rcp(new NormUpdate(1e-6)),
                                                      Teuchos::rcp(new MaxIters(20)))),
                               list);
  const Teuchos::Time timer(label, true);
  const bool converged = solver->solve() == Converged;
  const double seconds = timer.totalElapsedTime(true);
  const double error =
      model.errorOf(dynamic_cast<const NOX::Thyra::Vector&>(solver->getSolutionGroup().getX())
                        .getThyraRCPVector());
  if (Tpetra::getDefaultComm()->getRank() == 0)
    std::cout << label << " in " << seconds << " s. " << solver->getNumIterations()
              << " steps, error " << error << '\n';
  return converged && error < 1e-6;
}

}  // namespace

int main(int argc, char** argv) {
  return run(argc, argv, [&] {
    Stratimikos::DefaultLinearSolverBuilder builder;
    Bathmos::registerWithStratimikos(builder);
    builder.setParameterList(Teuchos::getParametersFromXmlFile(argc > 1 ? argv[1] : "nox.xml"));
    const auto solvers = builder.createLinearSolveStrategy("");
    const Index side = argc > 2 ? std::stoi(argv[2]) : 80;

    bool solved = true;
    for (const auto& [label, penalty] : {std::pair("plain", 0.0), {"penalties", 1e12}}) {
      const auto model = Teuchos::rcp(new Reaction(side, penalty));
      solved =
          newton(label, *model, groupOf(model, model->create_W_op(), solvers, Teuchos::null)) &&
          solved;
    }
    if (argc > 1) return solved;

    const auto model = Teuchos::rcp(new Reaction(side, 0));
    Teuchos::ParameterList printing;
    const auto differences =
        Teuchos::rcp(new NOX::Thyra::MatrixFreeJacobianOperator<double>(printing));
    differences->setParameterList(Teuchos::parameterList());
    const auto free = Teuchos::rcp(new NOX::MatrixFreeModelEvaluatorDecorator<double>(model));
    const auto group = groupOf(free, differences, solvers, model->create_W_prec());
    differences->setBaseEvaluationToNOXGroup(group.create_weak());
    return newton("Jacobian-free", *model, group) && solved;
  });
}
