#pragma once

#include <Bathmos_Preconditioner.hpp>

#include <memory>

namespace Bathmos {

/// An incomplete factorisation P A Q = U D L, found by backward biconjugation together with
/// W = U^{-1} and Z = L^{-1}. For i = n down to 1, with sums over j > i:
///
///     U_ij = e_i^T A z_j / d_j,   w_i = e_i^T - sum U_ij w_j,   d_i = w_i A e_i,
///     L_ji = w_j A e_i / d_j,     z_i = e_i - sum L_ji z_j.
///
/// After Rafiei and Rezaei Fazeli, "Complete pivoting strategy to compute the IULBF
/// preconditioner", Algorithm 1. The pivoting is Bathmos's own. See docs/iulbf.md.
template <class MatrixType>
class Iulbf final : public Details::Preconditioner<MatrixType> {
  using Base = Details::Preconditioner<MatrixType>;

 public:
  explicit Iulbf(const Teuchos::RCP<const MatrixType>& A = Teuchos::null);
  ~Iulbf() override;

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
