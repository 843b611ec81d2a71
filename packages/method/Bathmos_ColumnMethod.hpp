#pragma once

#include <Bathmos_Method.hpp>
#include <Bathmos_Permutation.hpp>

namespace Bathmos::Details {

/// A method that may want the rows on other ranks.
template <class Scalar, class Device>
class PlacedMethod : public Method<Scalar, Device> {
  using Base = Method<Scalar, Device>;

 public:
  using typename Base::Matrix;
  using Vector = Array<Scalar, Device>;
  using ConstVector = Array<const Scalar, Device>;

  void factor(const Matrix& A) final {
    if (!analysed_) placeRows(A);
    std::optional<Matrix> moved;
    if (move_) {
      moved.emplace(move_->ofRowsAndColumns(A), A.hints.withColumns([&](const double* column) {
        return move_->template moved<double>([&](int row) { return column[row]; });
      }),
                    A.needs);
      if (A.profile.symmetric()) moved->profile.declareSymmetric();
      if (!analysed_ && worksOnNodes()) {
        NodeLabels nodes = A.coupledNodes();
        moveLabels(*move_, nodes);
        moved->profile.declareCoupledNodes(std::move(nodes));
      }
    }
    if (!analysed_) analyse(moved ? *moved : A);
    analysed_ = true;
    factorInPlace(moved ? *moved : A);
  }

  void apply(typename Base::Input X, typename Base::Output Y, bool transpose) const final {
    if (!move_) return applyInPlace(X, Y, transpose);
    const auto in = in_(move_->numAfter(), X.numColumns);
    const auto out = out_(move_->numAfter(), X.numColumns);
    for (int j = 0; j < X.numColumns; ++j) vectors_->apply(X[j], in[j], false);
    applyInPlace(in, out, transpose);
    for (int j = 0; j < X.numColumns; ++j) vectors_->apply(out[j], Y[j], true);
  }

 protected:
  using Base::Base;

  /// Where the method wants the rows, if not where they are. The functions below see them there.
  virtual std::optional<Permutation> placement(const Matrix& /*A*/) { return std::nullopt; }
  /// Then the analysis sees the coupled nodes of the given matrix, wherever the rows have gone.
  virtual bool worksOnNodes() const { return false; }

  virtual void analyse(const Matrix& A) = 0;
  virtual void factorInPlace(const Matrix& A) = 0;
  virtual void applyInPlace(typename Base::Input X, typename Base::Output Y,
                            bool transpose) const = 0;
  virtual void reportInPlace(Summary& summary) const = 0;

 private:
  void placeRows(const Matrix& A) {
    move_ = placement(A);
    if (move_) vectors_.emplace(*move_);
  }

  void report(Summary& summary) const final {
    reportInPlace(summary);
    if (move_) summary.localBytes += vectors_->bytes() + in_.bytes() + out_.bytes();
  }

  bool analysed_ = false;
  std::optional<Permutation> move_;
  std::optional<Permutation::OfVectors<Scalar, Device>> vectors_;
  PanelRoom<Scalar, Device> in_;
  PanelRoom<Scalar, Device> out_;
};

/// The same for a method that takes the columns of a panel one by one.
template <class Scalar, class Device>
class ColumnMethod : public PlacedMethod<Scalar, Device> {
 protected:
  using PlacedMethod<Scalar, Device>::PlacedMethod;

  virtual void applyToColumn(const Array<const Scalar, Device>& x, const Array<Scalar, Device>& y,
                             bool transpose) const = 0;

 private:
  void applyInPlace(Panel<const Scalar, Device> X, Panel<Scalar, Device> Y,
                    bool transpose) const final {
    for (int j = 0; j < X.numColumns; ++j) applyToColumn(X[j], Y[j], transpose);
  }
};

}  // namespace Bathmos::Details
