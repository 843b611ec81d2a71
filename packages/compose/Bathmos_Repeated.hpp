#pragma once

#include <Bathmos_Operator.hpp>
#include <Bathmos_SparseOperator.hpp>

namespace Bathmos::Details {

/// Some steps y = y + M (x - A y), from zero.
template <class Scalar, class Device>
class Repeated final : public Operator<Scalar, Device> {
  using Base = Operator<Scalar, Device>;

 public:
  /// M must outlive it.
  Repeated(const Base& M, SparseOperator<Scalar, Device> A, int steps)
      : M_(M), A_(std::move(A)), steps_(steps) {}

  void apply(typename Base::Input X, typename Base::Output Y, bool transpose) const override {
    M_.apply(X, Y, transpose);
    const auto work = room_(X.numRows, 2);
    for (int j = 0; j < X.numColumns; ++j) {
      for (int step = 1; step < steps_; ++step) {
        A_.multiply(-1, Y[j], work[0], {1, X[j]}, transpose);
        M_.apply(work[0], work[1], transpose);
        VectorKernels<Scalar, Device>::combine({0, X.numRows}, Y[j], {1, Y[j]}, {1, work[1]});
      }
    }
  }

  std::size_t bytes() const override { return A_.bytes() + room_.bytes(); }

 private:
  const Base& M_;
  SparseOperator<Scalar, Device> A_;
  int steps_;
  PanelRoom<Scalar, Device> room_;
};

}  // namespace Bathmos::Details
