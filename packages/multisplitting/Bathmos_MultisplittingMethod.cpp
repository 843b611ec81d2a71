#include <Bathmos_Multisplitting.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_MultisplittingOperator.hpp>
#include <Bathmos_RowMaps.hpp>
#include <Bathmos_TpetraBridge.hpp>

namespace Bathmos {

using namespace Details;

template <class MatrixType>
Multisplitting<MatrixType>::Multisplitting(const Teuchos::RCP<const MatrixType>& A)
    : Base(multisplittingParameters(), A) {}

template <class MatrixType>
Multisplitting<MatrixType>::~Multisplitting() = default;

template <class MatrixType>
void Multisplitting<MatrixType>::checkSettings(const Settings& settings) const {
  [[maybe_unused]] const MultisplittingOptions consistent(settings);
}

/// A given K puts each part whole on one rank.
template <class MatrixType>
Teuchos::RCP<const typename Multisplitting<MatrixType>::Base::map_type>
Multisplitting<MatrixType>::chooseRowMap() const {
  using Maps = RowMaps<typename Base::map_type>;
  const MultisplittingOptions options(this->settings());
  const auto rowMap = this->getMatrix()->getRowMap();
  if (options.extent == Extent::whole) return Maps::onOneRank(rowMap);
  if (!options.parts) return rowMap;
  const auto n = static_cast<long long>(rowMap->getGlobalNumElements());
  const long long K = *options.parts;
  return Maps::inOrder(rowMap, [&](long long row) {
    return row == 0 ? 0 : firstRowOfPart((row - 1) * K / n + 1, n, K);
  });
}

template <class MatrixType>
void Multisplitting<MatrixType>::analyse(const Local& A) {
  const MultisplittingOptions options(this->settings());
  operator_.reset();
  operator_ = std::make_unique<Operator>(
      TpetraBridge<MatrixType>::overlap(*this->workingMatrix(), A, options.depth()), options);
}

template <class MatrixType>
void Multisplitting<MatrixType>::factor(const Local& A) {
  operator_->factor(
      TpetraBridge<MatrixType>::overlap(*this->workingMatrix(), A, operator_->options().depth()));
}

template <class MatrixType>
void Multisplitting<MatrixType>::applyToColumn(const ConstVector& x, const Vector& y,
                                               bool transpose) const {
  operator_->apply(x, y, transpose);
}

template <class MatrixType>
void Multisplitting<MatrixType>::report(Summary& summary) const {
  operator_->resolve(summary.settings);
  summary.details = operator_->figures();
  summary.localBytes = operator_->bytes();
}

#define BATHMOS_INSTANTIATE(MatrixType) template class Multisplitting<MatrixType>;
BATHMOS_FOR_EACH_MATRIX(BATHMOS_INSTANTIATE)

}  // namespace Bathmos
