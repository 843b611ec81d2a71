#pragma once

#include <Bathmos_TpetraTypes.hpp>

#include <functional>

namespace Bathmos::Details {

/// A square Tpetra::Operator from a function y = op(A) x.
template <class MatrixType, class Types = TypesOf<MatrixType>>
class FunctionOperator final : public Types::Operator {
 public:
  using Scalar = typename Types::Scalar;
  using MultiVector = typename Types::MultiVector;
  using Map = Teuchos::RCP<const typename Types::Map>;
  using Function = std::function<void(const MultiVector& x, MultiVector& y, Teuchos::ETransp)>;

  FunctionOperator(const Map& map, Function function) : map_(map), function_(std::move(function)) {}

  Map getDomainMap() const override { return map_; }
  Map getRangeMap() const override { return map_; }
  bool hasTransposeApply() const override { return true; }

  void apply(const MultiVector& X, MultiVector& Y, Teuchos::ETransp mode, Scalar alpha,
             Scalar beta) const override {
    if (alpha == Scalar(1) && beta == Scalar(0)) return function_(X, Y, mode);
    MultiVector product(map_, X.getNumVectors());
    function_(X, product, mode);
    Y.update(alpha, product, beta);
  }

 private:
  Map map_;
  Function function_;
};

/// y = op(M) x, where a null M is the identity.
template <class Operator, class MultiVector>
void applyOrCopy(const Teuchos::RCP<const Operator>& M, const MultiVector& x, MultiVector& y,
                 Teuchos::ETransp mode = Teuchos::NO_TRANS) {
  if (M.is_null()) {
    y.assign(x);
  } else {
    M->apply(x, y, mode);
  }
}

}  // namespace Bathmos::Details
