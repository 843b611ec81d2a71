#pragma once

#include <Bathmos_Solver.hpp>
#include <Bathmos_ThyraPreconditioner.hpp>

#include <Teuchos_VerboseObjectParameterListHelpers.hpp>
#include <Thyra_DefaultLinearOpSource.hpp>
#include <Thyra_LinearOpWithSolveFactoryBase.hpp>

namespace Bathmos::Details {

/// A Solver for Thyra. It reads the operator at the first solve after take().
template <class RowMatrix, class Types = TypesOf<RowMatrix>>
class ThyraSolver final : public Thyra::LinearOpWithSolveBase<typename Types::Scalar> {
  using Scalar = typename Types::Scalar;
  using System = ThyraSystem<RowMatrix>;
  using Vectors = typename System::Vectors;
  using Space = Teuchos::RCP<const Thyra::VectorSpaceBase<Scalar>>;
  using Wishes = Teuchos::Ptr<const Thyra::SolveCriteria<Scalar>>;

 public:
  using Source = Teuchos::RCP<const Thyra::LinearOpSourceBase<Scalar>>;

  /// `entries` may be null, if the operator has its own.
  void take(const Source& source, const Source& entries, const Teuchos::ParameterList& list) {
    source_ = source;
    entries_ = entries;
    if (!Teuchos::haveSameValues(list, list_)) solves_.reset();
    list_ = list;
    isRead_ = false;
  }

  /// What has been set up stays, for the next operator.
  std::pair<Source, Source> release() {
    return {std::exchange(source_, Source()), std::exchange(entries_, Source())};
  }

  Space range() const override { return source_.is_null() ? Space() : source_->getOp()->range(); }
  Space domain() const override { return source_.is_null() ? Space() : source_->getOp()->domain(); }
  std::string description() const override { return "Bathmos"; }

 private:
  const typename System::Op& op() const {
    if (source_.is_null()) throw InputError("Bathmos: call Thyra::initializeOp first");
    return *source_->getOp();
  }

  bool opSupportedImpl(Thyra::EOpTransp mode) const override { return op().opSupported(mode); }

  void applyImpl(Thyra::EOpTransp mode, const Vectors& X, const Teuchos::Ptr<Vectors>& Y,
                 Scalar alpha, Scalar beta) const override {
    op().apply(mode, X, Y, alpha, beta);
  }

  bool solveSupportsImpl(Thyra::EOpTransp mode) const override {
    return !(Types::isComplex && mode == Thyra::CONJ) && op().opSupported(mode);
  }

  bool solveSupportsNewImpl(Thyra::EOpTransp mode, Wishes wishes) const override {
    return wishes.is_null() ? solveSupportsImpl(mode)
                            : solveSupportsSolveMeasureTypeImpl(mode, wishes->solveMeasureType) &&
                                  wishes->numeratorReductionFunc.is_null() &&
                                  wishes->denominatorReductionFunc.is_null();
  }

  bool solveSupportsSolveMeasureTypeImpl(Thyra::EOpTransp mode,
                                         const Thyra::SolveMeasureType& measure) const override {
    return solveSupportsImpl(mode) &&
           (measure.useDefault() || (measure.numerator == Thyra::SOLVE_MEASURE_NORM_RESIDUAL &&
                                     measure.denominator != Thyra::SOLVE_MEASURE_NORM_RESIDUAL &&
                                     measure.denominator != Thyra::SOLVE_MEASURE_NORM_SOLUTION));
  }

  static Criteria criteriaOf(const Thyra::SolveCriteria<Scalar>& wishes) {
    Criteria criteria;
    if (wishes.requestedTol != wishes.unspecifiedTolerance())
      criteria.tolerance = wishes.requestedTol;
    if (!wishes.solveMeasureType.useDefault()) {
      const auto against = wishes.solveMeasureType.denominator;
      criteria.relativeTo =
          against == Thyra::SOLVE_MEASURE_NORM_INIT_RESIDUAL ? RelativeTo::guess : RelativeTo::rhs;
      if (against == Thyra::SOLVE_MEASURE_ONE && criteria.tolerance)
        criteria.absoluteTolerance = std::exchange(criteria.tolerance, 0);
    }
    if (const auto& extra = wishes.extraParameters;
        !extra.is_null() && extra->isParameter("Maximum Iterations"))
      criteria.maxIterations = extra->template get<int>("Maximum Iterations");
    return criteria;
  }

  void read() const {
    auto system = std::make_unique<System>(entries_.is_null() ? op() : *entries_->getOp());
    if (!solves_ || !system->hasTheFieldsOf(*system_)) {
      Teuchos::ParameterList list = list_;
      system->tellFields(list);
      solves_ = Solves<RowMatrix>::make(solveListInPlaceOfBelos(list), false);
    }
    system_ = std::move(system);
    solves_->take(system_->matrix(),
                  entries_.is_null() ? Teuchos::null : system_->forTpetra(source_->getOp()));
    isRead_ = true;
  }

  Thyra::SolveStatus<Scalar> solveImpl(Thyra::EOpTransp mode, const Vectors& B,
                                       const Teuchos::Ptr<Vectors>& X,
                                       Wishes wishes) const override {
    if (!solveSupportsNewImpl(mode, wishes))
      throw InputError(
          "Bathmos: the operator must have this mode, and the criteria must measure the 2-norm of "
          "the residual against 1, the right-hand side or the initial residual");
    if (!isRead_) read();
    const Criteria criteria = wishes.is_null() ? Criteria() : criteriaOf(*wishes);
    auto x = system_->gathered(*X);
    const SolveResult result = solves_->solve(x, system_->gathered(B), criteria,
                                              mode == Thyra::TRANS       ? Teuchos::TRANS
                                              : mode == Thyra::CONJTRANS ? Teuchos::CONJ_TRANS
                                                                         : Teuchos::NO_TRANS);
    system_->scatter(x, *X);
    return statusOf(result, criteria.absoluteTolerance ? largestNorm(B) : 1);
  }

  static double largestNorm(const Vectors& B) {
    Teuchos::Array<typename Types::Real> norms(B.domain()->dim());
    Thyra::norms_2(B, norms());
    return *std::max_element(norms.begin(), norms.end());
  }

  Thyra::SolveStatus<Scalar> statusOf(const SolveResult& result, double unit) const {
    Thyra::SolveStatus<Scalar> status;
    status.solveStatus =
        result.converged ? Thyra::SOLVE_STATUS_CONVERGED : Thyra::SOLVE_STATUS_UNCONVERGED;
    status.achievedTol = unit * result.residual;
    status.message = "Bathmos: " + result.solver + " with " + result.method + ", " +
                     std::to_string(result.iterations) + " iterations: " + result.reason;
    status.extraParameters = Teuchos::parameterList();
    status.extraParameters->set("Iteration Count", result.iterations)
        .set("Belos/Iteration Count", result.iterations)
        .set("Achieved Tolerance", status.achievedTol)
        .set("Bathmos/Error Estimate", result.errorEstimate)
        .set("Bathmos/Method", result.method)
        .set("Bathmos/Reuse", result.reuse);
    if (const auto level = this->getVerbLevel();
        level >= Teuchos::VERB_MEDIUM || (!result.converged && level != Teuchos::VERB_NONE))
      *this->getOStream() << status.message << '\n';
    return status;
  }

  Source source_;
  Source entries_;
  Teuchos::ParameterList list_;
  mutable bool isRead_ = false;
  mutable std::unique_ptr<System> system_;
  mutable std::unique_ptr<Solves<RowMatrix>> solves_;
};

/// The "Linear Solver Type". Of the preconditioner types it heeds Bathmos's own.
template <class RowMatrix, class Types = TypesOf<RowMatrix>>
class ThyraSolverFactory final : public Thyra::LinearOpWithSolveFactoryBase<typename Types::Scalar>,
                                 public Teuchos::ParameterListAcceptorDefaultBase {
  using Scalar = typename Types::Scalar;
  using System = ThyraSystem<RowMatrix>;
  using Source = typename ThyraSolver<RowMatrix>::Source;
  using Solver = Thyra::LinearOpWithSolveBase<Scalar>;
  using Given = Teuchos::RCP<const Thyra::PreconditionerBase<Scalar>>;
  using Maker = Teuchos::RCP<Thyra::PreconditionerFactoryBase<Scalar>>;

 public:
  bool acceptsPreconditionerFactory() const override { return true; }

  void setPreconditionerFactory(const Maker& maker, const std::string& /*name*/) override {
    named_ = Teuchos::rcp_dynamic_cast<ThyraPreconditionerFactory<RowMatrix>>(maker);
  }

  void unsetPreconditionerFactory(Maker* maker, std::string* name) override {
    if (name != nullptr) *name = named_.is_null() ? "" : named_->description();
    if (maker != nullptr) *maker = named_;
    named_.reset();
  }

  bool isCompatible(const Thyra::LinearOpSourceBase<Scalar>& source) const override {
    return System::hasEntries(*source.getOp());
  }

  Teuchos::RCP<Solver> createOp() const override {
    return Teuchos::rcp(new ThyraSolver<RowMatrix>);
  }

  void initializeOp(const Source& source, Solver* solver,
                    Thyra::ESupportSolveUse use) const override {
    initializeApproxPreconditionedOp(source, Source(), solver, use);
  }

  bool supportsPreconditionerInputType(Thyra::EPreconditionerInputType type) const override {
    return type == Thyra::PRECONDITIONER_INPUT_TYPE_AS_MATRIX;
  }

  void initializeApproxPreconditionedOp(const Source& source, const Source& entries, Solver* solver,
                                        Thyra::ESupportSolveUse /*use*/) const override {
    Teuchos::ParameterList list;
    if (!named_.is_null())
      list = named_->keys().set("Ifpack2::Preconditioner", named_->description());
    if (!this->getMyParamList().is_null()) list.setParameters(*this->getMyParamList());
    solver->setOStream(this->getOStream());
    solver->setVerbLevel(this->getVerbLevel());
    dynamic_cast<ThyraSolver<RowMatrix>&>(*solver).take(source, entries, list);
  }

  /// NOX hands its preconditioner to any solver. Here it serves for the matrix that it was made of.
  void initializePreconditionedOp(const Source& source, const Given& given, Solver* solver,
                                  Thyra::ESupportSolveUse use) const override {
    initializeApproxPreconditionedOp(
        source, isCompatible(*source) ? Source() : matrixBehind(*given), solver, use);
  }

  void uninitializeOp(Solver* solver, Source* source, Given* given, Source* entries,
                      Thyra::ESupportSolveUse* use) const override {
    const auto [ownSource, ownEntries] = dynamic_cast<ThyraSolver<RowMatrix>&>(*solver).release();
    if (source != nullptr) *source = ownSource;
    if (given != nullptr) *given = Teuchos::null;
    if (entries != nullptr) *entries = ownEntries;
    if (use != nullptr) *use = Thyra::SUPPORT_SOLVE_UNSPECIFIED;
  }

  void setParameterList(const Teuchos::RCP<Teuchos::ParameterList>& list) override {
    solveListInPlaceOfBelos(*list);
    if (list->isSublist("VerboseObject")) Teuchos::readVerboseObjectSublist(list.get(), this);
    setMyParamList(list);
  }

  Teuchos::RCP<const Teuchos::ParameterList> getValidParameters() const override {
    return Teuchos::parameterList(defaultsInPlaceOfBelos());
  }

  std::string description() const override { return "Bathmos"; }

 private:
  static Source matrixBehind(const Thyra::PreconditionerBase<Scalar>& given) {
    for (const auto& op :
         {given.getUnspecifiedPrecOp(), given.getRightPrecOp(), given.getLeftPrecOp()}) {
      if (op.is_null()) continue;
      if (const auto* const merged = dynamic_cast<const OnFields<RowMatrix>*>(op.get()))
        return Thyra::defaultLinearOpSource(merged->inverted);
      if (const auto M =
              Teuchos::rcp_dynamic_cast<const typename Types::Preconditioner>(System::inside(*op));
          !M.is_null())
        return Thyra::defaultLinearOpSource(Thyra::createConstLinearOp(
            Teuchos::RCP<const typename Types::Operator>(M->getMatrix())));
    }
    return Teuchos::null;
  }

  Teuchos::RCP<ThyraPreconditionerFactory<RowMatrix>> named_;
};

}  // namespace Bathmos::Details
