#include <Bathmos_MicSmw.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_MicOperator.hpp>

namespace Bathmos {

using namespace Details;

template <class MatrixType>
MicSmw<MatrixType>::MicSmw(const Teuchos::RCP<const MatrixType>& A) : Base(micParameters(), A) {}

template <class MatrixType>
MicSmw<MatrixType>::~MicSmw() = default;

template <class MatrixType>
void MicSmw<MatrixType>::analyse(const Local& A) {
  operator_.reset();
  operator_ = std::make_unique<Operator>(A, MicOptions(this->settings()));
}

template <class MatrixType>
void MicSmw<MatrixType>::factor(const Local& A) {
  operator_->factor(A);
}

template <class MatrixType>
void MicSmw<MatrixType>::applyToColumn(const ConstVector& x, const Vector& y,
                                       bool /*transpose*/) const {
  operator_->apply(x, y);
}

template <class MatrixType>
void MicSmw<MatrixType>::report(Summary& summary) const {
  operator_->resolve(summary.settings);
  summary.details = operator_->figures();
  summary.localBytes = operator_->bytes();
  summary.positiveDefinite = true;
}

#define BATHMOS_INSTANTIATE(MatrixType) template class MicSmw<MatrixType>;
BATHMOS_FOR_EACH_MATRIX(BATHMOS_INSTANTIATE)

}  // namespace Bathmos
