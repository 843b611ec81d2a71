#pragma once

#include <Bathmos_Collectives.hpp>
#include <Bathmos_FrontalSolver.hpp>

#include <functional>
#include <memory>

namespace Bathmos::Details {

/// Where the system is solved that couples the ranks. The last is for SecondLevel.
enum class Placement { root, redundant, distributed, twoLevel };

Placement bestExactPlacement(int numRanks, int order);

/// The sum of all ranks' elements, in which each variable belongs to exactly two.
template <class Scalar>
class SharedSystem {
 public:
  using Elements = std::vector<Element<Scalar>>;

  /// Makes the system for Placement::distributed, from the elements and the order.
  using Distributor = std::function<std::unique_ptr<SharedSystem>(const Elements&, int)>;

  /// Collective, as is solve().
  static std::unique_ptr<SharedSystem> create(const Teuchos::RCP<const Comm>& comm,
                                              const Elements& elements, int order, bool symmetric,
                                              Placement placement, const Distributor& distribute);

  virtual ~SharedSystem() = default;

  /// On entry x is this rank's share of the right-hand side. On return it has the solution, at
  /// least at the variables of this rank's elements.
  virtual void solve(std::vector<Scalar>& x, bool transpose) const = 0;

  /// As far as this rank knows.
  virtual bool positiveDefinite() const = 0;
  virtual std::size_t bytes() const = 0;
};

}  // namespace Bathmos::Details
