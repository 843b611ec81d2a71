#pragma once

#include <Bathmos_Method.hpp>
#include <Bathmos_Nodes.hpp>

namespace Bathmos::Details {

/// The near null space of a system of PDEs, on a rank's rows.
struct Modes {
  DenseMatrix B;       ///< with orthogonal columns
  std::string source;  ///< in a few words
};

/// From the hints, if they fit the matrix. There are none if it has no hint that could give any;
/// otherwise those that do not fit have no columns. Collective.
template <class Scalar, class Device>
std::optional<Modes> givenModes(const ProfiledMatrix<Scalar, Device>& A, const NodeTable& nodes,
                                bool solid);

/// Rigid-body modes from the matrix of a solid, or else a constant for each component. Collective.
template <class Scalar, class Device>
Modes foundModes(const ProfiledMatrix<Scalar, Device>& A, const NodeTable& nodes,
                 const NodeLabels& labels, Maker<Scalar, Device> maker);

}  // namespace Bathmos::Details
