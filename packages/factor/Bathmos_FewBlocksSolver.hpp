#pragma once

#include <Bathmos_BandFactors.hpp>
#include <Bathmos_BlockSolver.hpp>
#include <Bathmos_DenseBlocks.hpp>

namespace Bathmos::Details {

/// Exact solves with too few blocks for a device, on which each would be the work of one thread.
/// The host factors them. Small blocks go to the device as their inverses. Large ones are solved on
/// the host, where the trip of a vector costs little beside the band's recurrence.
template <class Scalar, class Device>
class FewBlocksSolver final : public BlockSolver<Scalar, Device> {
  using Host = Kokkos::HostSpace;
  using Lane = ThreadLanes<Scalar, 1>;
  using Vector = Array<Scalar, Device>;

 public:
  FewBlocksSolver(const Graph& graph, const Blocks& blocks, double shift)
      : BlockSolver<Scalar, Device>(graph, blocks, 1),
        layout_(this->hostLayout()),
        bands_(affordableOn<Host, Scalar>(this->hostLayout())),
        shift_(static_cast<Scalar>(shift)),
        onHost_(allocate<Scalar, Host>("Bathmos::blocks' vector on the host", layout_.numSlots())) {
  }

  PivotReport factor(const LocalMatrix<Scalar, Device>& A, bool symmetric) override {
    constexpr int largestToInvert = 512;
    const PivotReport report = bands_.factor(A.hostRows, symmetric, shift_);
    int largest = 0;
    for (const Batch& block : this->hostLayout().batches) largest = std::max(largest, block.length);
    if (largest <= largestToInvert && !report.failedRow) invert(largest);
    return report;
  }

  void solve(Range batches, const Array<const Scalar, Device>& b, const Vector& x,
             bool transpose) const override {
    const Range slots = this->hostLayout().slotsOf(batches);
    if (inverses_) {
      const bool inPlace = b.data() == x.data();
      if (inPlace) VectorKernels<Scalar, Device>::combine(slots, copy_, {1, b});
      return inverses_->multiply(layout_, slots, inPlace ? copy_.data() : b.data(), x.data(),
                                 transpose);
    }
    const auto part = [&](const auto& vector) {
      return Kokkos::subview(vector, std::pair(slots.begin, slots.end));
    };
    transfer(part(onHost_), part(b));
    bands_.solve(batches, PlainRightHandSide<Lane>{onHost_.data()}, onHost_, transpose);
    transfer(part(x), part(onHost_));
  }

  const DeviceLayout<Device>& layout() const override { return layout_; }
  std::size_t factorBytes() const override {
    return bands_.factorBytes() + (inverses_ ? bytesOf(inverses_->values) : 0);
  }

 private:
  void invert(int largest) {
    const std::size_t length = layout_.numSlots();
    std::vector<Scalar> columns(length * largest);
    forEachOnHost("Bathmos::invert blocks", {0, largest}, [&](int j) {
      const Array<Scalar, Host> column(&columns[j * length], length);
      for (const Batch& block : this->hostLayout().batches) {
        if (j < block.length) column(block.firstSlot + j) = 1;
      }
      bands_.solve(layout_.allBatches(), PlainRightHandSide<Lane>{column.data()}, column);
    });
    inverses_ = {toDevice<Device>("Bathmos::inverses of blocks", columns)};
    copy_ = allocate<Scalar, Device>("Bathmos::copy of the input", length);
  }

  DeviceLayout<Device> layout_;
  BandFactors<Scalar, Host, Lane> bands_;
  Scalar shift_;
  Array<Scalar, Host> onHost_;
  std::optional<DenseBlocks<Scalar, Device>> inverses_;
  Vector copy_;
};

}  // namespace Bathmos::Details
