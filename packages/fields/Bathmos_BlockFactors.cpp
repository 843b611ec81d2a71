#include <Bathmos_BlockFactors.hpp>

#include <Bathmos_Instantiation.hpp>

namespace Bathmos::Details {

template <class Scalar, class Device>
BlockFactors<Scalar, Device>::BlockFactors(const ProfiledMatrix<Scalar, Device>& A,
                                           const std::array<Field, 2>& fields,
                                           const FieldsOptions& options, Solver& first,
                                           Solver& second, bool nests)
    : form_(options.form), steps_(options.steps) {
  Blocks<Scalar, Device> blocks(A, fields);
  if (!nests) blocks.F.hints.fields.reset();
  kind_ = options.schur ? *options.schur : A.hints.schur ? SchurKind::given : schurKindFor(blocks);

  sign_ = blocks.sign;
  secondRows_ = blocks.second.where.globalRows;
  if (kind_ == SchurKind::augmented)
    blocks.augment(inverseSchurDiagonal(blocks, -sign_ * options.augmentation));

  first_ = inverseOfFirstField(blocks.F, first);
  if (steps_ > 1) F_.emplace(copyAs<Scalar>(blocks.F.hostRows), blocks.F.halo);
  G_.emplace(blocks.G, blocks.second.where.halo, blocks.second.size());
  if (form_ == BlockForm::lower || form_ == BlockForm::full || kind_ == SchurKind::augmented)
    B_.emplace(blocks.B, blocks.first.where.halo, blocks.first.size());
  schur_ = schurInverse<Scalar, Device>(
      kind_, {blocks, *first_.inverse, second, A.hints.schur.get(), options.augmentation});

  for (const int k : {0, 1}) {
    rows_[k] = toDevice<Device>("Bathmos::rows of a field", fields[k].rows);
    for (auto* vectors : {&x_, &y_})
      (*vectors)[k] = allocate<Scalar, Device>("Bathmos::field", rows_[k].size());
  }
  for (Vector* vector : {&residual_, &step_})
    *vector =
        allocate<Scalar, Device>("Bathmos::step of a field", steps_ > 1 ? rows_[0].size() : 0);
  multipliers_ = allocate<Scalar, Device>("Bathmos::multipliers",
                                          kind_ == SchurKind::augmented ? rows_[1].size() : 0);
}

template <class Scalar, class Device>
void BlockFactors<Scalar, Device>::apply(Panel<const Scalar, Device> X, Panel<Scalar, Device> Y,
                                         bool transpose) const {
  using Kernels = VectorKernels<Scalar, Device>;
  for (int j = 0; j < X.numColumns; ++j) {
    for (const int k : {0, 1}) Kernels::gather(rows_[k], X[j], x_[k]);
    applyToFields(transpose);
    for (const int k : {0, 1}) Kernels::scatter(rows_[k], y_[k], Y[j]);
  }
}

/// From x to y, in the first field.
template <class Scalar, class Device>
void BlockFactors<Scalar, Device>::solveFirst(bool transpose) const {
  first_.inverse->apply(x_[0], y_[0], transpose);
  for (int k = 1; k < steps_; ++k) {
    F_->multiply(-1, y_[0], residual_, {1, x_[0]}, transpose);
    first_.inverse->apply(residual_, step_, transpose);
    VectorKernels<Scalar, Device>::combine({0, sizeOf(step_)}, y_[0], {1, y_[0]}, {1, step_});
  }
}

/// From x, which it spends, to y. An augmented matrix is [I, -G S^{-1}; 0, I] A, with S^{-1} as it
/// is approximated, and its factors are applied after that one.
template <class Scalar, class Device>
void BlockFactors<Scalar, Device>::applyToFields(bool transpose) const {
  using Kernels = VectorKernels<Scalar, Device>;
  const auto& [x1, x2] = x_;
  const auto& [y1, y2] = y_;
  const auto& above = transpose ? B_ : G_;
  const auto& below = transpose ? G_ : B_;
  const bool firstBefore =
      form_ == BlockForm::full || form_ == (transpose ? BlockForm::upper : BlockForm::lower);
  const bool firstAfter =
      form_ == BlockForm::full || form_ == (transpose ? BlockForm::lower : BlockForm::upper);
  const bool augments = kind_ == SchurKind::augmented && form_ != BlockForm::diagonal;
  const Range second{0, sizeOf(y2)};

  if (augments && !transpose) {
    schur_->apply(x2, y2, false);
    G_->multiply(-sign_, y2, x1, {1, x1});
  }
  if (firstBefore) {
    solveFirst(transpose);
    below->multiply(-1, y1, x2, {1, x2}, transpose);
  }
  schur_->apply(x2, y2, transpose);
  if (form_ != BlockForm::diagonal) Kernels::combine(second, y2, {sign_, y2});
  if (firstAfter) above->multiply(-1, y2, x1, {1, x1}, transpose);
  if (firstAfter || !firstBefore) solveFirst(transpose);
  if (augments && transpose) {
    G_->multiply(1, y1, x2, {}, true);
    schur_->apply(x2, multipliers_, true);
    Kernels::combine(second, y2, {1, y2}, {-sign_, multipliers_});
  }
}

template <class Scalar, class Device>
std::size_t BlockFactors<Scalar, Device>::bytes() const {
  std::size_t total =
      first_.inverse->bytes() + schur_->bytes() + bytesOf(residual_, step_, multipliers_);
  for (const auto* block : {&F_, &G_, &B_}) total += *block ? (*block)->bytes() : 0;
  for (const int k : {0, 1}) total += bytesOf(rows_[k], x_[k], y_[k]);
  return total;
}

template <class Scalar, class Device>
void BlockFactors<Scalar, Device>::report(Summary& summary) const {
  summary.settings.resolve(FieldsKeys::schur, kind_);

  summary.details.set("second_field_rows", secondRows_).set("components", first_.components);
}

#define BATHMOS_INSTANTIATE(Scalar, Device) template class BlockFactors<Scalar, Device>;
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
