#include <Bathmos_Preconditioner.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Stopwatch.hpp>
#include <Bathmos_TpetraBridge.hpp>

#include <Tpetra_Import.hpp>
#include <Tpetra_Vector.hpp>

#include <cmath>

namespace Bathmos::Details {
namespace {

template <class Scalar>
void requireFinite(const HostRows<Scalar>& rows, const Distribution& where) {
  const Scalar* const values = rows.value.data();
  const std::size_t numEntries = rows.start(rows.numRows);
  std::size_t finite = 0;
  for (std::size_t k = 0; k < numEntries; ++k) finite += std::isfinite(values[k]) ? 1 : 0;
  for (int row = 0; finite < numEntries && row < rows.numRows; ++row) {
    rows.forEachEntry(row, [&](int /*column*/, Scalar value) {
      if (std::isfinite(value)) return;
      throw SetupError(concat(where.rowName(row), " has an entry that is not finite: ", value));
    });
  }
}

template <class A, class B>
bool overlap(const A& a, const B& b) {
  const std::less<const void*> before;
  return before(a.data(), b.data() + b.size()) && before(b.data(), a.data() + a.size());
}

/// Whether writing the columns of Y in turn would destroy a column of X before it is read.
template <class MultiVector>
bool overwritesLaterInput(const MultiVector& X, const MultiVector& Y) {
  for (std::size_t written = 0; written + 1 < Y.getNumVectors(); ++written) {
    const auto y = columnOf(Y, written, Tpetra::Access::ReadOnly);
    for (std::size_t read = written + 1; read < X.getNumVectors(); ++read) {
      if (overlap(y, columnOf(X, read, Tpetra::Access::ReadOnly))) return true;
    }
  }
  return false;
}

}  // namespace

/// Carries one column from the map of the user's vectors to the working map, and the result back.
template <class MatrixType>
struct Preconditioner<MatrixType>::Transfer {
  Transfer(const MatrixType& A, const Teuchos::RCP<const map_type>& workingMap)
      : toWorking(A.getDomainMap(), workingMap),
        toUser(workingMap, A.getDomainMap()),
        user(A.getDomainMap(), 1),
        input(workingMap, 1),
        output(workingMap, 1) {}

  void apply(const Preconditioner& method, const ConstVector& x, const Vector& y, bool transpose) {
    using namespace Tpetra::Access;
    VectorKernels<scalar_type, Device>::copy(x, columnOf(user, 0, OverwriteAll));
    input.doImport(user, toWorking, Tpetra::INSERT);
    method.applyToColumn(columnOf(input, 0, ReadOnly), columnOf(output, 0, OverwriteAll),
                         transpose);
    user.doImport(output, toUser, Tpetra::INSERT);
    VectorKernels<scalar_type, Device>::copy(columnOf(user, 0, ReadOnly), y);
  }

  /// The three vectors and the copy of the matrix.
  std::size_t bytes(const MatrixType& copy) const {
    std::size_t entries = 0;
    for (int row = 0; row < localSize(*input.getMap()); ++row) {
      entries += copy.getNumEntriesInLocalRow(row);
    }
    return entries * (sizeof(scalar_type) + sizeof(local_ordinal_type)) +
           input.getLocalLength() * (3 * sizeof(scalar_type) + sizeof(std::size_t));
  }

  typename Types::Import toWorking;
  typename Types::Import toUser;
  multivector_type user;
  multivector_type input;
  multivector_type output;
};

template <class MatrixType>
Preconditioner<MatrixType>::Preconditioner(const ParameterTable& table,
                                           const Teuchos::RCP<const MatrixType>& A)
    : settings_(table), matrix_(A) {}

template <class MatrixType>
Preconditioner<MatrixType>::~Preconditioner() = default;

template <class MatrixType>
void Preconditioner<MatrixType>::setParameters(const Teuchos::ParameterList& list) {
  const Settings accepted(settings_.table(), list);
  checkSettings(accepted);
  if (!Teuchos::haveSameValues(accepted.list(), settings_.list())) stage_ = Stage::created;
  settings_ = accepted;
}

template <class MatrixType>
void Preconditioner<MatrixType>::setMatrix(const Teuchos::RCP<const MatrixType>& A) {
  if (A.get() != matrix_.get()) {
    stage_ = Stage::created;
    working_ = Teuchos::null;
  }
  matrix_ = A;
}

template <class MatrixType>
void Preconditioner<MatrixType>::initialize() {
  stage_ = Stage::created;
  runStage(initializations_, [&] {
    const auto map = chooseRowMap();
    const bool ownMap =
        map->isSameAs(*matrix_->getRowMap()) && map->isSameAs(*matrix_->getDomainMap());
    transfer_ = ownMap ? nullptr : std::make_unique<Transfer>(*matrix_, map);
    product_ = allocate<scalar_type, Device>("Bathmos::product", localSize(*getDomainMap()));
    analysedEntries_ = matrix_->getGlobalNumEntries();
    takeValues();
    analyse(TpetraBridge<MatrixType>::localMatrix(*working_));
  });
  stage_ = Stage::initialized;
}

template <class MatrixType>
void Preconditioner<MatrixType>::compute() {
  const bool afresh = !isInitialized() || matrix_->getGlobalNumEntries() != analysedEntries_;
  if (afresh) initialize();
  stage_ = Stage::initialized;
  runStage(computations_, [&] {
    if (!afresh) takeValues();
    const Local A = TpetraBridge<MatrixType>::localMatrix(*working_);
    failTogether(*A.comm, [&] { requireFinite(A.hostRows, A); });
    factor(A);
  });
  stage_ = Stage::computed;
}

template <class MatrixType>
void Preconditioner<MatrixType>::apply(const multivector_type& X, multivector_type& Y,
                                       Teuchos::ETransp mode, scalar_type alpha,
                                       scalar_type beta) const {
  const std::string& method = settings_.table().method;
  if (!isComputed()) throw InputError(method + ": call compute() before apply()");
  if (X.getNumVectors() != Y.getNumVectors()) {
    throw InputError(
        concat(method, ": X has ", X.getNumVectors(), " columns, but Y has ", Y.getNumVectors()));
  }
  if (X.getLocalLength() != product_.size() || Y.getLocalLength() != product_.size()) {
    throw InputError(method + ": X and Y must be on the domain map of the matrix");
  }
  const Stopwatch stopwatch;
  const bool transpose = mode != Teuchos::NO_TRANS;
  if (overwritesLaterInput<multivector_type>(X, Y)) {
    applyToColumns(multivector_type(X, Teuchos::Copy), Y, transpose, alpha, beta);
  } else {
    applyToColumns(X, Y, transpose, alpha, beta);
  }
  ++applications_.calls;
  applications_.seconds += stopwatch.seconds();
}

template <class MatrixType>
void Preconditioner<MatrixType>::applyToColumns(const multivector_type& X, multivector_type& Y,
                                                bool transpose, scalar_type alpha,
                                                scalar_type beta) const {
  for (std::size_t j = 0; j < X.getNumVectors(); ++j) {
    const ConstVector x = columnOf(X, j, Tpetra::Access::ReadOnly);
    const Vector y = columnOf(Y, j, Tpetra::Access::ReadWrite);
    const bool direct = alpha == 1 && beta == 0 && !overlap(x, y);
    const Vector& product = direct ? y : product_;
    if (transfer_) {
      transfer_->apply(*this, x, product, transpose);
    } else {
      applyToColumn(x, product, transpose);
    }
    if (direct) continue;
    VectorKernels<scalar_type, Device>::combine({0, sizeOf(y)}, y, {alpha, product}, {beta, y});
  }
}

template <class MatrixType>
auto Preconditioner<MatrixType>::getDomainMap() const -> Teuchos::RCP<const map_type> {
  return requireMatrix().getDomainMap();
}

template <class MatrixType>
auto Preconditioner<MatrixType>::getRangeMap() const -> Teuchos::RCP<const map_type> {
  return requireMatrix().getRangeMap();
}

template <class MatrixType>
std::string Preconditioner<MatrixType>::description() const {
  return concat(settings_.table().method, " (", oneLine(summaryOf(*this).settings.list()), ")");
}

template <class MatrixType>
void Preconditioner<MatrixType>::describe(Teuchos::FancyOStream& out,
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
const MatrixType& Preconditioner<MatrixType>::requireMatrix() const {
  if (!matrix_.is_null()) return *matrix_;
  throw InputError(settings_.table().method + ": the matrix is null; call setMatrix() first");
}

template <class MatrixType>
void Preconditioner<MatrixType>::requireUsableMatrix() const {
  const MatrixType& A = *matrix_;
  if (!A.isFillComplete()) throw InputError("call fillComplete() on the matrix first");
  const auto rows = A.getRangeMap()->getGlobalNumElements();
  const auto columns = A.getDomainMap()->getGlobalNumElements();
  if (rows != columns) {
    throw InputError(concat("the matrix must be square, and is ", rows, " by ", columns));
  }
  if (A.getRowMap()->getGlobalNumElements() != rows) {
    throw InputError("the row map must give each row to exactly one rank");
  }
  if (!A.getDomainMap()->isSameAs(*A.getRangeMap())) {
    throw InputError("the domain and range maps of the matrix must be the same");
  }
}

template <class MatrixType>
void Preconditioner<MatrixType>::runStage(Counter& counter, const std::function<void()>& work) {
  requireMatrix();
  const Stopwatch stopwatch;
  try {
    requireUsableMatrix();
    work();
  } catch (const InputError& error) {
    throw InputError(concat(settings_.table().method, ": ", error.what()));
  } catch (const SetupError& error) {
    throw SetupError(concat(settings_.table().method, ": ", error.what()));
  }
  ++counter.calls;
  counter.seconds += stopwatch.seconds();
}

template <class MatrixType>
void Preconditioner<MatrixType>::takeValues() {
  working_ = matrix_;
  if (transfer_)
    working_ = TpetraBridge<MatrixType>::redistribute(*matrix_, transfer_->input.getMap());
}

template <class MatrixType>
Summary summaryOf(const Preconditioner<MatrixType>& preconditioner) {
  Summary summary{preconditioner.settings_};
  if (!preconditioner.isComputed()) return summary;
  preconditioner.report(summary);
  summary.localBytes += bytesOf(preconditioner.product_);
  if (preconditioner.transfer_) {
    summary.localBytes += preconditioner.transfer_->bytes(*preconditioner.working_);
  }
  return summary;
}

#define BATHMOS_INSTANTIATE(MatrixType)      \
  template class Preconditioner<MatrixType>; \
  template Summary summaryOf(const Preconditioner<MatrixType>&);
BATHMOS_FOR_EACH_MATRIX(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
