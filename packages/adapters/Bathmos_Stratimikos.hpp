#pragma once

#include <Bathmos_Factory.hpp>
#include <Bathmos_LifeCycle.hpp>
#include <Bathmos_Types.hpp>

#include <Teuchos_AbstractFactory.hpp>
#include <Teuchos_ParameterListAcceptorDefaultBase.hpp>
#include <Thyra_DefaultPreconditioner.hpp>
#include <Thyra_LinearOpSourceBase.hpp>
#include <Thyra_PreconditionerFactoryBase.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>

namespace Bathmos {
namespace Details {

/// One of Bathmos's methods, for Thyra. Its parameter list holds the method's keys.
template <class RowMatrix, class Types = TypesOf<RowMatrix>>
class ThyraFactory final : public Thyra::PreconditionerFactoryBase<typename Types::Scalar>,
                           public Teuchos::ParameterListAcceptorDefaultBase {
 public:
  using Scalar = typename Types::Scalar;
  using Source = Thyra::LinearOpSourceBase<Scalar>;
  using Holder = Thyra::PreconditionerBase<Scalar>;

  explicit ThyraFactory(const ParameterTable& table) : table_(table) {}

  bool isCompatible(const Source& source) const override { return !matrixOf(source).is_null(); }

  Teuchos::RCP<Holder> createPrec() const override {
    return Teuchos::rcp(new Thyra::DefaultPreconditioner<Scalar>);
  }

  /// A holder that already has a method for this graph keeps it, and only compute() runs again.
  void initializePrec(const Teuchos::RCP<const Source>& source, Holder* holder,
                      Thyra::ESupportSolveUse /*use*/) const override {
    const auto A = matrixOf(*source);
    if (A.is_null())
      throw InputError(table_.method +
                       ": the operator is not a Tpetra::RowMatrix of the registered types");
    Teuchos::RCP<typename Types::Preconditioner> M;
    if (const auto old = Teuchos::rcp_dynamic_cast<Wrapper>(holder->getNonconstUnspecifiedPrecOp());
        !old.is_null())
      M = Teuchos::rcp_dynamic_cast<typename Types::Preconditioner>(old->getTpetraOperator());
    if (M.is_null()) M = Factory::create<RowMatrix>(table_.method, A);
    dynamic_cast<LifeCycle<RowMatrix>&>(*M).replaceMatrix(A);
    M->setParameters(getMyParamList().is_null() ? Teuchos::ParameterList()
                                                : withOurHints(*getMyParamList()));
    M->compute();
    dynamic_cast<Thyra::DefaultPreconditioner<Scalar>&>(*holder).initializeUnspecified(
        Thyra::createLinearOp(Teuchos::RCP<typename Types::Operator>(M)));
  }

  void uninitializePrec(Holder* /*holder*/, Teuchos::RCP<const Source>* source,
                        Thyra::ESupportSolveUse* use) const override {
    if (source != nullptr) *source = Teuchos::null;
    if (use != nullptr) *use = Thyra::SUPPORT_SOLVE_UNSPECIFIED;
  }

  void setParameterList(const Teuchos::RCP<Teuchos::ParameterList>& list) override {
    [[maybe_unused]] const Settings valid(table_, withOurHints(*list));
    setMyParamList(list);
  }

  Teuchos::RCP<const Teuchos::ParameterList> getValidParameters() const override {
    return Teuchos::parameterList(Settings(table_).list());
  }

  std::string description() const override { return table_.method; }

 private:
  using Wrapper = Thyra::TpetraLinearOp<Scalar, typename Types::LocalOrdinal,
                                        typename Types::GlobalOrdinal, typename Types::Node>;

  static Teuchos::RCP<const RowMatrix> matrixOf(const Source& source) {
    const auto wrapper = Teuchos::rcp_dynamic_cast<const Wrapper>(source.getOp());
    if (wrapper.is_null()) return Teuchos::null;
    return Teuchos::rcp_dynamic_cast<const RowMatrix>(wrapper->getConstTpetraOperator());
  }

  /// What a list holds for MueLu, at its top or as "user data", goes under our keys.
  Teuchos::ParameterList withOurHints(Teuchos::ParameterList list) const {
    if (list.isSublist("user data"))
      list.setParameters(Teuchos::ParameterList(list.sublist("user data")));
    list.remove("user data", false);
    for (const auto& [theirs, ours] : {std::pair("Coordinates", "coordinates"),
                                       {"Nullspace", "near null space"},
                                       {"number of equations", "block size"}}) {
      if (list.isParameter(theirs) && table_.takes(ours))
        list.setEntry(ours, list.getEntry(theirs));
      list.remove(theirs, false);
    }
    return list;
  }

  const ParameterTable& table_;
};

template <class RowMatrix,
          class Product = Thyra::PreconditionerFactoryBase<typename RowMatrix::scalar_type>>
class ThyraFactoryMaker final : public Teuchos::AbstractFactory<Product> {
 public:
  explicit ThyraFactoryMaker(const ParameterTable& table) : table_(table) {}
  Teuchos::RCP<Product> create() const override {
    return Teuchos::rcp(new ThyraFactory<RowMatrix>(table_));
  }

 private:
  const ParameterTable& table_;
};

}  // namespace Details

/// Makes each of Bathmos's methods a "Preconditioner Type" of a Stratimikos linear solver builder.
/// Its keys go into the sublist of its name under "Preconditioner Types".
template <class MatrixType = Tpetra::RowMatrix<>, class Builder>
void registerWithStratimikos(Builder& builder) {
  using RowMatrix = typename Details::TypesOf<MatrixType>::RowMatrix;
  for (const Details::ParameterTable* table : Details::methodTables())
    builder.setPreconditioningStrategyFactory(
        Teuchos::rcp(new Details::ThyraFactoryMaker<RowMatrix>(*table)), table->method);
}

}  // namespace Bathmos
