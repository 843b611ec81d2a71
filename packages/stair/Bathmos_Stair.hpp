#pragma once

#include <Bathmos_Preconditioner.hpp>

#include <memory>

namespace Bathmos {

/// Polynomial preconditioners from a stair splitting A = S - P,
///
///     M = (I + T + ... + h T^{m-1}) G,   G = S^{-1},   T = I - G A,
///
/// after Gu, Huang and Li, "Some Preconditioners for Block Pentadiagonal Linear Systems Based on
/// New Approximate Factorization Methods". S keeps the diagonal blocks of A and its couplings to
/// blocks of earlier phases, so all the blocks of a phase are solved at once. See docs/stair.md.
template <class MatrixType>
class Stair final : public Details::Preconditioner<MatrixType> {
  using Base = Details::Preconditioner<MatrixType>;

 public:
  explicit Stair(const Teuchos::RCP<const MatrixType>& A = Teuchos::null);
  ~Stair() override;

 private:
  using typename Base::ConstVector;
  using typename Base::Local;
  using typename Base::Vector;
  struct State;

  void checkSettings(const Details::Settings& settings) const override;
  Teuchos::RCP<const typename Base::map_type> chooseRowMap() const override;
  void analyse(const Local& A) override;
  void factor(const Local& A) override;
  void applyToColumn(const ConstVector& x, const Vector& y, bool transpose) const override;
  void report(Details::Summary& summary) const override;

  std::unique_ptr<State> state_;
};

}  // namespace Bathmos
