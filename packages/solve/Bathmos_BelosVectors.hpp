#pragma once

#include <Bathmos_Collectives.hpp>
#include <Bathmos_FreshVectors.hpp>
#include <Bathmos_TpetraTypes.hpp>
#include <Bathmos_VectorKernels.hpp>

#include <BelosStubTsqrAdapter.hpp>
#include <BelosTpetraAdapter.hpp>
#include <Tpetra_Vector.hpp>

namespace Bathmos::Details {

/// A Tpetra::MultiVector whose arithmetic Belos leaves to our kernels. Tpetra's inner products are
/// not vectorised, and it multiplies by Belos's small matrices, diagonal or not, as by dense ones.
template <class MultiVector>
struct BelosVectors : MultiVector {
  explicit BelosVectors(const MultiVector& viewed) : MultiVector(viewed) {}
};

}  // namespace Bathmos::Details

namespace Belos {

template <class Scalar, class Plain>
class MultiVecTraits<Scalar, Bathmos::Details::BelosVectors<Plain>>
    : public MultiVecTraits<Scalar, Plain> {
  using Base = MultiVecTraits<Scalar, Plain>;
  using Vectors = Bathmos::Details::BelosVectors<Plain>;
  using Kernels =
      Bathmos::Details::VectorKernels<Scalar, typename Bathmos::Details::TypesOf<Plain>::Device>;
  using Small = Teuchos::SerialDenseMatrix<int, Scalar>;

 public:
  using tsqr_adaptor_type = details::StubTsqrAdapter<Vectors>;

  static Teuchos::RCP<Vectors> Clone(const Vectors& X, int count) {
    return Teuchos::rcp(new Vectors(Bathmos::Details::vectorsLike<Plain>(X, count)));
  }

  /// From Trilinos 16.1 on, Belos's own may return a view.
  template <class... Index>
  static Teuchos::RCP<Vectors> CloneCopy(const Vectors& X, const Index&... index) {
    if constexpr (sizeof...(index) == 0) {
      return Teuchos::rcp(new Vectors(Bathmos::Details::copyOf<Plain>(X)));
    } else {
      return CloneCopy(*CloneView(X, index...));
    }
  }
  template <class Index>
  static Teuchos::RCP<Vectors> CloneViewNonConst(Vectors& X, const Index& index) {
    return ours(Base::CloneViewNonConst(X, index));
  }
  template <class Index>
  static Teuchos::RCP<const Vectors> CloneView(const Vectors& X, const Index& index) {
    return ours(Base::CloneView(X, index));
  }

  /// Y = alpha X C + beta Y
  static void MvTimesMatAddMv(Scalar alpha, const Vectors& X, const Small& C, Scalar beta,
                              Vectors& Y) {
    for (int j = 0; j < Base::GetNumberVecs(Y); ++j) {
      const auto y = output(Y, j);
      typename Kernels::Term sum{beta, y};
      typename Kernels::Term waiting;
      const auto add = [&](typename Kernels::Term term) {
        Kernels::combine(rowsOf(Y), y, std::exchange(sum, {1, y}), std::exchange(waiting, {}),
                         term);
      };
      for (int k = 0; k < Base::GetNumberVecs(X); ++k) {
        if (C(k, j) == 0) continue;
        const typename Kernels::Term term{alpha * C(k, j), input(X, k)};
        if (waiting.weight != 0) {
          add(term);
        } else {
          waiting = term;
        }
      }
      if (waiting.weight != 0 || sum.weight != 1) add({});
    }
  }

  static void MvAddMv(Scalar alpha, const Vectors& A, Scalar beta, const Vectors& B, Vectors& Y) {
    for (int j = 0; j < Base::GetNumberVecs(Y); ++j)
      Kernels::combine(rowsOf(Y), output(Y, j), {alpha, input(A, j)}, {beta, input(B, j)});
  }

  /// C = alpha A^T B
  static void MvTransMv(Scalar alpha, const Vectors& A, const Vectors& B, Small& C) {
    const int height = Base::GetNumberVecs(A);
    const auto sums = products(A, height * Base::GetNumberVecs(B), [&](int k) {
      return std::pair(input(A, k % height), input(B, k / height));
    });
    for (int k = 0; k < Bathmos::Details::sizeOf(sums); ++k)
      C(k % height, k / height) = static_cast<Scalar>(alpha * sums[k]);
  }

  static void MvDot(const Vectors& A, const Vectors& B, std::vector<Scalar>& dots) {
    const auto sums = products(A, Base::GetNumberVecs(A),
                               [&](int k) { return std::pair(input(A, k), input(B, k)); });
    std::copy(sums.begin(), sums.end(), dots.begin());
  }

  static void MvNorm(const Vectors& X, std::vector<Scalar>& norms, NormType type = TwoNorm) {
    if (type != TwoNorm) return Base::MvNorm(X, norms, type);
    MvDot(X, X, norms);
    for (int j = 0; j < Base::GetNumberVecs(X); ++j) norms[j] = std::sqrt(norms[j]);
  }

 private:
  static Teuchos::RCP<Vectors> ours(const Teuchos::RCP<const Plain>& X) {
    return Teuchos::rcp(new Vectors(*X));
  }
  static Bathmos::Details::Range rowsOf(const Plain& X) {
    return {0, static_cast<int>(X.getLocalLength())};
  }
  static auto input(const Plain& X, int j) {
    return Bathmos::Details::columnOf(X, j, Tpetra::Access::ReadOnly);
  }
  static auto output(Plain& X, int j) {
    return Bathmos::Details::columnOf(X, j, Tpetra::Access::ReadWrite);
  }

  template <class PairAt>
  static std::vector<double> products(const Plain& like, int count, const PairAt& pairAt) {
    std::vector<double> sums(count);
    for (int k = 0; k < count; ++k) {
      const auto [a, b] = pairAt(k);
      sums[k] = Kernels::dot(rowsOf(like), a, b);
    }
    Bathmos::Details::sumOverRanks(*like.getMap()->getComm(), sums);
    return sums;
  }
};

template <class Scalar, class Plain, class Operator>
class OperatorTraits<Scalar, Bathmos::Details::BelosVectors<Plain>, Operator>
    : public OperatorTraits<Scalar, Plain, Operator> {};

}  // namespace Belos
