#pragma once

#include <Bathmos_DilationEnergy.hpp>
#include <Bathmos_Partition.hpp>

#include <functional>

namespace Bathmos::Details {

using OnDisplacements = std::function<void(const Displacements& in, Displacements& out)>;

/// Seeks the lowest mode of a DilationEnergy beside the translations (Knyazev, 2001). Each body has
/// an origin and a scale of its own, and so takes its own steps. Everything is collective.
class Lobpcg {
 public:
  /// It starts from a seeded field. L must outlive it.
  Lobpcg(const DilationEnergy& L, OnDisplacements M, int dimension);

  void startFrom(const Displacements& x);

  /// Returns the iterate's energy.
  double step();

  /// That energy over the one of a strain as large.
  double misfit(double energy);

  const Displacements& iterate() const { return basis_[0]; }

  /// Gives each body in x the shape of the iterate, at the place and the scale that it has.
  void reshape(Displacements& x) const;

 private:
  void removeTheMeans(Displacements& x) const;
  std::vector<std::pair<double, Six>> lowestOfEachBody() const;

  const DilationEnergy& L_;
  OnDisplacements M_;
  int n_;
  Partition bodies_;
  std::vector<double> nodesOfBody_;
  std::array<Displacements, 3> basis_;  ///< the iterate, the preconditioned residual, the last step
  std::array<Displacements, 3> products_;  ///< between steps, the second is the residual
};

}  // namespace Bathmos::Details
