#pragma once

#include <Bathmos_Collectives.hpp>
#include <Bathmos_Stop.hpp>
#include <Bathmos_Text.hpp>
#include <Bathmos_TimeLimit.hpp>
#include <Bathmos_TpetraTypes.hpp>

#include <Tpetra_Vector.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

namespace Bathmos::Details {

/// The residual of an iteration must fall to a quarter within `checks` checks, which are
/// `products` products with the matrix apart.
struct Patience {
  int products;
  int checks;
};

/// The matrix of an iteration on A x = b from zero. It interrupts when the TimeLimit has passed,
/// or when the true residual of the solver's x exhausts the patience, if that is given.
template <class MatrixType, class Types = TypesOf<MatrixType>>
class StagnationWatch final : public Types::Operator {
 public:
  using Scalar = typename Types::Scalar;
  using MultiVector = typename Types::MultiVector;
  using Map = Teuchos::RCP<const typename Types::Map>;

  StagnationWatch(const typename Types::Operator& A, const MultiVector& x, const MultiVector& b,
                  std::optional<Patience> patience)
      : A_(A), x_(x), b_(b), patience_(patience) {}

  Map getDomainMap() const override { return A_.getDomainMap(); }
  Map getRangeMap() const override { return A_.getRangeMap(); }
  bool hasTransposeApply() const override { return A_.hasTransposeApply(); }

  void apply(const MultiVector& X, MultiVector& Y, Teuchos::ETransp mode, Scalar alpha,
             Scalar beta) const override {
    if (TimeLimit::isSet() && onAnyRank(*b_.getMap()->getComm(), TimeLimit::hasPassed()))
      throw Interruption(Stop::timeLimit, TimeLimit::message());
    if (patience_ && ++products_ % patience_->products == 0) check();
    A_.apply(X, Y, mode, alpha, beta);
  }

 private:
  void check() const {
    MultiVector r(b_, Teuchos::Copy);
    A_.apply(x_, r, Teuchos::NO_TRANS, -1, 1);
    const double residual = r.getVector(0)->norm2() / b_.getVector(0)->norm2();
    least_.push_back(std::min(least_.back(), residual));
    const int before = static_cast<int>(least_.size()) - 1 - patience_->checks;
    if (before >= 0 && least_.back() > least_[before] / 4)
      throw Interruption(Stop::stagnation, "the residual stagnated");
  }

  const typename Types::Operator& A_;
  const MultiVector& x_;
  const MultiVector& b_;
  std::optional<Patience> patience_;
  mutable int products_ = 0;
  mutable std::vector<double> least_{1};
};

}  // namespace Bathmos::Details
