#pragma once

#include <Bathmos_LocalMatrix.hpp>

#include <array>
#include <limits>
#include <optional>

namespace Bathmos::Details {

using GridPoint = std::array<int, 3>;

/// A grid of two or three dimensions whose nodes the global indices number with x fastest.
struct Grid {
  GridPoint pointOf(long long globalIndex) const {
    const long long node = globalIndex - firstIndex;
    // Dividing 32 bits is several times faster than dividing 64.
    return node <= std::numeric_limits<int>::max() ? pointOfNode(static_cast<int>(node))
                                                   : pointOfNode(node);
  }

  template <class Integer>
  GridPoint pointOfNode(Integer node) const {
    const Integer line = node / extent[0];
    return {static_cast<int>(node % extent[0]), static_cast<int>(line % extent[1]),
            static_cast<int>(line / extent[1])};
  }

  /// Whether the stencil at a point reaches beyond the grid, or around it.
  bool isNearBoundary(const GridPoint& point) const {
    for (int axis = 0; axis < dimension(); ++axis) {
      if (point[axis] < reach || point[axis] >= extent[axis] - reach) return true;
    }
    return false;
  }

  int dimension() const { return extent[2] > 1 ? 3 : 2; }

  GridPoint extent{1, 1, 1};
  long long firstIndex = 0;
  int reach = 1;                  ///< of the stencil, along an axis
  std::array<double, 3> share{};  ///< of each axis in the couplings; they sum to 1
  bool evenlyAnisotropic = true;  ///< most rows have about these shares
};

/// The grid that the matrix is a stencil on, if any, from a sample of its rows. The stencil may
/// wrap around. Every rank gets the same answer.
template <class Scalar>
std::optional<Grid> findGrid(const HostRows<Scalar>& rows, const Distribution& distribution);

}  // namespace Bathmos::Details
