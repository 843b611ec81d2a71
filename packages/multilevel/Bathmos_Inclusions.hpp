#pragma once

#include <Bathmos_DilationEnergy.hpp>
#include <Bathmos_Partition.hpp>

namespace Bathmos::Details {

/// The pieces of a body that are far stiffer than its softest. Such a piece can move or shrink at
/// next to no cost, which hides the positions. So they are sought in a softened body, and then the
/// exact shape of each piece by itself. Everything is collective.
class Inclusions {
 public:
  /// L must outlive it.
  explicit Inclusions(const DilationEnergy& L);

  bool any() const;
  /// Roughly the energy of the body, were they only a little stiffer than the rest.
  DilationEnergy softened() const;
  /// Their own energy, without the rest.
  DilationEnergy alone() const;

 private:
  /// factorOf(node, other, size) for each block.
  template <class FactorOf>
  std::vector<double> factorsOfBlocks(const FactorOf& factorOf) const;

  const DilationEnergy& L_;
  Partition pieces_;
  std::vector<double> softening_;  ///< of each node and ghost: below 1 in an inclusion
};

}  // namespace Bathmos::Details
