#include <Bathmos_Preconditioner.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Memory.hpp>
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

/// What grows faster than the matrix is checked where its size becomes known.
void requireRoomForAnyMethod(const Graph& graph) {
  requireMemory(20.0 * graph.start[graph.numRows] + 100.0 * graph.numRows, "the set-up",
                "use more machines, or Ifpack2's CHEBYSHEV or RELAXATION, which need least",
                MemoryUsers::thisRank);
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
        output(workingMap, 1) {
    copyMatrix(A);
  }

  void copyMatrix(const MatrixType& A) {
    copy = TpetraBridge<MatrixType>::redistribute(A, input.getMap());
  }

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
  std::size_t bytes() const {
    std::size_t entries = 0;
    for (int row = 0; row < localSize(*input.getMap()); ++row) {
      entries += copy->getNumEntriesInLocalRow(row);
    }
    return entries * (sizeof(scalar_type) + sizeof(int)) +
           input.getLocalLength() * (3 * sizeof(scalar_type) + sizeof(std::size_t));
  }

  typename Types::Import toWorking;
  typename Types::Import toUser;
  multivector_type user;
  multivector_type input;
  multivector_type output;
  Teuchos::RCP<const MatrixType> copy;
};

template <class MatrixType>
Preconditioner<MatrixType>::Preconditioner(const ParameterTable& table,
                                           const Teuchos::RCP<const MatrixType>& A)
    : LifeCycle<MatrixType>(table, A) {}

template <class MatrixType>
Preconditioner<MatrixType>::~Preconditioner() = default;

template <class MatrixType>
Teuchos::RCP<const MatrixType> Preconditioner<MatrixType>::workingMatrix() const {
  return transfer_ ? transfer_->copy : this->getMatrix();
}

template <class MatrixType>
void Preconditioner<MatrixType>::takeGraph() {
  const MatrixType& A = *this->getMatrix();
  const auto map = chooseRowMap();
  const bool ownMap = map->isSameAs(*A.getRowMap()) && map->isSameAs(*A.getDomainMap());
  transfer_ = ownMap ? nullptr : std::make_unique<Transfer>(A, map);
  product_ = allocate<scalar_type, Device>("Bathmos::product", localSize(*A.getDomainMap()));
  const Local local = TpetraBridge<MatrixType>::localMatrix(*workingMatrix());
  failTogether(*local.comm, [&] { requireRoomForAnyMethod(local.graph()); });
  analyse(local);
}

template <class MatrixType>
void Preconditioner<MatrixType>::takeValues(bool justInitialized) {
  if (transfer_ && !justInitialized) transfer_->copyMatrix(*this->getMatrix());
  const Local A = TpetraBridge<MatrixType>::localMatrix(*workingMatrix());
  failTogether(*A.comm, [&] { requireFinite(A.hostRows, A); });
  factor(A);
}

template <class MatrixType>
void Preconditioner<MatrixType>::multiply(const multivector_type& X, multivector_type& Y,
                                          Teuchos::ETransp mode, scalar_type alpha,
                                          scalar_type beta) const {
  if (overwritesLaterInput<multivector_type>(X, Y)) {
    multiply(multivector_type(X, Teuchos::Copy), Y, mode, alpha, beta);
    return;
  }
  const bool transpose = mode != Teuchos::NO_TRANS;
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
void Preconditioner<MatrixType>::summarise(Summary& summary) const {
  report(summary);
  summary.localBytes += bytesOf(product_) + (transfer_ ? transfer_->bytes() : 0);
}

#define BATHMOS_INSTANTIATE(MatrixType) template class Preconditioner<MatrixType>;
BATHMOS_FOR_EACH_MATRIX(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
