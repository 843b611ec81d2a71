// The functions of TpetraBridge that make matrices and move rows. They build the local arrays
// themselves, because Tpetra's insertion and import take several times as long as a small solve.

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_RowTraffic.hpp>
#include <Bathmos_SparseMatrix.hpp>
#include <Bathmos_TpetraBridge.hpp>

#include <Tpetra_Distributor.hpp>
#include <Tpetra_Import.hpp>

#include <algorithm>
#include <numeric>

namespace Bathmos::Details {
namespace {

template <class Local, class Rows>
void appendRow(const Local& A, int row, Rows& rows) {
  A.hostRows.forEachEntry(row,
                          [&](int column, auto value) { rows.add(A.globalIndex(column), value); });
  rows.closeRow();
}

/// The rows that an import brings from other ranks, in the order of their arrival.
template <class Rows, class Local, class Import>
Rows arrivals(const Local& A, const Import& import) {
  Rows sent;
  std::vector<std::size_t> sentLengths;
  for (const int row : import.getExportLIDs()) {
    appendRow(A, row, sent);
    sentLengths.push_back(A.hostRows.start(row + 1) - A.hostRows.start(row));
  }
  Rows received;
  std::vector<std::size_t> lengths(import.getNumRemoteIDs());
  if (A.comm->getSize() == 1) return received;
  Tpetra::Distributor& distributor = import.getDistributor();
  distributor.doPostsAndWaits(viewOf(sentLengths), 1, writableViewOf(lengths));
  std::partial_sum(lengths.begin(), lengths.end(), std::back_inserter(received.start));
  const auto move = [&](const auto& from, auto& to) {
    to.resize(received.start.back());
    distributor.doPostsAndWaits(viewOf(from), Teuchos::arrayViewFromVector(sentLengths).getConst(),
                                writableViewOf(to),
                                Teuchos::arrayViewFromVector(lengths).getConst());
  };
  move(sent.column, received.column);
  move(sent.value, received.value);
  return received;
}

/// Copies of the rows that an import from A's row map lists, whichever ranks hold them.
template <class Rows, class Local, class Import>
Rows importedRows(const Local& A, const Import& import) {
  const Rows remote = arrivals<Rows>(A, import);
  constexpr int firstRemote = -1;  // the sources of the others count down from here
  std::vector<int> source = firstIntegers(localSize(*import.getTargetMap()));
  const auto to = import.getPermuteToLIDs();
  const auto from = import.getPermuteFromLIDs();
  const auto arrived = import.getRemoteLIDs();
  for (int k = 0; k < sizeOf(to); ++k) source[to[k]] = from[k];
  for (int k = 0; k < sizeOf(arrived); ++k) source[arrived[k]] = firstRemote - k;

  Rows rows;
  const std::size_t own = sizeOf(arrived) == sizeOf(source) ? 0 : A.hostRows.start(A.numRows());
  reserveLong(rows.column, own + remote.column.size());
  reserveLong(rows.value, own + remote.column.size());
  for (const int row : source) {
    if (row >= 0) {
      appendRow(A, row, rows);
      continue;
    }
    for (std::size_t k = remote.start[firstRemote - row]; k < remote.start[firstRemote - row + 1];
         ++k)
      rows.add(remote.column[k], remote.value[k]);
    rows.closeRow();
  }
  return rows;
}

/// The indices of `map` on this rank, and after them, rising, the other columns that `rows` have.
template <class Map, class Rows>
Teuchos::RCP<const Map> columnMapFor(const Teuchos::RCP<const Map>& map, const Rows& rows) {
  std::vector<typename Map::global_ordinal_type> indices;
  std::copy_if(rows.column.begin(), rows.column.end(), std::back_inserter(indices),
               [&](auto column) { return map->getLocalElement(column) < 0; });
  if (onEveryRank(*map->getComm(), indices.empty())) return map;
  std::sort(indices.begin(), indices.end());
  indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
  indices.insert(indices.begin(), localSize(*map), 0);
  for (int row = 0; row < localSize(*map); ++row) indices[row] = map->getGlobalElement(row);
  return Teuchos::rcp(new const Map(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(),
                                    Teuchos::arrayViewFromVector(indices), map->getIndexBase(),
                                    map->getComm()));
}

/// The rows with local columns, sorted and without repeats.
template <class Scalar, class Map, class Rows>
SparseMatrix<Scalar> inLocalColumns(const Rows& rows, const Map& columnMap) {
  SparseMatrix<Scalar> local(localSize(columnMap));
  local.reserve(sizeOf(rows.start) - 1, rows.column.size());
  std::vector<std::pair<int, std::size_t>> order;
  for (int row = 0; row + 1 < sizeOf(rows.start); ++row) {
    order.clear();
    for (std::size_t k = rows.start[row]; k < rows.start[row + 1]; ++k)
      order.emplace_back(columnMap.getLocalElement(rows.column[k]), k);
    if (!std::is_sorted(order.begin(), order.end())) std::sort(order.begin(), order.end());
    for (const auto& [column, k] : order) {
      if (local.numEntries() > local.start.back() && local.column.back() == column) {
        local.value.back() += rows.value[k];
      } else {
        local.add(column, rows.value[k]);
      }
    }
    local.closeRow();
  }
  return local;
}

}  // namespace

template <class MatrixType>
auto TpetraBridge<MatrixType>::assemble(const Teuchos::RCP<const Map>& map, const Rows& rows,
                                        Teuchos::RCP<const Map> domain) -> Teuchos::RCP<CrsMatrix> {
  if (domain.is_null()) domain = map;
  using Device = typename Types::Node::device_type;
  using Offset = typename CrsMatrix::local_matrix_device_type::row_map_type::non_const_value_type;
  const auto columnMap = columnMapFor(domain, rows);
  const SparseMatrix<Scalar> local = inLocalColumns<Scalar>(rows, *columnMap);
  const auto A = Teuchos::rcp(new CrsMatrix(
      map, columnMap, toDeviceAs<Offset, Device>("Bathmos::row starts", local.start),
      toDeviceAs<typename Types::LocalOrdinal, Device>("Bathmos::columns", local.column),
      toDevice<Device>("Bathmos::values", local.value)));
  A->expertStaticFillComplete(domain, map);
  return A;
}

template <class MatrixType>
auto TpetraBridge<MatrixType>::redistribute(const MatrixType& A, const Teuchos::RCP<const Map>& map)
    -> Teuchos::RCP<CrsMatrix> {
  return assemble(map,
                  importedRows<Rows>(localMatrix(A), typename Types::Import(rowMapOf(A), map)));
}

template <class MatrixType>
auto TpetraBridge<MatrixType>::transposed(const MatrixType& A) -> Teuchos::RCP<CrsMatrix> {
  const Local local = transposeOf(localMatrix(A));
  Rows rows;
  for (int row = 0; row < local.numRows(); ++row) appendRow(local, row, rows);
  return assemble(rowMapOf(A), rows);
}

#define BATHMOS_INSTANTIATE(MatrixType)                                                           \
  template auto TpetraBridge<MatrixType>::transposed(const MatrixType&)->Teuchos::RCP<CrsMatrix>; \
  template auto TpetraBridge<MatrixType>::assemble(const Teuchos::RCP<const Map>&, const Rows&,   \
                                                   Teuchos::RCP<const Map>)                       \
      ->Teuchos::RCP<CrsMatrix>;                                                                  \
  template auto TpetraBridge<MatrixType>::redistribute(const MatrixType&,                         \
                                                       const Teuchos::RCP<const Map>&)            \
      ->Teuchos::RCP<CrsMatrix>;
BATHMOS_FOR_EACH_MATRIX(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
