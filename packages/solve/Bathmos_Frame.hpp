#pragma once

#include <Bathmos_Clusters.hpp>
#include <Bathmos_Summary.hpp>

namespace Bathmos::Details {

/// The clusters of a matrix, and the scaling in which they show. On a cluster, left() adds up the
/// equations and right() shifts the unknowns.
class Frame {
 public:
  explicit Frame(std::shared_ptr<const Cohesion> unscaled) : cohesion_(std::move(unscaled)) {}
  explicit Frame(const Findings& scaled)
      : cohesion_(scaled.cohesion), weights_(scaled.symmetriser), units_(scaled.units) {}

  const Cohesion& cohesion() const { return *cohesion_; }
  const Clusters& parts() const { return cohesion_->parts(); }
  double right(int row) const { return units_.empty() ? 1 : units_[row]; }
  double left(int row) const { return units_.empty() ? 1 : units_[row] * weights_[row]; }

 private:
  std::shared_ptr<const Cohesion> cohesion_;
  std::vector<double> weights_;
  std::vector<double> units_;
};

}  // namespace Bathmos::Details
