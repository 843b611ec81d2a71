#pragma once

#include <Bathmos_MatrixProfile.hpp>
#include <Bathmos_Summary.hpp>

namespace Bathmos::Details {

/// Weights W that equilibrate the rows of one system A x = b, so that no scaling of its rows shows
/// in ||W r|| / ||W b||. Vectors are on the host, and everything is collective.
///
/// As a rule W is one over the sum of a row's entries, in size. Where the unknowns differ wildly in
/// their units it is one over |A| |x| + |b|, in which no scaling of the columns shows either.
template <class Scalar>
class RowWeights {
 public:
  using Values = Array<const Scalar, Kokkos::HostSpace>;

  /// The arguments must outlive it.
  RowWeights(const HostRows<Scalar>& rows, const Distribution& where,
             const MatrixProfile<Scalar>& profile, const Findings& findings);

  /// Whether the weights follow the solution.
  bool followX() const { return wild_; }

  /// Sets the weights for a solution x, which may be zero, such that ||W b|| is 1.
  void weigh(const Values& x, const Values& b);

  /// Lets the rows whose b is zero count some of the typical size of x from now on. That takes the
  /// units, which are dear, and can only lower a residual. False if it changes nothing.
  bool relax() { return wild_ && !std::exchange(relaxed_, true); }
  const std::vector<double>& weights() const { return weights_; }

  /// ||W r||
  double norm(const Values& r) const;

  /// The same for what rounding may leave of the residual of x.
  double rounding(const Values& x, const Values& b) const;

 private:
  std::vector<double> absoluteProduct(std::vector<double> v) const;
  std::vector<double> sizesAt(const Values& x, const Values& b);
  const std::vector<double>& units();

  const HostRows<Scalar>& rows_;
  const Distribution& where_;
  const RowSizes& sizes_;
  bool wild_;
  bool relaxed_ = false;
  std::optional<std::vector<double>> units_;
  std::vector<double> weights_;
};

}  // namespace Bathmos::Details
