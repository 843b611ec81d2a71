#include <Bathmos_TpetraBridge.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_RowMaps.hpp>

#include <Tpetra_Distributor.hpp>
#include <Tpetra_Import.hpp>

#include <algorithm>
#include <unordered_map>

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

template <class Import, class Map>
void attachGhosts(const Teuchos::RCP<const Map>& rowMap,
                  const std::vector<typename Map::global_ordinal_type>& ghosts,
                  Distribution& distribution) {
  const auto ghostMap = RowMaps<Map>::listing(ghosts, *rowMap);
  distribution.halo = std::make_shared<ImportHalo<Import>>(rowMap, ghostMap);
  distribution.globalIndex = [rowMap, ghostMap,
                              numRows = localSize(*rowMap)](int column) -> long long {
    return column < numRows ? rowMap->getGlobalElement(column)
                            : ghostMap->getGlobalElement(column - numRows);
  };
}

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

  local.comm = A.getComm();
  attachGhosts<typename Types::Import>(rowMap, numbering.ghosts, local);
  local.indexBase = rowMap->getIndexBase();
  local.globalRows = static_cast<long long>(rowMap->getGlobalNumElements());
  local.gaplessFrom = RowMaps<Map>::gaplessFrom(*rowMap);
  if (onAnyRank(*local.comm, local.halo->numGhosts() != sizeOf(numbering.ghosts))) {
    throw InputError("the matrix has a column whose index belongs to no row");
  }
  return local;
}

template <class MatrixType>
auto TpetraBridge<MatrixType>::overlap(const MatrixType& A, const Local& local, int depth)
    -> Overlap<Scalar> {
  using Global = typename Types::GlobalOrdinal;
  const auto rowMap = A.getRowMap();
  Overlap<Scalar> result{local, local.hostRows};
  std::vector<Global> ghosts;
  std::unordered_map<Global, int> numberOfGhost;
  const auto numberOf = [&](Global global, bool mayAdd) {
    if (const int own = static_cast<int>(rowMap->getLocalElement(global)); own >= 0) return own;
    if (const auto known = numberOfGhost.find(global); known != numberOfGhost.end())
      return known->second;
    if (!mayAdd) return -1;
    ghosts.push_back(global);
    return numberOfGhost[global] = local.numRows() + sizeOf(ghosts) - 1;
  };
  for (int column = local.numRows(); column < local.hostRows.numColumns; ++column)
    numberOf(static_cast<Global>(local.globalIndex(column)), true);

  for (int layer = 1; layer <= depth; ++layer) {
    const std::vector<Global> front(ghosts.begin() + result.fetched.numRows(), ghosts.end());
    if (onEveryRank(*local.comm, front.empty())) break;
    const auto rows =
        fetchRows(local, typename Types::Import(rowMap, RowMaps<Map>::listing(front, *rowMap)));
    for (int row = 0; row < sizeOf(front); ++row) {
      for (std::size_t k = rows.start[row]; k < rows.start[row + 1]; ++k) {
        if (const int column = numberOf(rows.column[k], layer < depth); column >= 0)
          result.fetched.add(column, rows.value[k]);
      }
      result.fetched.closeRow();
    }
  }
  if (depth > 1) attachGhosts<typename Types::Import>(rowMap, ghosts, result);
  return result;
}

#define BATHMOS_INSTANTIATE(MatrixType) template struct TpetraBridge<MatrixType>;
BATHMOS_FOR_EACH_MATRIX(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
