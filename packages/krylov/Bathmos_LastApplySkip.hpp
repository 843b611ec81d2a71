#pragma once

#include <Bathmos_TpetraTypes.hpp>

#include <algorithm>
#include <cmath>

namespace Bathmos::Details {

/// The preconditioner of CG, which Belos applies to each residual before it tests that residual.
/// One that will pass the test gets zero instead, which spares an apply in each solve.
template <class MatrixType, class Types = TypesOf<MatrixType>>
class LastApplySkip final : public Types::Operator {
 public:
  using Scalar = typename Types::Scalar;
  using MultiVector = typename Types::MultiVector;
  using Map = Teuchos::RCP<const typename Types::Map>;

  /// The tolerance is relative to the first residual.
  LastApplySkip(const typename Types::Operator& M, double tolerance)
      : M_(M), tolerance_(tolerance) {}

  Map getDomainMap() const override { return M_.getDomainMap(); }
  Map getRangeMap() const override { return M_.getRangeMap(); }

  void apply(const MultiVector& X, MultiVector& Y, Teuchos::ETransp mode, Scalar alpha,
             Scalar beta) const override {
    if (iteration_++ == nextLook_ && passes(X)) {
      Y.putScalar(0);
    } else {
      M_.apply(X, Y, mode, alpha, beta);
    }
  }

 private:
  /// A norm costs a pass and a reduction, so the next is taken after half the iterations that seem
  /// to be left.
  bool passes(const MultiVector& residual) const {
    constexpr double clearly = 0.999;
    Scalar norm = 0;
    residual.norm2(Teuchos::arrayView(&norm, 1));
    if (nextLook_ == 0) first_ = norm;
    const double fall = norm / first_;
    const double done = nextLook_;
    const double left =
        fall > 0 && fall < 1 ? done * (std::log(tolerance_) / std::log(fall) - 1) : done;
    nextLook_ += static_cast<long long>(1 + std::clamp(left, 0.0, done) / 2);
    return fall < clearly * tolerance_;
  }

  const typename Types::Operator& M_;
  double tolerance_;
  mutable double first_ = 0;
  mutable long long iteration_ = 0;
  mutable long long nextLook_ = 0;
};

}  // namespace Bathmos::Details
