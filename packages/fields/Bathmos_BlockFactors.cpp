#include <Bathmos_BlockFactors.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Projection.hpp>
#include <Bathmos_Repeated.hpp>
#include <Bathmos_Split.hpp>

namespace Bathmos::Details {
namespace {

/// An augmented matrix is [I, -G S^{-1}; 0, I] A, with S^{-1} as it is approximated. That factor is
/// one more visit of the second field, or before the upper triangle, twice its G.
std::vector<int> visitsOf(BlockForm form, bool augments) {
  if (form == BlockForm::diagonal) return {0, 1};
  std::vector<int> order(augments && form != BlockForm::upper ? 1 : 0, 1);
  if (form != BlockForm::upper) order.push_back(0);
  order.push_back(1);
  if (form != BlockForm::lower) order.push_back(0);
  return order;
}

template <class Scalar, class Device>
OwnedOperator<Scalar, Device> splitOf(Blocks<Scalar, Device>& blocks, const Layout& layout,
                                      BlockForm form, bool augments,
                                      const Operator<Scalar, Device>& first,
                                      const Operator<Scalar, Device>& schur) {
  auto split = std::make_unique<Split<Scalar, Device>>(layout, visitsOf(form, augments));
  split->setInverse(0, first);
  split->setInverse(1, schur, form == BlockForm::diagonal ? 1 : blocks.sign);
  if (form == BlockForm::diagonal) return split;
  if (augments && form == BlockForm::upper) {
    for (Scalar& value : blocks.G.value) value *= 2;
  }
  split->couple(0, 1, blocks.G, layout);
  split->couple(1, 0, blocks.B, layout);
  return split;
}

}  // namespace

template <class Scalar, class Device>
BlockFactors<Scalar, Device>::BlockFactors(Blocks<Scalar, Device> blocks, const Layout& layout,
                                           const Hints& hints, FieldsOptions& options,
                                           Solver& first, Solver& second) {
  // Between projections, the constraints need only keep the bodies from floating.
  constexpr double softSprings = 0.1;
  const bool augments = options.schur == SchurKind::augmented;
  const bool projects = options.schur == SchurKind::projected;
  if (augments || projects)
    blocks.augment(inverseSchurDiagonal(
        blocks, -blocks.sign * (augments ? options.augmentation : softSprings)));
  if (!options.form)
    options.form = onEveryRank(*blocks.F.comm, blocks.G.numEntries() == 0) ? BlockForm::lower
                                                                           : BlockForm::upper;

  first_ = inverseOfFirstField(blocks.F, first);
  const Operator<Scalar, Device>& cycle = first_.shared ? *first_.shared : first;
  if (options.steps > 1)
    repeated_ = std::make_unique<Repeated<Scalar, Device>>(
        cycle, SparseOperator<Scalar, Device>(copyAs<Scalar>(blocks.F.hostRows), blocks.F.halo),
        options.steps);
  schur_ = schurInverse<Scalar, Device>(
      options.schur, {blocks, cycle, second, hints.schur.get(), options.augmentation});

  const Operator<Scalar, Device>& M = repeated_ ? *repeated_ : cycle;
  whole_ = projects ? std::make_unique<Projection<Scalar, Device>>(blocks, M, *schur_)
                    : splitOf(blocks, layout, *options.form, augments, M, *schur_);
}

template <class Scalar, class Device>
std::size_t BlockFactors<Scalar, Device>::bytes() const {
  std::size_t total = whole_->bytes();
  for (const auto* part : {&first_.shared, &repeated_, &schur_})
    total += *part ? (*part)->bytes() : 0;
  return total;
}

#define BATHMOS_INSTANTIATE(Scalar, Device) template class BlockFactors<Scalar, Device>;
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
