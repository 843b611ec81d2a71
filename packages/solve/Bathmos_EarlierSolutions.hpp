#pragma once

#include <Bathmos_BelosVectors.hpp>

#include <deque>
#include <optional>

namespace Bathmos::Details {

/// The last few solutions, and the best guess that they give for the next (Fischer, 1998).
template <class MatrixType>
class EarlierSolutions {
 public:
  using Scalar = typename MatrixType::scalar_type;
  using MultiVector = typename TypesOf<MatrixType>::MultiVector;

  /// Unless it is told how many, it keeps a few from the first solve on that has a guess, as a
  /// time step has.
  explicit EarlierSolutions(std::optional<int> most) : most_(most) {}

  void add(const MultiVector& x) {
    for (std::size_t j = 0; j < x.getNumVectors() && most_.value_or(0) > 0; ++j) {
      if (sizeOf(kept_) == most_) kept_.pop_back();
      kept_.push_front(copyOf<MultiVector>(*x.getVector(j)));
    }
  }

  /// Adds to x the combination of them that leaves the least residual. Collective.
  void improve(const typename TypesOf<MatrixType>::Operator& A, MultiVector& x,
               const MultiVector& b) {
    constexpr double dependent = 1e-12;
    constexpr int few = 4;
    if (!most_ && x.getVector(0)->normInf() > 0) most_ = few;
    if (!kept_.empty() && !kept_[0].getMap()->isSameAs(*x.getMap())) kept_.clear();
    if (kept_.empty()) return;
    Vectors r(vectorsLike(b, b.getNumVectors()));
    Vectors solution(x);
    A.apply(x, r);
    r.update(1, b, -1);
    std::vector<std::pair<Vectors, Vectors>> basis;  // each v, with an orthonormal A v
    for (const MultiVector& earlier : kept_) {
      Vectors v(copyOf(earlier));
      Vectors image(vectorsLike(earlier, 1));
      A.apply(v, image);
      const double before = normOf(image);
      for (const auto& [other, itsImage] : basis) project(other, itsImage, v, image, -1);
      const double after = normOf(image);
      if (!(after > dependent * before && std::isfinite(1 / after))) continue;
      v.scale(1 / after);
      image.scale(1 / after);
      project(v, image, solution, r, 1);
      basis.emplace_back(v, image);
    }
  }

 private:
  using Vectors = BelosVectors<MultiVector>;
  using Traits = Belos::MultiVecTraits<Scalar, Vectors>;

  static double normOf(const Vectors& v) {
    std::vector<Scalar> norm(1);
    Traits::MvNorm(v, norm);
    return norm[0];
  }

  /// Takes `image` out of R, and adds as much of v to X, times a sign.
  static void project(const Vectors& v, const Vectors& image, Vectors& X, Vectors& R, Scalar sign) {
    Teuchos::SerialDenseMatrix<int, Scalar> shares(1, Traits::GetNumberVecs(R));
    Traits::MvTransMv(1, image, R, shares);
    Traits::MvTimesMatAddMv(-1, image, shares, 1, R);
    Traits::MvTimesMatAddMv(sign, v, shares, 1, X);
  }

  std::optional<int> most_;
  std::deque<MultiVector> kept_;
};

}  // namespace Bathmos::Details
