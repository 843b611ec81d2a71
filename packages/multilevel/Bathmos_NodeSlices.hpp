#pragma once

#include <Bathmos_Errors.hpp>
#include <Bathmos_LevelSlices.hpp>
#include <Bathmos_ModeBases.hpp>
#include <Bathmos_SparseAccumulator.hpp>

namespace Bathmos::Details {

// The matrices of a level with nodes, put into slices of blocks.

/// As pivotFor(), for the block of a node: the share by which it grows. `roots` has the inverse
/// root of each column's diagonal entry.
template <class Scalar>
double growthOfPivot(const HostRows<Scalar>& A, const NodeTable& nodes, int node,
                     const std::vector<double>& roots, SparseAccumulator<double>& squares) {
  nodes.forEachRow(node, [&](int /*component*/, int row) {
    A.forEachEntry(row, [&](int column, double value) {
      const double scaled = roots[row] * value * roots[column];
      if (column >= A.numRows) squares.add(nodes.of[column].node, scaled * scaled);
    });
  });
  double ofGhosts = 0;
  squares.drain([&](int /*ghost*/, double sum) { ofGhosts += std::sqrt(sum); });
  return pivotFor(1, ofGhosts) - 1;
}

/// Fills a stair splitting whose blocks are nodes.
template <class Lanes, class Stored>
class NodeSplitter {
 public:
  NodeSplitter(const NodeTable& nodes, const Graph& graph, const PointOrder& order)
      : nodes_(nodes),
        graph_(graph),
        order_(order),
        size_(nodes.size),
        lower_(
            order.numSlots(), [&](int slot) { return order.lowerIn(slot); }, size_, size_),
        upper_(
            order.numSlots(), [&](int slot) { return order.upperIn(slot); }, size_, size_),
        pivots_(longVector<Number>(std::size_t{1} * order.numSlots() * size_ * size_)),
        inverses_(pivots_),
        blockOf_(graph.numColumns) {}

  /// Of scale A.
  template <class Device, class Scalar>
  PointStair<Lanes, Device, Stored> split(const HostRows<Scalar>& A,
                                          const std::vector<double>& roots, double scale) {
    SparseAccumulator<double> squares(graph_.numColumns);
    for (int slot = 0; slot < order_.numSlots(); ++slot) {
      auto early = lower_.open(slot);
      auto late = upper_.open(slot);
      const int node = order_.rowOfSlot[slot];
      if (node < 0) continue;
      bool atBorder = false;
      for (const int other : graph_.neighbours(node)) {
        if (other == node) continue;
        atBorder = atBorder || graph_.isGhost(other);
        blockOf_[other] = (order_.slotOfColumn[other] < slot ? early : late)
                              .addBlock(positionOf(other), size_ * size_);
      }
      const Square own = fillBlocks(A, node, scale);
      const double growth = atBorder ? growthOfPivot(A, nodes_, node, roots, squares) : 0;
      setPivot(slot, own, growth, late);
    }
    return {lower_.template finish<Device>(), upper_.template finish<Device>(),
            toDevice<Device>("Bathmos::pivots", pivots_),
            toDevice<Device>("Bathmos::inverse pivots", inverses_), order_.launches};
  }

 private:
  using Number = typename Lanes::Scalar;

  int positionOf(int node) const {
    return positionOfSlot(order_.slotOfColumn[node], size_, Lanes::count);
  }
  int offsetOf(int i, int j) const { return (j * size_ + i) * Lanes::count; }

  /// Returns the diagonal block.
  template <class Scalar>
  Square fillBlocks(const HostRows<Scalar>& A, int node, double scale) {
    for (int k = 0; k < size_ * size_; ++k) diagonal_[k * Lanes::count] = 0;
    blockOf_[node] = diagonal_.data();
    nodes_.forEachRow(node, [&](int i, int row) {
      A.forEachEntry(row, [&](int column, double value) {
        const auto [other, j] = nodes_.of[column];
        blockOf_[other][offsetOf(i, j)] += static_cast<Stored>(scale * value);
      });
    });
    Square own{};
    for (int i = 0; i < size_; ++i) {
      for (int j = 0; j < size_; ++j) own[i][j] = diagonal_[offsetOf(i, j)];
      if (nodes_.rows[node * size_ + i] < 0) own[i][i] = 1;
    }
    return own;
  }

  void setPivot(int slot, const Square& own, double growth,
                typename SliceWriter<Lanes, Stored>::Cursor& late) {
    Square pivot{};
    addScaled(pivot, 1 + growth, own);
    const auto inverse = inverseOf(pivot, size_);
    if (!inverse)
      throw SetupError(Cause::zeroPivot, "the block of a node is singular",
                       "IULBF handles such matrices");
    Stored* const rest =
        growth > 0 ? late.addBlock(positionOf(order_.rowOfSlot[slot]), size_ * size_) : nullptr;
    const int first = positionOfSlot(slot, size_ * size_, Lanes::count);
    for (int i = 0; i < size_; ++i) {
      for (int j = 0; j < size_; ++j) {
        pivots_[first + offsetOf(i, j)] = static_cast<Number>(pivot[i][j]);
        inverses_[first + offsetOf(i, j)] = static_cast<Number>((*inverse)[i][j]);
        if (rest != nullptr) rest[offsetOf(i, j)] = static_cast<Stored>(-growth * own[i][j]);
      }
    }
  }

  const NodeTable& nodes_;
  Graph graph_;
  const PointOrder& order_;
  int size_;
  SliceWriter<Lanes, Stored> lower_;
  SliceWriter<Lanes, Stored> upper_;
  std::vector<Number> pivots_;
  std::vector<Number> inverses_;
  std::vector<Stored*> blockOf_;  ///< each node, in the present row
  std::array<Stored, largestBlock * largestBlock * Lanes::count> diagonal_{};
};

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
