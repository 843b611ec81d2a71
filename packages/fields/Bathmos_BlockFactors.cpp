#include <Bathmos_BlockFactors.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Repeated.hpp>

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

}  // namespace

template <class Scalar, class Device>
BlockFactors<Scalar, Device>::BlockFactors(const ProfiledMatrix<Scalar, Device>& A,
                                           const Layout& layout, const FieldsOptions& options,
                                           Solver& first, Solver& second, bool nests) {
  Blocks<Scalar, Device> blocks(A, layout);
  if (!nests) blocks.F.hints.fields.reset();
  kind_ = options.schur ? *options.schur : A.hints.schur ? SchurKind::given : schurKindFor(blocks);
  const bool augments = kind_ == SchurKind::augmented;
  if (augments) blocks.augment(inverseSchurDiagonal(blocks, -blocks.sign * options.augmentation));

  first_ = inverseOfFirstField(blocks.F, first);
  const Operator<Scalar, Device>& cycle = first_.shared ? *first_.shared : first;
  if (options.steps > 1)
    repeated_ = std::make_unique<Repeated<Scalar, Device>>(
        cycle, SparseOperator<Scalar, Device>(copyAs<Scalar>(blocks.F.hostRows), blocks.F.halo),
        options.steps);
  schur_ = schurInverse<Scalar, Device>(
      kind_, {blocks, cycle, second, A.hints.schur.get(), options.augmentation});

  const bool isDiagonal = options.form == BlockForm::diagonal;
  split_.emplace(layout, visitsOf(options.form, augments));
  split_->setInverse(0, repeated_ ? *repeated_ : cycle);
  split_->setInverse(1, *schur_, isDiagonal ? 1 : blocks.sign);
  if (isDiagonal) return;
  if (augments && options.form == BlockForm::upper) {
    for (Scalar& value : blocks.G.value) value *= 2;
  }
  split_->couple(0, 1, blocks.G, layout);
  split_->couple(1, 0, blocks.B, layout);
}

template <class Scalar, class Device>
std::size_t BlockFactors<Scalar, Device>::bytes() const {
  std::size_t total = split_->bytes();
  for (const auto* part : {&first_.shared, &repeated_, &schur_})
    total += *part ? (*part)->bytes() : 0;
  return total;
}

#define BATHMOS_INSTANTIATE(Scalar, Device) template class BlockFactors<Scalar, Device>;
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
