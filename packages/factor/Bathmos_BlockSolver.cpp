#include <Bathmos_BlockSolver.hpp>

#include <Bathmos_BandFactors.hpp>
#include <Bathmos_FewBlocksSolver.hpp>
#include <Bathmos_IncompleteSolver.hpp>
#include <Bathmos_Instantiation.hpp>

namespace Bathmos::Details {
namespace {

template <class Scalar, class Device, class Lanes, class Stored = Scalar>
class BandSolver final : public BlockSolver<Scalar, Device> {
 public:
  BandSolver(const Graph& graph, const Blocks& blocks, double shift)
      : BlockSolver<Scalar, Device>(graph, blocks, Lanes::count),
        bands_(affordableOn<Device, Stored>(this->hostLayout())),
        shift_(static_cast<Scalar>(shift)) {}

  PivotReport factor(const LocalMatrix<Scalar, Device>& A, bool symmetric) override {
    return bands_.factor(A.rows, symmetric, shift_);
  }

  void solve(Range batches, const Array<const Scalar, Device>& b, const Array<Scalar, Device>& x,
             bool transpose) const override {
    bands_.solve(batches, PlainRightHandSide<Lanes>{b.data()}, x, transpose);
  }

  const DeviceLayout<Device>& layout() const override { return bands_.layout(); }
  std::size_t factorBytes() const override { return bands_.factorBytes(); }

 private:
  BandFactors<Scalar, Device, Lanes, Stored> bands_;
  Scalar shift_;
};

}  // namespace

template <class Scalar, class Device>
std::unique_ptr<BlockSolver<Scalar, Device>> BlockSolver<Scalar, Device>::create(
    const Graph& graph, const Blocks& blocks, const BlockFactoring& how) {
  using Lanes = DefaultLanes<Scalar, Device>;
  if (how.level)
    return std::make_unique<IncompleteSolver<Scalar, Device>>(graph, blocks, *how.level);
  using ForFew =
      std::conditional_t<runsOnHost<Device>, BandSolver<Scalar, Device, ThreadLanes<Scalar, 1>>,
                         FewBlocksSolver<Scalar, Device>>;
  if (2 * blocks.count() < Lanes::count) return std::make_unique<ForFew>(graph, blocks, how.shift);
  if (how.precision == Precision::single)
    return std::make_unique<BandSolver<Scalar, Device, Lanes, float>>(graph, blocks, how.shift);
  return std::make_unique<BandSolver<Scalar, Device, Lanes>>(graph, blocks, how.shift);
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
