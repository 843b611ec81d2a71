#include <Bathmos_TpetraBridge.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_RowTraffic.hpp>

#include <Bathmos_BlockMatrix.hpp>
#include <algorithm>

namespace Bathmos::Details {
namespace {

template <class Map>
Distribution distributionOf(const Teuchos::RCP<const Map>& rowMap,
                            const std::vector<typename Map::global_ordinal_type>& ghosts) {
  const auto comm = rowMap->getComm();
  std::vector<int> ranks(ghosts.size());
  std::vector<typename Map::local_ordinal_type> rows(ghosts.size());
  if (onAnyRank(*comm, !ghosts.empty())) {
    const auto found = rowMap->getRemoteIndexList(Teuchos::arrayViewFromVector(ghosts),
                                                  Teuchos::arrayViewFromVector(ranks),
                                                  Teuchos::arrayViewFromVector(rows));
    if (onAnyRank(*comm, found != Tpetra::AllIDsPresent))
      throw InputError("the matrix has a column whose index belongs to no row");
  }
  std::vector<Address> addresses(ghosts.size());
  for (int k = 0; k < sizeOf(ghosts); ++k) addresses[k] = {ranks[k], rows[k]};

  const auto globalIndex = [rowMap,
                            indices = std::make_shared<std::decay_t<decltype(ghosts)>>(ghosts),
                            numRows = localSize(*rowMap)](int column) -> long long {
    return column < numRows ? rowMap->getGlobalElement(column) : (*indices)[column - numRows];
  };
  const auto total = static_cast<long long>(rowMap->getGlobalNumElements());
  const bool gapless =
      total > 0 && rowMap->getMaxAllGlobalIndex() - rowMap->getMinAllGlobalIndex() + 1 == total;
  return {comm,
          std::make_shared<Halo>(comm, std::move(addresses)),
          globalIndex,
          rowMap->getIndexBase(),
          total,
          gapless ? std::optional<long long>(rowMap->getMinAllGlobalIndex()) : std::nullopt};
}

/// Numbers the columns of a matrix as LocalMatrix does: rows first, then ghosts.
template <class Map>
struct ColumnNumbering {
  ColumnNumbering(const Map& rowMap, const Map& columnMap) {
    const int numRows = localSize(rowMap);
    const int numColumns = localSize(columnMap);
    const bool beginAlike = rowMap.isContiguous() && columnMap.isContiguous() &&
                            rowMap.getMinGlobalIndex() == columnMap.getMinGlobalIndex();
    int same = beginAlike ? std::min(numRows, numColumns) : 0;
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
  if constexpr (std::is_same_v<typename View::non_const_value_type, T>) {
    return mirrorIn<Device>(source);
  } else {
    const auto host = mirrorIn<Kokkos::HostSpace>(source);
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

/// The single rows of a matrix of blocks.
template <class Device, class BlockMatrix, class Map>
auto pointRowsOf(const BlockMatrix& A, const Teuchos::RCP<const Map>& points) {
  using Block = typename BlockMatrix::const_little_block_type;
  constexpr bool byRows = std::is_same_v<typename Block::array_layout, Kokkos::LayoutRight>;
  const int size = A.getBlockSize();
  const int numNodes = localSize(*A.getRowMap());
  const ColumnNumbering<Map> numberOf(*A.getRowMap(), *A.getColMap());
  std::vector<typename Map::global_ordinal_type> ghosts;
  for (const auto ghost : numberOf.ghosts) {
    for (int k = 0; k < size; ++k)
      ghosts.push_back(points->getIndexBase() + (ghost - points->getIndexBase()) * size + k);
  }
  std::size_t numBlocks = 0;
  for (int node = 0; node < numNodes; ++node) numBlocks += A.getNumEntriesInLocalRow(node);
  SparseMatrix<typename BlockMatrix::scalar_type> rows;
  rows.reserve(numNodes * size, numBlocks * size * size);
  typename BlockMatrix::local_inds_host_view_type columns;
  typename BlockMatrix::values_host_view_type values;
  for (int row = 0; row < numNodes * size; ++row) {
    const int i = row % size;
    if (i == 0) A.getLocalRowView(row / size, columns, values);
    for (int k = 0; k < sizeOf(columns); ++k) {
      for (int j = 0; j < size; ++j)
        rows.add(numberOf(columns(k)) * size + j,
                 values(k * size * size + (byRows ? i * size + j : j * size + i)));
    }
    rows.closeRow();
  }
  return localMatrixOf<Device>(std::move(rows), distributionOf(points, ghosts));
}

template <class Local>
bool haveTheSamePattern(const Local& a, const Local& b) {
  const auto equal = [](const auto& x, const auto& y, std::size_t size) {
    return x.data() == y.data() || std::equal(x.data(), x.data() + size, y.data());
  };
  bool same = a.numRows() == b.numRows() && a.hostRows.numColumns == b.hostRows.numColumns &&
              equal(a.hostRows.start, b.hostRows.start, a.numRows() + 1UL) &&
              equal(a.hostRows.column, b.hostRows.column, a.hostRows.start(a.numRows()));
  for (int column = 0; same && column < a.hostRows.numColumns; ++column)
    same = a.globalIndex(column) == b.globalIndex(column);
  return onEveryRank(*a.comm, same);
}

}  // namespace

template <class MatrixType>
auto TpetraBridge<MatrixType>::rowMapOf(const MatrixType& A) -> Teuchos::RCP<const Map> {
  if (blockSizeOf(A) == 1) return ownMap(A.getRowMap());
  return Teuchos::rcp(
      new Map(Tpetra::BlockMultiVector<Scalar, int, typename Types::GlobalOrdinal,
                                       typename Types::Node>::makePointMap(*ownMap(A.getRowMap()),
                                                                           blockSizeOf(A))));
}

template <class MatrixType>
bool TpetraBridge<MatrixType>::haveTheSameGraph(const MatrixType& A, const MatrixType& B) {
  if (&A == &B) return true;
  return A.getComm()->getSize() == B.getComm()->getSize() &&
         A.getDomainMap()->isSameAs(*B.getDomainMap()) &&
         haveTheSamePattern(localMatrix(A), localMatrix(B));
}

template <class MatrixType>
bool TpetraBridge<MatrixType>::areEqual(const MatrixType& A, const MatrixType& B) {
  const Local a = localMatrix(A);
  const Local b = localMatrix(B);
  const Scalar* const values = a.hostRows.value.data();
  return haveTheSamePattern(a, b) &&
         onEveryRank(*a.comm, std::equal(values, values + a.hostRows.start(a.numRows()),
                                         b.hostRows.value.data()));
}

template <class MatrixType>
auto TpetraBridge<MatrixType>::localMatrix(const MatrixType& A, bool hold) -> Local {
  using Device = typename Types::Device;
  if (const auto* const blocks = dynamic_cast<const BlockMatrixOf<MatrixType>*>(&A))
    return pointRowsOf<Device>(*blocks, rowMapOf(A));
  const auto rowMap = rowMapOf(A);
  const int numRows = localSize(*rowMap);
  const ColumnNumbering<Map> numbering(*rowMap, *A.getColMap());

  Local local{distributionOf(rowMap, numbering.ghosts), {}, {}};
  const auto* const crs = dynamic_cast<const CrsMatrix*>(&A);
  if (crs != nullptr && numbering.keepsNumbers() && numRows > 0) {
    const auto own = crs->getLocalMatrixDevice();
    const auto view = [&](const auto& array) {
      return hold ? array : std::decay_t<decltype(array)>(array.data(), array.size());
    };
    local.rows = viewRows<Scalar, Device>(view(own.graph.row_map), view(own.graph.entries),
                                          view(own.values));
    local.hostRows =
        viewRows<Scalar, Kokkos::HostSpace>(local.rows.start, local.rows.column, local.rows.value);
  } else {
    local.hostRows = copyRows<Scalar>(A, numbering);
    local.rows =
        viewRows<Scalar, Device>(local.hostRows.start, local.hostRows.column, local.hostRows.value);
  }
  local.rows.numRows = local.hostRows.numRows = numRows;
  local.rows.numColumns = local.hostRows.numColumns = numRows + sizeOf(numbering.ghosts);

  return local;
}

#define BATHMOS_INSTANTIATE(MatrixType) template struct TpetraBridge<MatrixType>;
BATHMOS_FOR_EACH_MATRIX(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
