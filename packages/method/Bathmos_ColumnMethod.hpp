#pragma once

#include <Bathmos_Method.hpp>
#include <Bathmos_Permutation.hpp>

namespace Bathmos::Details {

/// A method that takes the columns of a panel one by one, and may want the rows on other ranks.
template <class Scalar, class Device>
class ColumnMethod : public Method<Scalar, Device> {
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
      }));
      if (A.profile.symmetric()) moved->profile.declareSymmetric();
    }
    if (!analysed_) analyse(moved ? *moved : A);
    analysed_ = true;
    factorInPlace(moved ? *moved : A);
  }

  void apply(typename Base::Input X, typename Base::Output Y, bool transpose) const final {
    for (int j = 0; j < X.numColumns; ++j) {
      if (!move_) {
        applyToColumn(X[j], Y[j], transpose);
        continue;
      }
      vectors_->apply(X[j], in_, false);
      applyToColumn(in_, out_, transpose);
      vectors_->apply(out_, Y[j], true);
    }
  }

 protected:
  using Base::Base;

  /// Where the method wants the rows, if not where they are. The functions below see them there.
  virtual std::optional<Permutation> placement(const Matrix& /*A*/) { return std::nullopt; }

  virtual void analyse(const Matrix& A) = 0;
  virtual void factorInPlace(const Matrix& A) = 0;
  virtual void applyToColumn(const ConstVector& x, const Vector& y, bool transpose) const = 0;
  virtual void reportInPlace(Summary& summary) const = 0;

 private:
  void placeRows(const Matrix& A) {
    move_ = placement(A);
    if (!move_) return;
    vectors_.emplace(*move_);
    in_ = allocate<Scalar, Device>("Bathmos::moved input", move_->numAfter());
    out_ = allocate<Scalar, Device>("Bathmos::moved output", move_->numAfter());
  }

  void report(Summary& summary) const final {
    reportInPlace(summary);
    if (move_) summary.localBytes += vectors_->bytes() + bytesOf(in_, out_);
  }

  bool analysed_ = false;
  std::optional<Permutation> move_;
  std::optional<Permutation::OfVectors<Scalar, Device>> vectors_;
  Vector in_;
  Vector out_;
};

}  // namespace Bathmos::Details
