#pragma once

#include <Bathmos_Cut.hpp>
#include <Bathmos_DenseMatrix.hpp>
#include <Bathmos_LocalMatrix.hpp>

#include <array>
#include <functional>
#include <vector>

namespace Bathmos::Details {

/// The numbers that a basis is a function of, such as coordinates.
struct Features {
  int count = 0;
  std::function<double(int row, int feature)> at;
};

/// The nodes of one subdomain that touch another.
struct InterfaceSide {
  int rank = 0;
  int block = 0;              ///< as its own rank numbers it
  std::vector<int> rows;      ///< likewise; rising
  std::vector<double> signs;  ///< of their diagonal entries
  DenseMatrix features;
};

/// Two subdomains that touch, the one of the lower number first. The rank of the first holds it.
struct Interface {
  std::array<InterfaceSide, 2> side;

  /// The block with its rows on each side, indexed by the places of the nodes in the sides.
  std::array<std::vector<BlockEntry>, 2> block;
};

struct InterfaceOptions {
  bool skipHubs;
  bool withSigns;  ///< if not, they are all 1
};

/// The interfaces that this rank holds. Collective.
///
/// A hub, whose row or column has over 1000 entries in the cut, would join all subdomains in one
/// dense capacitance matrix. Leaving its couplings out changes the operator by a rank of two at
/// most.
template <class Scalar>
std::vector<Interface> findInterfaces(const HostRows<Scalar>& rows,
                                      const Distribution& distribution, const Cut& cut,
                                      const Features& features, InterfaceOptions options);

}  // namespace Bathmos::Details
