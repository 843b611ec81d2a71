#include <Bathmos_LifeCycle.hpp>

#include <Bathmos_AtWork.hpp>
#include <Bathmos_BlockMatrix.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_OwnMap.hpp>
#include <Bathmos_Phase.hpp>
#include <Bathmos_Stopwatch.hpp>
#include <Bathmos_Text.hpp>

namespace Bathmos::Details {

template <class MatrixType>
LifeCycle<MatrixType>::LifeCycle(const ParameterTable& table,
                                 const Teuchos::RCP<const MatrixType>& A)
    : settings_(table), matrix_(A) {}

template <class MatrixType>
LifeCycle<MatrixType>::~LifeCycle() = default;

template <class MatrixType>
void LifeCycle<MatrixType>::setParameters(const Teuchos::ParameterList& list) {
  const Settings accepted(settings_.table(), list);
  checkSettings(accepted);
  if (!Teuchos::haveSameValues(accepted.list(), settings_.list())) stage_ = Stage::created;
  settings_ = accepted;
}

template <class MatrixType>
void LifeCycle<MatrixType>::setMatrix(const Teuchos::RCP<const MatrixType>& A) {
  if (A.get() != matrix_.get()) stage_ = Stage::created;
  matrix_ = A;
}

template <class MatrixType>
void LifeCycle<MatrixType>::replaceMatrix(const Teuchos::RCP<const MatrixType>& A) {
  if (!isInitialized() || A.is_null() || !A->isFillComplete() || !keepsAnalysisFor(*A))
    return setMatrix(A);
  matrix_ = A;
  stage_ = Stage::initialized;
}

template <class MatrixType>
void LifeCycle<MatrixType>::initialize() {
  stage_ = Stage::created;
  runStage(initializations_, [&] { takeGraph(); });
  analysedEntries_ = matrix_->getGlobalNumEntries();
  stage_ = Stage::initialized;
}

template <class MatrixType>
void LifeCycle<MatrixType>::compute() {
  if (!isInitialized() || matrix_->getGlobalNumEntries() != analysedEntries_) initialize();
  stage_ = Stage::initialized;
  runStage(computations_, [&] { takeValues(); });
  stage_ = Stage::computed;
}

template <class MatrixType>
void LifeCycle<MatrixType>::apply(const multivector_type& X, multivector_type& Y,
                                  Teuchos::ETransp mode, scalar_type alpha,
                                  scalar_type beta) const {
  const std::string& method = settings_.table().method;
  if (!isComputed()) throw InputError(method + ": call compute() before apply()");
  if (X.getNumVectors() != Y.getNumVectors()) {
    throw InputError(
        concat(method, ": X has ", X.getNumVectors(), " columns, but Y has ", Y.getNumVectors()));
  }
  const std::size_t length = localSize(*getDomainMap());
  if (X.getLocalLength() != length || Y.getLocalLength() != length) {
    throw InputError(method + ": X and Y must be on the domain map of the matrix");
  }
  const AtWork atWork(matrix_->getComm());
  const Phase phase(Phase::apply);
  const Stopwatch stopwatch;
  multiply(X, Y, mode, alpha, beta);
  ++applications_.calls;
  applications_.seconds += stopwatch.seconds();
}

template <class MatrixType>
auto LifeCycle<MatrixType>::getDomainMap() const -> Teuchos::RCP<const map_type> {
  return requireMatrix().getDomainMap();
}

template <class MatrixType>
auto LifeCycle<MatrixType>::getRangeMap() const -> Teuchos::RCP<const map_type> {
  return requireMatrix().getRangeMap();
}

template <class MatrixType>
std::string LifeCycle<MatrixType>::description() const {
  return concat(settings_.table().method, " (", oneLine(summaryOf(*this).settings.list()), ")");
}

template <class MatrixType>
void LifeCycle<MatrixType>::describe(Teuchos::FancyOStream& out,
                                     Teuchos::EVerbosityLevel level) const {
  if (level == Teuchos::VERB_NONE) return;
  const Summary summary = summaryOf(*this);
  out << settings_.table().method << (isComputed() ? "\n" : " (not computed)\n");
  for (const auto* list : {&summary.settings.list(), &summary.details}) {
    for (const auto& [key, entry] : entriesOf(*list))
      out << "  " << key << " = " << textOf(entry) << '\n';
  }
}

template <class MatrixType>
const MatrixType& LifeCycle<MatrixType>::requireMatrix() const {
  if (!matrix_.is_null()) return *matrix_;
  throw InputError(settings_.table().method + ": the matrix is null; call setMatrix() first");
}

template <class MatrixType>
void requireUsable(const MatrixType& A) {
  if (!A.isFillComplete()) throw InputError("call fillComplete() on the matrix first");
  const auto rows = A.getRangeMap()->getGlobalNumElements();
  const auto columns = A.getDomainMap()->getGlobalNumElements();
  if (rows != columns) {
    throw InputError(concat("the matrix must be square, and is ", rows, " by ", columns));
  }
  const auto isSound = [&](const auto& map) {
    return map->getComm()->getSize() == ownMap(A.getDomainMap())->getComm()->getSize() &&
           (rows == 0 || map->isContiguous() || map->isOneToOne());
  };
  if (A.getRowMap()->getGlobalNumElements() * blockSizeOf(A) != rows ||
      !isSound(ownMap(A.getRowMap())) || !isSound(ownMap(A.getDomainMap()))) {
    throw InputError("the maps must give each row to exactly one rank, or all rows to each");
  }
  if (!A.getDomainMap()->isSameAs(*A.getRangeMap())) {
    throw InputError("the domain and range maps of the matrix must be the same");
  }
}

template <class MatrixType>
void LifeCycle<MatrixType>::runStage(Counter& counter, const std::function<void()>& work) {
  const AtWork atWork(requireMatrix().getComm());
  const Phase phase(Phase::setUp);
  const Stopwatch stopwatch;
  underName(settings_.table().method, [&] {
    requireUsable(*matrix_);
    requireBlasBuffers(*matrix_->getComm());
    work();
  });
  ++counter.calls;
  counter.seconds += stopwatch.seconds();
}

template <class MatrixType>
Summary summaryOf(const LifeCycle<MatrixType>& preconditioner) {
  Summary summary{preconditioner.settings_};
  if (preconditioner.isComputed()) preconditioner.summarise(summary);
  return summary;
}

#define BATHMOS_INSTANTIATE(MatrixType)                     \
  template class LifeCycle<MatrixType>;                     \
  template Summary summaryOf(const LifeCycle<MatrixType>&); \
  template void requireUsable(const MatrixType&);
BATHMOS_FOR_EACH_MATRIX(BATHMOS_INSTANTIATE)
BATHMOS_FOR_EACH_COMPLEX_MATRIX(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
