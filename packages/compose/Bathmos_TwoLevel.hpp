#pragma once

#include <Bathmos_Transfer.hpp>

namespace Bathmos::Details {

/// A smoother S and a coarse correction C = P M R. They are added, or with a matrix A taken in
/// turn:
///
///     C + S    or    C + S (I - A C).
template <class Scalar, class Device>
class TwoLevel final : public Operator<Scalar, Device> {
  using Base = Operator<Scalar, Device>;

 public:
  /// S and M must outlive it.
  TwoLevel(const Base& S, Transfer<Scalar, Device> transfer, const Base& M,
           std::optional<SparseOperator<Scalar, Device>> A = std::nullopt)
      : S_(S), transfer_(std::move(transfer)), M_(M), A_(std::move(A)) {}

  void apply(typename Base::Input X, typename Base::Output Y, bool transpose) const override {
    const bool smoothsFirst = !A_ || transpose;
    if (smoothsFirst) S_.apply(X, Y, transpose);
    const auto work = room_(A_ ? X.numRows : 0, 2);
    for (int j = 0; j < X.numColumns; ++j) {
      if (!smoothsFirst) transfer_.correct(M_, X[j], Y[j], {}, false);
      if (A_) A_->multiply(-1, Y[j], work[0], {1, X[j]}, transpose);
      if (smoothsFirst) {
        transfer_.correct(M_, A_ ? typename Base::Input(work)[0] : X[j], Y[j], {1, Y[j]},
                          transpose);
      } else {
        S_.apply(work[0], work[1], false);
        VectorKernels<Scalar, Device>::combine({0, X.numRows}, Y[j], {1, Y[j]}, {1, work[1]});
      }
    }
  }

  std::size_t bytes() const override {
    return transfer_.bytes() + (A_ ? A_->bytes() : 0) + room_.bytes();
  }

 private:
  const Base& S_;
  Transfer<Scalar, Device> transfer_;
  const Base& M_;
  std::optional<SparseOperator<Scalar, Device>> A_;
  PanelRoom<Scalar, Device> room_;
};

}  // namespace Bathmos::Details
