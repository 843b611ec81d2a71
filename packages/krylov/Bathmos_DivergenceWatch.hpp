#pragma once

#include <Bathmos_Stop.hpp>
#include <Bathmos_TpetraTypes.hpp>

#include <algorithm>
#include <limits>

namespace Bathmos::Details {

/// The preconditioner of a fixed-point iteration, which is given every residual in turn. It
/// interrupts once they grow beyond what a passing hump explains. Belos would go on until they
/// overflow.
template <class MatrixType, class Types = TypesOf<MatrixType>>
class DivergenceWatch final : public Types::Operator {
 public:
  using Scalar = typename Types::Scalar;
  using MultiVector = typename Types::MultiVector;
  using Map = Teuchos::RCP<const typename Types::Map>;

  /// A null M stands for the identity.
  DivergenceWatch(const Teuchos::RCP<const typename Types::Operator>& M, const Map& map)
      : M_(M), map_(map) {}

  Map getDomainMap() const override { return map_; }
  Map getRangeMap() const override { return map_; }

  void apply(const MultiVector& X, MultiVector& Y, Teuchos::ETransp mode, Scalar alpha,
             Scalar beta) const override {
    Scalar norm = 0;
    X.norm2(Teuchos::arrayView(&norm, 1));
    watch(norm);
    if (M_.is_null()) {
      Y.update(alpha, X, beta);
    } else {
      M_->apply(X, Y, mode, alpha, beta);
    }
  }

 private:
  void watch(double norm) const {
    constexpr double hopeless = 1e6;
    constexpr double clearRise = 100;
    constexpr int longRise = 50;
    rises_ = norm > last_ ? rises_ + 1 : 0;
    last_ = norm;
    least_ = std::min(least_, norm);
    if (norm > (rises_ < longRise ? hopeless : clearRise) * least_)
      throw Interruption(Stop::breakdown,
                         "FIXED POINT diverged: its residual keeps growing; lower the relaxation, "
                         "or use a Krylov solver");
  }

  Teuchos::RCP<const typename Types::Operator> M_;
  Map map_;
  mutable double least_ = std::numeric_limits<double>::infinity();
  mutable double last_ = std::numeric_limits<double>::infinity();
  mutable int rises_ = 0;
};

}  // namespace Bathmos::Details
