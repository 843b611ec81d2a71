#pragma once

#include <Bathmos_Frame.hpp>
#include <Bathmos_MatrixProfile.hpp>

namespace Bathmos::Details {

/// The relative error that follows from what a residual leaves unbalanced in the clusters.
struct Imbalance {
  double error = 0;
  double beyondRounding = 0;
  bool mayFold = false;  ///< the matrix is a solid with stiff parts
};

/// Measures errors against a solution x of one matrix. Vectors are on the host, and everything is
/// collective.
template <class Scalar>
class ErrorGauge {
 public:
  using Values = Array<const Scalar, Kokkos::HostSpace>;

  /// The frame must outlive it. Without one, no imbalance is seen.
  ErrorGauge(const HostRows<Scalar>& rows, const Distribution& where,
             const MatrixProfile<Scalar>& profile, const Findings& findings, const Frame* frame);

  /// ||d|| / ||x||, at its worst in any field, and in the units of the unknowns.
  double relative(const Values& d, const Values& x) const;

  /// The equations of a cluster add up to one for its shift, which the residual r violates.
  Imbalance imbalance(const Values& r, const Values& x) const;

 private:
  void takeFields(const std::vector<double>& labels);
  double largestIn(const Values& x) const;
  double relativeInFields(const Values& d, const Values& x, double scale) const;

  Teuchos::RCP<const Comm> comm_;
  const Frame* frame_;
  std::vector<double> units_;
  bool hasUnits_ = false;
  bool mayFold_;
  int numFields_ = 1;
  std::vector<int> fieldOf_;
  std::vector<double> influence_;  ///< of each unknown on the equilibrated rows
};

}  // namespace Bathmos::Details
