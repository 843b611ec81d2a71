#pragma once

#include <Bathmos_Woodbury.hpp>

namespace Bathmos::Details {

/// Solves with M - V V^T by one step of Sherman and Morrison for each column (Bai, Li and Lu,
/// section 2.2.2). With M_k = M_{k-1} - v_k v_k^T and u_k = M_{k-1}^{-1} v_k,
///
///     M_k^{-1} = M_{k-1}^{-1} + u_k u_k^T / (1 - v_k^T u_k).
///
/// Vectors are in the slot order of the block solver, which must outlive this.
template <class Scalar, class Device>
class RecursiveUpdate {
 public:
  using Vector = Array<Scalar, Device>;

  /// Collective, as is solve().
  RecursiveUpdate(const Teuchos::RCP<const Comm>& comm, const BlockSolver<Scalar, Device>& M,
                  const Correction& V);

  void solve(const Vector& y, const Vector& x) const;

  bool positiveDefinite() const { return positiveDefinite_; }
  std::size_t bytes() const { return u_.size() * M_.layout().numSlots() * sizeof(Scalar); }

 private:
  Teuchos::RCP<const Comm> comm_;
  const BlockSolver<Scalar, Device>& M_;
  std::vector<Vector> u_;  ///< each divided by the root of its denominator
  bool positiveDefinite_ = true;
  mutable std::vector<double> products_;
};

}  // namespace Bathmos::Details
