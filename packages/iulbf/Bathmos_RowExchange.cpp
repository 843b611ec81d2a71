#include <Bathmos_RowExchange.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Mail.hpp>
#include <Bathmos_Matching.hpp>
#include <Bathmos_RowMaps.hpp>

namespace Bathmos::Details {
namespace {

constexpr double soundShare = 0.01;

template <class Scalar>
Matching matchOwnBlock(const HostRows<Scalar>& rows) {
  return Matching(leadingBlock(rows, rows.numRows, rows.start(rows.numRows)));
}

/// The row that the matching of the whole matrix gives to each of this rank's columns.
template <class MatrixType, class Bridge = TpetraBridge<MatrixType>>
std::vector<double> matchOnOneRank(const Teuchos::RCP<const MatrixType>& A,
                                   const typename Bridge::Local& local) {
  using Map = typename Bridge::Map;
  const auto map = RowMaps<Map>::onOneRank(A->getRowMap());
  const auto gathered = Bridge::redistribute(*A, map);
  const auto whole = Bridge::localMatrix(*gathered);
  const int holder = rankWithMost(*local.comm, whole.numRows());
  Mail questions;
  for (int row = 0; row < local.numRows(); ++row) append(questions[holder], local.globalIndex(row));
  Mail answers = deliver(local.comm, questions);
  failTogether(*local.comm, [&] {
    const Matching matching = matchOwnBlock(whole.hostRows);
    requireStructuralRank(matching.unmatchedRow, whole);
    for (auto& message : answers) {
      for (double& index : message.second) {
        const int column =
            map->getLocalElement(static_cast<typename Map::global_ordinal_type>(index));
        index = static_cast<double>(whole.globalIndex(matching.rowOfColumn[column]));
      }
    }
  });
  return deliver(local.comm, answers)[holder];
}

template <class MatrixType, class Bridge = TpetraBridge<MatrixType>>
auto matchedRows(const Teuchos::RCP<const MatrixType>& A, const typename Bridge::Local& local) {
  using Maps = RowMaps<typename Bridge::Map>;
  std::vector<typename Maps::Global> rows;
  const Matching own = matchOwnBlock(local.hostRows);
  if (onEveryRank(*local.comm, holdsLargeEntries(local.hostRows, own.rowOfColumn, soundShare))) {
    for (const int row : own.rowOfColumn) rows.push_back(local.globalIndex(row));
  } else {
    const std::vector<double> matched = matchOnOneRank(A, local);
    rows.assign(matched.begin(), matched.end());
  }
  return Maps::listing(rows, *A->getRowMap());
}

}  // namespace

template <class Scalar>
bool hasSoundDiagonal(const HostRows<Scalar>& rows, const Comm& comm) {
  return onEveryRank(comm, holdsLargeEntries(rows, firstIntegers(rows.numRows), soundShare));
}

template <class MatrixType>
RowExchange<MatrixType>::RowExchange(const Teuchos::RCP<const MatrixType>& A,
                                     const typename Bridge::Local& local)
    : import_(A->getRowMap(), matchedRows(A, local)),
      own_(A->getRowMap(), 1),
      moved_(import_.getTargetMap(), 1) {}

template <class MatrixType>
Teuchos::RCP<const MatrixType> RowExchange<MatrixType>::permuted(
    const Teuchos::RCP<const MatrixType>& A) const {
  return Bridge::assemble(A->getRowMap(), Bridge::fetchRows(Bridge::localMatrix(*A), import_));
}

template <class MatrixType>
void RowExchange<MatrixType>::permute(const ConstVector& x, const Vector& y, bool transpose) {
  using Kernels = VectorKernels<typename Types::Scalar, typename Types::Device>;
  Kernels::copy(x, columnOf(transpose ? moved_ : own_, 0, Tpetra::Access::OverwriteAll));
  if (transpose) {
    own_.doExport(moved_, import_, Tpetra::INSERT);
  } else {
    moved_.doImport(own_, import_, Tpetra::INSERT);
  }
  Kernels::copy(columnOf(transpose ? own_ : moved_, 0, Tpetra::Access::ReadOnly), y);
}

#define BATHMOS_INSTANTIATE(MatrixType) template class RowExchange<MatrixType>;
BATHMOS_FOR_EACH_MATRIX(BATHMOS_INSTANTIATE)
#define BATHMOS_INSTANTIATE_TEST(Scalar) \
  template bool hasSoundDiagonal(const HostRows<Scalar>&, const Comm&);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE_TEST)

}  // namespace Bathmos::Details
