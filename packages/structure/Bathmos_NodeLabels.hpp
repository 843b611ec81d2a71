#pragma once

#include <Bathmos_LocalMatrix.hpp>

#include <cstdint>
#include <optional>

namespace Bathmos::Details {

inline constexpr int largestNode = 64;

/// Where an unknown of a system of PDEs belongs.
struct NodeLabel {
  long long node;  ///< counted from 0 over all ranks
  long long home;  ///< the same for all unknowns of a node, and close for nodes that are close
  int component;
};

struct NodeLabels {
  /// Whether the matrix is like the stiffness of a body.
  bool isSolid() const { return dimension >= 2; }

  int size = 1;        ///< the unknowns of a node that has all
  int dimension = 0;   ///< how many of the first components can be shifted at no cost in energy
  bool apart = false;  ///< most nodes have their unknowns on several ranks
  std::vector<NodeLabel> of;  ///< each of this rank's rows
};

/// Finds the nodes of a stiffness matrix, numbered node by node or component by component. Unknowns
/// may be missing if those of a node have the same columns, or the same number in `places`. With a
/// size, there is always an answer. Collective.
template <class Scalar>
std::optional<NodeLabels> findNodes(
    const HostRows<Scalar>& rows, const Distribution& where, std::optional<int> size = std::nullopt,
    std::optional<std::vector<std::uint64_t>> places = std::nullopt);

/// Nodes of rows with the same columns, in any order. Collective.
template <class Scalar>
std::optional<NodeLabels> nodesOfTwins(const HostRows<Scalar>& rows, const Distribution& where,
                                       std::optional<int> size);

/// Finds the nodes of any system of PDEs from its pattern alone. If it has none, or none of the
/// given size, the rows are taken in runs of 1, or of that size. Collective.
template <class Scalar>
NodeLabels findCoupledNodes(const HostRows<Scalar>& rows, const Distribution& where,
                            std::optional<int> size);

}  // namespace Bathmos::Details
