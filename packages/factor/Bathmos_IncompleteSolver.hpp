#pragma once

#include <Bathmos_BlockSolver.hpp>
#include <Bathmos_IncompleteLu.hpp>
#include <Bathmos_SparseMatrix.hpp>

namespace Bathmos::Details {

/// ILU(level) of each block, as a BlockSolver with one lane.
template <class Scalar, class Device>
class IncompleteSolver final : public BlockSolver<Scalar, Device> {
 public:
  IncompleteSolver(const Graph& graph, const Blocks& blocks, int level)
      : BlockSolver<Scalar, Device>(graph, blocks, 1),
        layout_(this->hostLayout()),
        ilu_(analyse(graph, this->hostLayout(), level)) {}

  PivotReport factor(const LocalMatrix<Scalar, Device>& A, bool symmetric) override {
    return factorModified(A.hostRows, symmetric, 0);
  }

  /// `relax` is that of IncompleteLu::factor.
  PivotReport factorModified(const HostRows<Scalar>& rows, bool symmetric, double relax) {
    const BlockLayout& slots = this->hostLayout();
    PivotReport report =
        ilu_.factor(submatrix(rows, slots.rowOfSlot, slots.slotOfColumn, rows.numColumns).rows(),
                    symmetric, relax);
    if (report.failedRow) report.failedRow = slots.rowOfSlot[*report.failedRow];
    return report;
  }

  void solve(Range batches, const Array<const Scalar, Device>& b, const Array<Scalar, Device>& x,
             bool transpose) const override {
    ilu_.factors().solve(batches, this->hostLayout().slotsOf(batches), b, x, transpose);
  }

  const DeviceLayout<Device>& layout() const override { return layout_; }
  std::size_t factorBytes() const override { return ilu_.bytes(); }
  const SparseFactors<Scalar, Device>* sparseFactors() const override { return &ilu_.factors(); }

 private:
  static IncompleteLu<Scalar, Device> analyse(const Graph& graph, const BlockLayout& slots,
                                              int level) {
    std::vector<std::size_t> start{0};
    std::vector<int> columns;
    reserveLong(start, graph.numRows + std::size_t{1});
    reserveLong(columns, graph.start[graph.numRows]);
    for (const int row : slots.rowOfSlot) {
      for (const int column : graph.neighbours(row)) columns.push_back(slots.slotOfColumn[column]);
      start.push_back(columns.size());
    }
    std::vector<int> blockStart{0};
    for (const Batch& block : slots.batches) blockStart.push_back(block.firstSlot + block.length);
    return {{graph.numRows, graph.numColumns, start.data(), columns.data()},
            blockStart,
            std::vector<int>(slots.batches.size(), level)};
  }

  DeviceLayout<Device> layout_;
  IncompleteLu<Scalar, Device> ilu_;
};

}  // namespace Bathmos::Details
