#pragma once

#include <Bathmos_Preconditioner.hpp>

#include <memory>

namespace Bathmos {
namespace Details {
template <class Scalar, class Device>
class LobOperator;
struct LobVectors;
}  // namespace Details

/// The inverse of C = D + U V^T, where D holds the diagonal blocks of many small subdomains and
/// U V^T replaces each block between two of them by one of low rank:
///
///     C^{-1} y = D^{-1} (y - U s),   (I + V^T D^{-1} U) s = V^T D^{-1} y.
///
/// After Bramley and Menkov, "Low Rank Off-Diagonal Block Preconditioners for Solving Sparse Linear
/// Systems on Parallel Computers". See docs/lob.md.
template <class MatrixType>
class Lob final : public Details::Preconditioner<MatrixType> {
  using Base = Details::Preconditioner<MatrixType>;

 public:
  explicit Lob(const Teuchos::RCP<const MatrixType>& A = Teuchos::null);
  ~Lob() override;

 private:
  using typename Base::ConstVector;
  using typename Base::Local;
  using typename Base::Vector;
  using Operator = Details::LobOperator<typename Base::scalar_type, typename Base::Device>;

  void checkSettings(const Details::Settings& settings) const override;
  Teuchos::RCP<const typename Base::map_type> chooseRowMap() const override;
  void analyse(const Local& A) override;
  void factor(const Local& A) override;
  void applyToColumn(const ConstVector& x, const Vector& y, bool transpose) const override;
  void report(Details::Summary& summary) const override;
  Details::LobVectors usersVectors() const;

  std::unique_ptr<Operator> operator_;
  mutable bool gathers_ = false;
};

}  // namespace Bathmos
