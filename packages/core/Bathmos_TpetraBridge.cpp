#include <Bathmos_TpetraBridge.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_Instantiation.hpp>

#include <Tpetra_Distributor.hpp>
#include <Tpetra_Import.hpp>
#include <Tpetra_RowMatrixTransposer.hpp>

#include <algorithm>

namespace Bathmos::Details {
namespace {

/// A halo that travels by the communication plan of a Tpetra::Import.
template <class Import>
class ImportHalo final : public Halo {
 public:
  template <class Map>
  ImportHalo(const Teuchos::RCP<const Map>& rowMap, const Teuchos::RCP<const Map>& ghostMap)
      : import_(rowMap, ghostMap) {
    const auto exported = import_.getExportLIDs();
    const auto remote = import_.getRemoteLIDs();
    borderRows.assign(exported.begin(), exported.end());
    ghostOfArrival.assign(remote.begin(), remote.end());
  }

  void forward(const void* sent, void* received, std::size_t itemBytes) const override {
    if (!hasNeighbours()) return;
    import_.getDistributor().doPostsAndWaits(
        Sent(static_cast<const char*>(sent), borderRows.size() * itemBytes), itemBytes,
        Received(static_cast<char*>(received), ghostOfArrival.size() * itemBytes));
  }

  void backward(const void* sent, void* received, std::size_t itemBytes) const override {
    if (!hasNeighbours()) return;
    import_.getDistributor().doReversePostsAndWaits(
        Sent(static_cast<const char*>(sent), ghostOfArrival.size() * itemBytes), itemBytes,
        Received(static_cast<char*>(received), borderRows.size() * itemBytes));
  }

 private:
  using Sent = Array<const char, Kokkos::HostSpace>;
  using Received = Array<char, Kokkos::HostSpace>;

  bool hasNeighbours() const { return !borderRows.empty() || !ghostOfArrival.empty(); }

  Import import_;
};

/// Numbers the columns of a matrix as LocalMatrix does: rows first, then ghosts.
template <class Map>
struct ColumnNumbering {
  ColumnNumbering(const Map& rowMap, const Map& columnMap) {
    const int numRows = localSize(rowMap);
    const int numColumns = localSize(columnMap);
    int same = 0;
    while (same < std::min(numRows, numColumns) &&
           rowMap.getGlobalElement(same) == columnMap.getGlobalElement(same)) {
      ++same;
    }
    const bool inOrder = same == numRows;
    for (int column = inOrder ? numRows : 0; column < numColumns; ++column) {
      const auto global = columnMap.getGlobalElement(column);
      int index = static_cast<int>(rowMap.getLocalElement(global));
      if (index < 0) {
        index = numRows + sizeOf(ghosts);
        ghosts.push_back(global);
      }
      if (!inOrder) renumbered.push_back(index);
    }
  }

  bool keepsNumbers() const { return renumbered.empty(); }
  int operator()(int column) const { return keepsNumbers() ? column : renumbered[column]; }

  std::vector<int> renumbered;
  std::vector<typename Map::global_ordinal_type> ghosts;
};

template <class Scalar, class MatrixType, class Numbering>
HostRows<Scalar> copyRows(const MatrixType& A, const Numbering& numberOf) {
  using Host = Kokkos::HostSpace;
  const int numRows = localSize(*A.getRowMap());
  const auto start = allocate<std::size_t, Host>("Bathmos::row starts", numRows + 1UL);
  std::size_t longest = 0;
  start(0) = 0;
  for (int row = 0; row < numRows; ++row) {
    start(row + 1) = start(row) + A.getNumEntriesInLocalRow(row);
    longest = std::max(longest, start(row + 1) - start(row));
  }

  const auto column = allocate<int, Host>("Bathmos::columns", start(numRows));
  const auto value = allocate<Scalar, Host>("Bathmos::values", start(numRows));
  typename MatrixType::nonconst_local_inds_host_view_type indices("Bathmos::row indices", longest);
  typename MatrixType::nonconst_values_host_view_type entries("Bathmos::row values", longest);
  for (int row = 0; row < numRows; ++row) {
    std::size_t count = 0;
    A.getLocalRowCopy(row, indices, entries, count);
    for (std::size_t k = 0; k < count; ++k) {
      column(start(row) + k) = numberOf(indices(k));
      value(start(row) + k) = entries(k);
    }
    // A filter may give fewer entries than it announced.
    start(row + 1) = start(row) + count;
  }
  return {numRows, 0, start, column, value};
}

/// A view of `source` as T in the memory of Device. It is a copy only where it must be.
template <class T, class Device, class View>
Array<const T, Device> viewAs(const View& source) {
  using Memory = typename Device::memory_space;
  if constexpr (std::is_same_v<typename View::non_const_value_type, T>) {
    return Kokkos::create_mirror_view_and_copy(Memory(), source);
  } else {
    const auto host = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), source);
    return toDevice<Device>("Bathmos::converted",
                            std::vector<T>(host.data(), host.data() + host.size()));
  }
}

template <class Scalar, class Device, class Starts, class Columns, class Values>
SparseRows<Scalar, Device> viewRows(const Starts& start, const Columns& column,
                                    const Values& value) {
  return {0, 0, viewAs<std::size_t, Device>(start), viewAs<int, Device>(column),
          viewAs<Scalar, Device>(value)};
}

}  // namespace

template <class MatrixType>
auto TpetraBridge<MatrixType>::localMatrix(const MatrixType& A) -> Local {
  using Device = typename Types::Device;
  const auto rowMap = A.getRowMap();
  const int numRows = localSize(*rowMap);
  const ColumnNumbering<Map> numbering(*rowMap, *A.getColMap());

  Local local;
  const auto* const crs = dynamic_cast<const CrsMatrix*>(&A);
  if (crs != nullptr && numbering.keepsNumbers() && numRows > 0) {
    const auto own = crs->getLocalMatrixDevice();
    local.rows = viewRows<Scalar, Device>(own.graph.row_map, own.graph.entries, own.values);
    local.hostRows =
        viewRows<Scalar, Kokkos::HostSpace>(local.rows.start, local.rows.column, local.rows.value);
  } else {
    local.hostRows = copyRows<Scalar>(A, numbering);
    local.rows =
        viewRows<Scalar, Device>(local.hostRows.start, local.hostRows.column, local.hostRows.value);
  }
  local.rows.numRows = local.hostRows.numRows = numRows;
  local.rows.numColumns = local.hostRows.numColumns = numRows + sizeOf(numbering.ghosts);

  const auto ghostMap = Teuchos::rcp(new const Map(
      Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(),
      Teuchos::arrayViewFromVector(numbering.ghosts), rowMap->getIndexBase(), A.getComm()));
  local.comm = A.getComm();
  local.halo = std::make_shared<ImportHalo<typename Types::Import>>(rowMap, ghostMap);
  local.indexBase = rowMap->getIndexBase();
  local.globalRows = static_cast<long long>(rowMap->getGlobalNumElements());
  if (local.globalRows > 0 &&
      rowMap->getMaxAllGlobalIndex() - rowMap->getMinAllGlobalIndex() + 1 == local.globalRows) {
    local.gaplessFrom = rowMap->getMinAllGlobalIndex();
  }
  local.globalIndex = [rowMap, ghostMap, numRows](int column) -> long long {
    return column < numRows ? rowMap->getGlobalElement(column)
                            : ghostMap->getGlobalElement(column - numRows);
  };
  if (onAnyRank(*local.comm, local.halo->numGhosts() != sizeOf(numbering.ghosts))) {
    throw InputError("the matrix has a column whose index belongs to no row");
  }
  return local;
}

template <class MatrixType>
auto TpetraBridge<MatrixType>::assemble(const Teuchos::RCP<const Map>& map, const Rows& rows)
    -> Teuchos::RCP<CrsMatrix> {
  const int numRows = localSize(*map);
  Teuchos::Array<std::size_t> lengths(numRows);
  for (int row = 0; row < numRows; ++row) lengths[row] = rows.start[row + 1] - rows.start[row];
  auto A = Teuchos::rcp(new CrsMatrix(map, lengths().getConst()));
  for (int row = 0; row < numRows; ++row) {
    if (lengths[row] == 0) continue;
    A->insertGlobalValues(map->getGlobalElement(row), static_cast<int>(lengths[row]),
                          &rows.value[rows.start[row]], &rows.column[rows.start[row]]);
  }
  A->fillComplete(map, map);
  return A;
}

template <class MatrixType>
auto TpetraBridge<MatrixType>::asCrsMatrix(const Teuchos::RCP<const MatrixType>& A)
    -> Teuchos::RCP<const CrsMatrix> {
  if (auto crs = Teuchos::rcp_dynamic_cast<const CrsMatrix>(A); !crs.is_null()) return crs;
  const Local local = localMatrix(*A);
  Rows rows;
  for (int row = 0; row < local.numRows(); ++row) {
    local.hostRows.forEachEntry(
        row, [&](int column, Scalar value) { rows.add(local.globalIndex(column), value); });
    rows.closeRow();
  }
  return assemble(A->getRowMap(), rows);
}

template <class MatrixType>
auto TpetraBridge<MatrixType>::redistribute(const Teuchos::RCP<const MatrixType>& A,
                                            const Teuchos::RCP<const Map>& map)
    -> Teuchos::RCP<CrsMatrix> {
  const typename Types::Import import(A->getRowMap(), map);
  // importAndFillCompleteCrsMatrix would do, but it throws if one rank holds all the rows.
  auto moved = Teuchos::rcp(new CrsMatrix(map, 0));
  moved->doImport(*asCrsMatrix(A), import, Tpetra::INSERT);
  moved->fillComplete(map, map);
  return moved;
}

template <class MatrixType>
auto TpetraBridge<MatrixType>::transpose(const Teuchos::RCP<const MatrixType>& A)
    -> Teuchos::RCP<CrsMatrix> {
  using Transposer =
      Tpetra::RowMatrixTransposer<Scalar, typename Types::LocalOrdinal,
                                  typename Types::GlobalOrdinal, typename Types::Node>;
  return Transposer(asCrsMatrix(A)).createTranspose();
}

#define BATHMOS_INSTANTIATE(MatrixType) template struct TpetraBridge<MatrixType>;
BATHMOS_FOR_EACH_MATRIX(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
