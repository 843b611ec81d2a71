#pragma once

#include <Bathmos_FunctionOperator.hpp>
#include <Bathmos_VectorKernels.hpp>
#include <optional>

namespace Bathmos::Details {

/// The system A d = r as (W A G) y = W r, with d = G y and the preconditioner G^{-1} M W^{-1}. A
/// solver then measures W r. With G = W S^{-1} it is symmetric if S A and M S^{-1} are.
template <class MatrixType, class Types = TypesOf<MatrixType>>
class Rescaled {
 public:
  using Operator = Teuchos::RCP<const typename Types::Operator>;
  using MultiVector = typename Types::MultiVector;

  /// A weight of zero stands for a row that does not count. Without G it is the identity.
  Rescaled(const std::vector<double>& W, std::optional<std::vector<double>> G)
      : W_(diagonal(W, false)), inverseW_(diagonal(W, true)), units_(std::move(G)) {
    if (!units_) return;
    G_ = diagonal(*units_, false);
    inverseG_ = diagonal(*units_, true);
  }

  /// G on the host, or null.
  const std::vector<double>* units() const { return units_ ? &*units_ : nullptr; }

  Operator matrix(const Operator& A) const { return between(W_, A, G_, A->getDomainMap()); }

  /// M may be null.
  Operator preconditioner(const Operator& M, const Operator& A) const {
    return between(inverseG_, M, inverseW_, A->getDomainMap());
  }

  void toRightHandSide(MultiVector& r) const { scale(W_, r, r); }
  void toCorrection(MultiVector& y) const { scale(G_, y, y); }

 private:
  using Scalar = typename Types::Scalar;
  using Diagonal = std::optional<Array<const Scalar, typename Types::Device>>;

  static Diagonal diagonal(std::vector<double> entries, bool inverse) {
    for (double& entry : entries) entry = inverse && entry != 0 ? 1 / entry : entry;
    return toDeviceAs<Scalar, typename Types::Device>("Bathmos::weights", entries);
  }

  static void scale(const Diagonal& D, const MultiVector& x, MultiVector& y) {
    if (!D) return;
    for (std::size_t j = 0; j < x.getNumVectors(); ++j) {
      const auto out = columnOf(y, j, Tpetra::Access::ReadWrite);
      VectorKernels<Scalar, typename Types::Device>::scale(
          *D, columnOf(x, j, Tpetra::Access::ReadOnly), out);
    }
  }

  static Operator between(const Diagonal& left, const Operator& B, const Diagonal& right,
                          const Teuchos::RCP<const typename Types::Map>& map) {
    const auto scaled = Teuchos::rcp(new MultiVector(map, 1, false));
    return Teuchos::rcp(new FunctionOperator<MatrixType>(
        map, [=](const MultiVector& x, MultiVector& y, Teuchos::ETransp mode) {
          const Diagonal& first = mode == Teuchos::NO_TRANS ? right : left;
          if (scaled->getNumVectors() != x.getNumVectors())
            *scaled = MultiVector(map, x.getNumVectors(), false);
          scale(first, x, *scaled);
          applyOrCopy(B, first ? *scaled : x, y, mode);
          scale(mode == Teuchos::NO_TRANS ? left : right, y, y);
        }));
  }

  Diagonal W_;
  Diagonal inverseW_;
  std::optional<std::vector<double>> units_;
  Diagonal G_;
  Diagonal inverseG_;
};

}  // namespace Bathmos::Details
