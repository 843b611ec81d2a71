#pragma once

#include <Bathmos_ThyraSolver.hpp>
#include <Bathmos_Types.hpp>

#include <Teuchos_AbstractFactoryStd.hpp>

namespace Bathmos {
namespace Details {

template <class RowMatrix,
          class Product = Thyra::PreconditionerFactoryBase<typename RowMatrix::scalar_type>>
class ThyraFactoryMaker final : public Teuchos::AbstractFactory<Product> {
 public:
  explicit ThyraFactoryMaker(const ParameterTable& table) : table_(table) {}
  Teuchos::RCP<Product> create() const override {
    return Teuchos::rcp(new ThyraPreconditionerFactory<RowMatrix>(table_));
  }

 private:
  const ParameterTable& table_;
};

}  // namespace Details

/// Makes "Bathmos" a "Linear Solver Type" of a Stratimikos linear solver builder. It also becomes a
/// "Preconditioner Type", as AUTO and each method do. The keys go into the sublist of that name.
template <class MatrixType = Tpetra::RowMatrix<>, class Builder>
void registerWithStratimikos(Builder& builder) {
  using RowMatrix = typename Details::TypesOf<MatrixType>::RowMatrix;
  using Maker = Details::ThyraFactoryMaker<RowMatrix>;
  builder.setLinearSolveStrategyFactory(
      Teuchos::abstractFactoryStd<
          Thyra::LinearOpWithSolveFactoryBase<typename RowMatrix::scalar_type>,
          Details::ThyraSolverFactory<RowMatrix>>(),
      "Bathmos");
  builder.setPreconditioningStrategyFactory(Teuchos::rcp(new Maker(Details::autoParameters())),
                                            "Bathmos");
  for (const Details::ParameterTable* table : Details::methodTables())
    builder.setPreconditioningStrategyFactory(Teuchos::rcp(new Maker(*table)), table->method);
}

}  // namespace Bathmos
