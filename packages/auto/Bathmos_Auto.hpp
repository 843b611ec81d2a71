#pragma once

#include <Bathmos_Choice.hpp>
#include <Bathmos_LifeCycle.hpp>

namespace Bathmos::Details {

/// The type AUTO. The choice depends on the values, so the first compute() makes it. Later ones
/// keep it for as long as its set-up succeeds.
template <class MatrixType>
class Auto final : public LifeCycle<MatrixType> {
  using Base = LifeCycle<MatrixType>;

 public:
  using typename Base::multivector_type;
  using typename Base::scalar_type;

  explicit Auto(const Teuchos::RCP<const MatrixType>& A = Teuchos::null)
      : Base(autoParameters(), A) {}

 private:
  void checkSettings(const Settings& settings) const override;
  void takeGraph() override { method_.reset(); }
  void takeValues(bool justInitialized) override;
  void multiply(const multivector_type& X, multivector_type& Y, Teuchos::ETransp mode,
                scalar_type alpha, scalar_type beta) const override {
    method_->apply(X, Y, mode, alpha, beta);
  }
  void summarise(Summary& summary) const override;

  Choice look();
  void setUp(const Choice& choice);

  Teuchos::RCP<Base> method_;
  Choice choice_{};
  double lookingSeconds_ = 0;
};

/// The method that has this table, which is not AUTO's.
template <class MatrixType>
Teuchos::RCP<LifeCycle<MatrixType>> createMethod(const ParameterTable& table,
                                                 const Teuchos::RCP<const MatrixType>& A);

}  // namespace Bathmos::Details
