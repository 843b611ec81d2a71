#pragma once

#include <Bathmos_GhostExchange.hpp>
#include <Bathmos_Nodes.hpp>

namespace Bathmos::Details {

/// Where the vectors of a level keep the unknowns.
struct Positions {
  /// For single rows, or else for nodes, in slots. The ghosts follow the last whole slice.
  Positions(const std::vector<int>& slotOf, int numSlots, int numRows, const NodeTable* nodes,
            int lanes) {
    const int size = nodes == nullptr ? 1 : nodes->size;
    const auto extentOf = [&](int slots) { return (slots + lanes - 1) / lanes * lanes * size; };
    rowAt = longVector(extentOf(numSlots), -1);
    extent = extentOf(std::max(numSlots, slotOf.empty() ? 0 : slotOf.back() + 1));
    if (nodes == nullptr) {
      ofColumn = slotOf;
    } else {
      reserveLong(ofColumn, nodes->of.size());
      for (const auto [node, component] : nodes->of)
        ofColumn.push_back(positionOfSlot(slotOf[node], size, lanes) + component * lanes);
    }
    for (int row = 0; row < numRows; ++row) rowAt[ofColumn[row]] = row;
  }

  std::vector<int> ofColumn;
  std::vector<int> rowAt;  ///< each position before the ghosts, or -1
  int extent;
};

/// The vectors of one level, and the way between their positions and the rows.
template <class Number, class Device>
struct LevelVectors {
  using Vector = Array<Number, Device>;

  LevelVectors(const Positions& positions, const std::shared_ptr<const Halo>& halo)
      : own{0, sizeOf(positions.rowAt)},
        rowAt(toDevice<Device>("Bathmos::rows at positions", positions.rowAt)),
        positionOf(toDevice<Device>("Bathmos::positions of rows", positions.ofColumn),
                   std::pair(0, sizeOf(positions.ofColumn) - halo->numGhosts())),
        ghosts(halo, positions.ofColumn) {
    for (Vector* vector : {&b, &x, &r})
      *vector = Vector("Bathmos::vector of a level", positions.extent);
  }

  template <class Scalar>
  void fromRows(double factor, const Scalar* in, const Vector& out) const {
    VectorKernels<Number, Device>::gatherScaled(rowAt, factor, in, out);
  }
  template <class Scalar>
  void toRows(double factor, const Vector& in, const Array<Scalar, Device>& out) const {
    VectorKernels<Scalar, Device>::gatherScaled(positionOf, factor, in.data(), out);
  }

  std::size_t bytes() const { return ghosts.bytes() + bytesOf(rowAt, positionOf, b, x, r); }

  Range own;
  Array<const int, Device> rowAt;
  Array<const int, Device> positionOf;
  GhostExchange<Number, Device> ghosts;
  Vector b;
  Vector x;
  Vector r;
};

}  // namespace Bathmos::Details
