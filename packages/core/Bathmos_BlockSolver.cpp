#include <Bathmos_BlockSolver.hpp>

#include <Bathmos_IncompleteLu.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Memory.hpp>

namespace Bathmos::Details {
namespace {

BlockLayout inOnePhase(const Graph& graph, const Blocks& blocks, int lanes) {
  return {blocks, std::vector<int>(blocks.count()), 1, graph.numColumns - graph.numRows, lanes};
}

template <class Lanes>
struct PlainRightHandSide {
  const typename Lanes::Scalar* b;
  KOKKOS_FORCEINLINE_FUNCTION typename Lanes::Pack operator()(int slot) const {
    return Lanes::load(b + slot);
  }
};

template <class Scalar, class Device, class Lanes>
class BandSolver final : public BlockSolver<Scalar, Device> {
 public:
  BandSolver(const Graph& graph, const Blocks& blocks)
      : BlockSolver<Scalar, Device>(inOnePhase(graph, blocks, Lanes::count)),
        bands_(affordable(this->hostLayout())) {}

  PivotReport factor(const LocalMatrix<Scalar, Device>& A, bool symmetric) override {
    return bands_.factor(A.rows, symmetric);
  }

  void solve(Range batches, const Array<const Scalar, Device>& b, const Array<Scalar, Device>& x,
             bool transpose) const override {
    bands_.solve(batches, PlainRightHandSide<Lanes>{b.data()}, x, transpose);
  }

  const DeviceLayout<Device>& layout() const override { return bands_.layout(); }
  std::size_t factorBytes() const override { return bands_.factorBytes(); }

 private:
  static const BlockLayout& affordable(const BlockLayout& layout) {
    requireMemory(2.0 * sizeof(Scalar) * layout.numMultipliers, "the exact factors of the blocks",
                  "use smaller blocks, or incomplete factors");
    return layout;
  }

  BandFactors<Scalar, Device, Lanes> bands_;
};

template <class Scalar, class Device>
class IluSolver final : public BlockSolver<Scalar, Device> {
 public:
  IluSolver(const Graph& graph, const Blocks& blocks, int level)
      : BlockSolver<Scalar, Device>(inOnePhase(graph, blocks, 1)),
        layout_(this->hostLayout()),
        ilu_(graph, this->hostLayout(), level) {}

  PivotReport factor(const LocalMatrix<Scalar, Device>& A, bool symmetric) override {
    return ilu_.factor(A.hostRows, symmetric, factors_);
  }

  void solve(Range batches, const Array<const Scalar, Device>& b, const Array<Scalar, Device>& x,
             bool transpose) const override {
    VectorKernels<Scalar, Device>::combine(this->hostLayout().slotsOf(batches), x, {1, b});
    factors_.solve(layout_, batches, x, transpose);
  }

  const DeviceLayout<Device>& layout() const override { return layout_; }
  std::size_t factorBytes() const override { return ilu_.bytes() + factors_.bytes(); }

 private:
  DeviceLayout<Device> layout_;
  IncompleteLu ilu_;
  SparseFactors<Scalar, Device> factors_;
};

}  // namespace

template <class Scalar, class Device>
std::unique_ptr<BlockSolver<Scalar, Device>> BlockSolver<Scalar, Device>::create(
    const Graph& graph, const Blocks& blocks, std::optional<int> level) {
  using Lanes = DefaultLanes<Scalar, Device>;
  if (level) return std::make_unique<IluSolver<Scalar, Device>>(graph, blocks, *level);
  if (2 * blocks.count() < Lanes::count) {
    return std::make_unique<BandSolver<Scalar, Device, ThreadLanes<Scalar, 1>>>(graph, blocks);
  }
  return std::make_unique<BandSolver<Scalar, Device, Lanes>>(graph, blocks);
}

Teuchos::ParameterList figuresOf(const Blocks& blocks, const Comm& comm) {
  int largest = 0;
  int widest = 0;
  for (int block = 0; block < blocks.count(); ++block) {
    largest = std::max(largest, blocks.size(block));
    widest = std::max(widest, blocks.band[block]);
  }
  Teuchos::ParameterList figures;
  figures.set("blocks", sumOverRanks(comm, 1LL * blocks.count()));
  figures.set("largest_block", maxOverRanks(comm, largest));
  figures.set("widest_band", maxOverRanks(comm, widest));
  return figures;
}

#define BATHMOS_INSTANTIATE(Scalar, Device) template class BlockSolver<Scalar, Device>;
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
