#pragma once

#include <Bathmos_GhostExchange.hpp>
#include <Bathmos_Nodes.hpp>
#include <Bathmos_Panel.hpp>
#include <Bathmos_Several.hpp>
#include <array>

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

/// A factor for each column that the entries of a vector hold.
template <class Value>
using Factors = Kokkos::Array<double, columnsIn<Value>>;

/// The vectors of one level, and the way between their positions and the rows. A Value is a Number,
/// or Several of them.
template <class Value, class Number, class Device>
struct LevelVectors {
  using Vector = Array<Value, Device>;
  static constexpr int width = columnsIn<Value>;

  LevelVectors(const Positions& positions, const std::shared_ptr<const Halo>& halo)
      : rowAt(toDevice<Device>("Bathmos::rows at positions", positions.rowAt)),
        positionOf(toDevice<Device>("Bathmos::positions of rows", positions.ofColumn),
                   std::pair(0, sizeOf(positions.ofColumn) - halo->numGhosts())),
        ghosts(halo, positions.ofColumn) {
    makeRoom(positions.extent);
  }

  template <class Other>
  explicit LevelVectors(const LevelVectors<Other, Number, Device>& other)
      : rowAt(other.rowAt), positionOf(other.positionOf), ghosts(other.ghosts) {
    makeRoom(other.x.size());
  }

  void makeRoom(std::size_t extent) {
    for (Vector* vector : {&b, &x, &r})
      *vector = zeros<Value, Device>("Bathmos::vector of a level", extent);
  }

  static Array<Number, Device> numbersOf(const Vector& v) {
    return Array<Number, Device>(static_cast<Number*>(static_cast<void*>(v.data())),
                                 v.size() * width);
  }

  /// out = p u + q v, but for the ghosts.
  void combine(const Vector& out, double p, const Vector& u, double q = 0,
               const Vector& v = {}) const {
    VectorKernels<Number, Device>::combine({0, width * sizeOf(rowAt)}, numbersOf(out),
                                           {p, numbersOf(u)}, {q, numbersOf(v)});
  }

  /// Columns that the panel lacks are zero.
  template <class Scalar>
  void fromRows(const Factors<Value>& factors, Panel<Scalar, Device> in, const Vector& out) const {
    const int* const rows = rowAt.data();
    Number* const numbers = numbersOf(out).data();
    forEach<Device>(
        "Bathmos::rows to positions", {0, sizeOf(rowAt)}, BATHMOS_LAMBDA(int k) {
          for (int j = 0; j < width; ++j) {
            const bool exists = rows[k] >= 0 && (width == 1 || j < in.numColumns);
            numbers[std::size_t{width} * k + j] =
                exists ? static_cast<Number>(factors[j] * in.data[j * in.stride + rows[k]])
                       : Number(0);
          }
        });
  }

  template <class Scalar>
  void toRows(const Factors<Value>& factors, const Vector& in, Panel<Scalar, Device> out) const {
    const int* const positions = positionOf.data();
    const Number* const numbers = numbersOf(in).data();
    forEach<Device>(
        "Bathmos::positions to rows", {0, sizeOf(positionOf)}, BATHMOS_LAMBDA(int row) {
          for (int j = 0; j < (width == 1 ? 1 : out.numColumns); ++j)
            out.data[j * out.stride + row] =
                static_cast<Scalar>(factors[j] * numbers[std::size_t{width} * positions[row] + j]);
        });
  }

  std::size_t bytes() const {
    return bytesOf(b, x, r, first) + (width == 1 ? ghosts.bytes() + bytesOf(rowAt, positionOf) : 0);
  }

  Array<const int, Device> rowAt;
  Array<const int, Device> positionOf;
  GhostExchange<Value, Device> ghosts;
  Vector b;
  Vector x;
  Vector r;
  Vector first;  ///< the result of the first of two visits
};

}  // namespace Bathmos::Details
