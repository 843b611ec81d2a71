#pragma once

#include <Bathmos_Factory.hpp>
#include <Bathmos_FlatList.hpp>
#include <Bathmos_LifeCycle.hpp>
#include <Bathmos_ThyraSystem.hpp>

#include <Teuchos_ParameterListAcceptorDefaultBase.hpp>
#include <Thyra_DefaultPreconditioner.hpp>
#include <Thyra_LinearOpDefaultBase.hpp>
#include <Thyra_LinearOpSourceBase.hpp>
#include <Thyra_PreconditionerFactoryBase.hpp>

namespace Bathmos::Details {

/// A preconditioner of merged blocks, on the spaces of the blocked operator.
template <class RowMatrix, class Types = TypesOf<RowMatrix>>
class OnFields final : public Thyra::LinearOpDefaultBase<typename Types::Scalar> {
  using Scalar = typename Types::Scalar;
  using System = ThyraSystem<RowMatrix>;
  using Space = Teuchos::RCP<const Thyra::VectorSpaceBase<Scalar>>;

 public:
  OnFields(const System& merged, const Teuchos::RCP<typename Types::Preconditioner>& M,
           const Teuchos::RCP<const typename System::Op>& blocked)
      : system(merged), inverse(M), inverted(blocked) {}

  Space range() const override { return inverted->domain(); }
  Space domain() const override { return inverted->range(); }

  System system;
  Teuchos::RCP<typename Types::Preconditioner> inverse;
  Teuchos::RCP<const typename System::Op> inverted;

 private:
  bool opSupportedImpl(Thyra::EOpTransp /*mode*/) const override { return true; }

  void applyImpl(Thyra::EOpTransp mode, const typename System::Vectors& X,
                 const Teuchos::Ptr<typename System::Vectors>& Y, Scalar alpha,
                 Scalar beta) const override {
    auto y = system.gathered(*Y);
    inverse->apply(system.gathered(X), y,
                   Thyra::real_trans(mode) == Thyra::NOTRANS ? Teuchos::NO_TRANS : Teuchos::TRANS,
                   alpha, beta);
    system.scatter(y, *Y);
  }
};

/// One of Bathmos's methods, for Thyra. Its parameter list holds the method's keys.
template <class RowMatrix, class Types = TypesOf<RowMatrix>>
class ThyraPreconditionerFactory final
    : public Thyra::PreconditionerFactoryBase<typename Types::Scalar>,
      public Teuchos::ParameterListAcceptorDefaultBase {
  using System = ThyraSystem<RowMatrix>;
  using Inverse = Teuchos::RCP<typename Types::Preconditioner>;

 public:
  using Scalar = typename Types::Scalar;
  using Source = Thyra::LinearOpSourceBase<Scalar>;
  using Holder = Thyra::PreconditionerBase<Scalar>;

  explicit ThyraPreconditionerFactory(const ParameterTable& table) : table_(table) {}

  bool isCompatible(const Source& source) const override {
    return System::hasEntries(*source.getOp());
  }

  Teuchos::RCP<Holder> createPrec() const override {
    return Teuchos::rcp(new Thyra::DefaultPreconditioner<Scalar>);
  }

  /// A holder that already has a method for this graph keeps it, and only compute() runs again.
  void initializePrec(const Teuchos::RCP<const Source>& source, Holder* holder,
                      Thyra::ESupportSolveUse /*use*/) const override {
    const auto op = source->getOp();
    const System system(*op);
    Inverse M = keptFor(system, *holder);
    const bool isNew = M.is_null();
    if (isNew) M = Factory::create<RowMatrix>(table_.method, system.matrix());
    dynamic_cast<LifeCycle<RowMatrix>&>(*M).replaceMatrix(system.matrix());
    const bool isPlain = !System::inside(*op).is_null();
    if (isNew || isPlain) {
      Teuchos::ParameterList list = keys();
      system.tellFields(list);
      M->setParameters(withOurHints(list, table_.method));
    }
    M->compute();
    using Op = Teuchos::RCP<typename System::Op>;
    const Op wrapped = isPlain
                           ? Op(Thyra::createLinearOp(Teuchos::RCP<typename Types::Operator>(M)))
                           : Op(new OnFields<RowMatrix>(system, M, op));
    dynamic_cast<Thyra::DefaultPreconditioner<Scalar>&>(*holder).initializeUnspecified(wrapped);
  }

  void uninitializePrec(Holder* /*holder*/, Teuchos::RCP<const Source>* source,
                        Thyra::ESupportSolveUse* use) const override {
    if (source != nullptr) *source = Teuchos::null;
    if (use != nullptr) *use = Thyra::SUPPORT_SOLVE_UNSPECIFIED;
  }

  void setParameterList(const Teuchos::RCP<Teuchos::ParameterList>& list) override {
    [[maybe_unused]] const Settings valid(table_, withOurHints(*list, table_.method));
    setMyParamList(list);
  }

  Teuchos::RCP<const Teuchos::ParameterList> getValidParameters() const override {
    return Teuchos::parameterList(Settings(table_).list());
  }

  std::string description() const override { return table_.method; }

  Teuchos::ParameterList keys() const {
    return getMyParamList().is_null() ? Teuchos::ParameterList() : *getMyParamList();
  }

 private:
  static Inverse keptFor(const System& system, const Holder& holder) {
    const auto old = holder.getUnspecifiedPrecOp();
    if (old.is_null()) return Teuchos::null;
    if (const auto* const merged = dynamic_cast<const OnFields<RowMatrix>*>(old.get()))
      return merged->system.hasTheFieldsOf(system) ? merged->inverse : Inverse();
    return Teuchos::rcp_dynamic_cast<LifeCycle<RowMatrix>>(
        Teuchos::rcp_const_cast<typename Types::Operator>(System::inside(*old)));
  }

  const ParameterTable& table_;
};

}  // namespace Bathmos::Details
