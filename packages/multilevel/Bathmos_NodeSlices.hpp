#pragma once

#include <Bathmos_Errors.hpp>
#include <Bathmos_LevelSlices.hpp>
#include <Bathmos_LevelVectors.hpp>
#include <Bathmos_ModeBases.hpp>

namespace Bathmos::Details {

// The matrices of a level with nodes, put into slices of blocks.

/// Fills the slots of a stair splitting of scale A whose blocks are nodes.
template <class Lanes, class Device, class Stored, class Scalar>
struct NodeSplitter {
  using Writer = StairWriter<Lanes, Device, Stored>;
  using Number = typename Lanes::Scalar;

  /// The blocks that a slot has on one side. A row meets them in the order of the graph, as a rule,
  /// so a search goes on from the last.
  struct Blocks {
    KOKKOS_FORCEINLINE_FUNCTION Stored* find(int position, int entries) {
      while (first.column[at * Lanes::count] != position) at = at + 1 == count ? 0 : at + 1;
      return first.value + at * entries * Lanes::count;
    }

    typename Writer::Cursor first;
    int count = 0;
    int at = 0;
  };

  KOKKOS_INLINE_FUNCTION void operator()(int slot) const {
    if (const int later = out.rowAhead(slot, 2); later >= 0) prefetch(later);
    auto cursors = out.open(slot);
    const int node = out.rowOfSlot(slot);
    if (node < 0) return setPivot(slot, {}, {});
    Blocks blocks[3] = {{cursors.in[0]}, {cursors.in[1]}, {cursors.in[2]}};
    for (std::size_t k = start(node); k < start(node + 1); ++k) {
      if (neighbour(k) == node) continue;
      const int other = out.slotOfColumn(neighbour(k));
      cursors.in[cursors.sideOf(other)].addBlock(positionOf(other), size * size);
      ++blocks[cursors.sideOf(other)].count;
    }
    const Square own = fillBlocks(node, cursors, blocks);
    const double factor = growth * pivotFor(1, weightOfGhosts(slot, blocks[Writer::inU]));
    Square pivot{};
    addScaled(pivot, factor, own);
    const auto inverse = inverseOf(pivot, size);
    if (!inverse) isSingular(0) = 1;
    setPivot(slot, pivot, inverse ? *inverse : pivot);
    if (factor == 1) return;
    Stored* const rest = cursors.in[Writer::ofDiagonal].addBlock(positionOf(slot), size * size);
    forEachPlace([&](int i, int j) {
      rest[offsetOf(i, j)] = static_cast<Stored>((1 - factor) * own[i][j]);
    });
  }

  KOKKOS_FORCEINLINE_FUNCTION void prefetch(int node) const {
    prefetchOnHost(neighbour.data() + start(node));
    for (int i = 0; i < size; ++i) {
      if (const int row = rows(node * size + i); row >= 0) A.prefetch(row);
    }
  }

  /// Returns the diagonal block.
  KOKKOS_INLINE_FUNCTION Square fillBlocks(int node, const typename Writer::Row& cursors,
                                           Blocks* blocks) const {
    Square own{};
    for (int i = 0; i < size; ++i) {
      const int row = rows(node * size + i);
      if (row < 0) {
        own[i][i] = 1;
        continue;
      }
      int last = node;
      Stored* block = nullptr;
      A.forEachEntry(row, [&](int column, double value) {
        const NodeTable::Place place = places(column);
        const auto entry = static_cast<Stored>(scale * value);
        if (place.node == node) {
          own[i][place.component] += entry;
          return;
        }
        if (place.node != last) {
          const int other = out.slotOfColumn(last = place.node);
          block = blocks[cursors.sideOf(other)].find(positionOf(other), size * size);
        }
        block[offsetOf(i, place.component)] += entry;
      });
    }
    return own;
  }

  /// The sum of the norms of the ghosts' blocks, scaled to a unit diagonal.
  KOKKOS_INLINE_FUNCTION double weightOfGhosts(int slot, const Blocks& upper) const {
    double sum = 0;
    for (int k = 0; roots.size() > 0 && k < upper.count; ++k) {
      const int position = upper.first.column[k * Lanes::count];
      if (position < static_cast<int>(out.rowOfSlot.size()) * size) continue;
      const Stored* const block = upper.first.value + k * size * size * Lanes::count;
      double squares = 0;
      forEachPlace([&](int i, int j) {
        const double scaled = roots(positionOf(slot) + i * Lanes::count) * block[offsetOf(i, j)] *
                              roots(position + j * Lanes::count);
        squares += scaled * scaled;
      });
      sum += sqrt(squares);
    }
    return sum;
  }

  KOKKOS_INLINE_FUNCTION void setPivot(int slot, const Square& pivot, const Square& inverse) const {
    const int first = positionOfSlot(slot, size * size, Lanes::count);
    forEachPlace([&](int i, int j) {
      out.pivots(first + offsetOf(i, j)) = static_cast<Number>(pivot[i][j]);
      out.inverses(first + offsetOf(i, j)) = static_cast<Number>(inverse[i][j]);
    });
  }

  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void forEachPlace(const Visit& visit) const {
    for (int j = 0; j < size; ++j) {
      for (int i = 0; i < size; ++i) visit(i, j);
    }
  }
  KOKKOS_FORCEINLINE_FUNCTION int positionOf(int slot) const {
    return positionOfSlot(slot, size, Lanes::count);
  }
  KOKKOS_FORCEINLINE_FUNCTION int offsetOf(int i, int j) const {
    return (j * size + i) * Lanes::count;
  }

  Writer out;
  SparseRows<Scalar, Device> A;
  Array<const std::size_t, Device> start;  ///< of the graph of the nodes, as is the next
  Array<const int, Device> neighbour;
  Array<const NodeTable::Place, Device> places;
  Array<const int, Device> rows;
  Array<const double, Device>
      roots;  ///< the inverse root of the diagonal at each position, if there are ghosts
  Array<int, Device> isSingular;
  int size;
  double scale;
  double growth;
};

/// `diagonal` is that of A, and covers the ghosts. Throws a SetupError, on this rank alone.
template <class Lanes, class Stored, class Scalar, class Device>
PointStair<Lanes, Device, Stored> splitIntoNodes(const SparseRows<Scalar, Device>& A,
                                                 const std::vector<double>& diagonal,
                                                 const NodeTable& nodes, const Graph& graph,
                                                 const PointOrder& order, double scale) {
  std::vector<double> roots;
  if (A.numColumns > A.numRows) {
    const Positions positions(order.slotOfColumn, order.numSlots(), A.numRows, &nodes,
                              Lanes::count);
    roots.resize(positions.extent);
    for (int column = 0; column < A.numColumns; ++column)
      roots[positions.ofColumn[column]] = 1 / std::sqrt(scale * std::abs(diagonal[column]));
  }
  NodeSplitter<Lanes, Device, Stored, Scalar> splitter{
      {order, nodes.size},
      A,
      seenFrom<Device>("Bathmos::starts of nodes", graph.start, graph.numRows + 1UL),
      seenFrom<Device>("Bathmos::neighbours of nodes", graph.column, graph.start[graph.numRows]),
      seenFrom<Device>("Bathmos::nodes of columns", nodes.of),
      seenFrom<Device>("Bathmos::rows of nodes", nodes.rows),
      seenFrom<Device>("Bathmos::roots of the diagonal", roots),
      zeros<int, Device>("Bathmos::singular node", 1),
      nodes.size,
      scale,
      1};
  return dampedWithinPhases([&](double growth) {
    splitter.growth = growth;
    splitter.out.run("Bathmos::split into nodes", splitter);
    if (entryOf(splitter.isSingular, 0) != 0)
      throw SetupError(Cause::zeroPivot, "the block of a node is singular",
                       "IULBF handles such matrices");
    return splitter.out.finish(order);
  });
}

/// The blocks W_iJ B_i T_J, or with `transposed` their negative transposes, for the weights in the
/// rows `nodeOfSlot` of W or of W^T.
template <class Lanes, class Device, class Stored, class Rows>
SlicedRows<Lanes, Device, Stored> blocksInSlices(const Rows& weights, const ModeBases& bases,
                                                 bool transposed,
                                                 const std::vector<int>& nodeOfSlot,
                                                 const std::vector<int>& slotOfColumn) {
  const NodeTable& nodes = bases.space.nodes;
  const int numModes = bases.space.numModes;
  const int height = transposed ? numModes : nodes.size;
  const int width = transposed ? nodes.size : numModes;
  const int toNextComponent = (transposed ? height : 1) * Lanes::count;
  const int toNextMode = (transposed ? 1 : height) * Lanes::count;
  return slicesOf<Lanes, Device, Stored>(
      weights, nodeOfSlot, height, width, [&](auto& cursor, int own, int other, double weight) {
        Stored* const block = cursor.addBlock(
            positionOfSlot(slotOfColumn[other], width, Lanes::count), height * width);
        nodes.forEachRow(transposed ? other : own, [&](int component, int row) {
          const Six p = bases.inBasis(row, transposed ? own : other);
          for (int m = 0; m < numModes; ++m)
            block[component * toNextComponent + m * toNextMode] =
                static_cast<Stored>((transposed ? -weight : weight) * p[m]);
        });
      });
}

}  // namespace Bathmos::Details
