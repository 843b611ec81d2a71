#pragma once

// Matrices made from the rows of others, on whichever ranks those are. All of it is collective.

#include <Bathmos_Columns.hpp>
#include <Bathmos_LocalMatrix.hpp>
#include <Bathmos_Mail.hpp>
#include <Bathmos_SparseMatrix.hpp>

namespace Bathmos::Details {

/// The columns of a matrix, as it numbers them.
inline Columns columnsOf(const Distribution& distribution, int numRows) {
  return {*distribution.comm, numRows, distribution.halo->ghosts};
}

/// Rows with these global indices, and with the ghosts of `columns`, on the ranks of `like`.
Distribution distributionOf(std::vector<long long> indices, const Columns& columns,
                            const Distribution& like);

/// The same for rows that are numbered rank after rank.
Distribution distributionInRuns(const Teuchos::RCP<const Comm>& comm, const Columns& columns);

/// The same rows with other ghosts.
Distribution withOtherGhosts(const Distribution& distribution, const Columns& columns);

template <class Device, class Scalar>
LocalMatrix<Scalar, Device> localMatrixOf(SparseMatrix<Scalar> rows, Distribution distribution) {
  rows.numColumns = rows.numRows() + distribution.halo->numGhosts();
  const auto owned = std::make_shared<const SparseMatrix<Scalar>>(std::move(rows));
  return {std::move(distribution), mirrored<Device>(owned->rows()), owned->rows(), owned,
          owned->rows().bytes()};
}

/// Copies of the rows that are the ghosts of `halo`. addressOf(column) names a column of `rows`,
/// and `columns` numbers those of the copies.
template <class Scalar, class AddressOf>
SparseMatrix<Scalar> fetchRows(const Teuchos::RCP<const Comm>& comm, const Halo& halo,
                               const HostRows<Scalar>& rows, const AddressOf& addressOf,
                               Columns& columns) {
  struct Entry {
    Address column;
    Scalar value;
  };
  const auto lengths = halo.atGhosts<int>(
      [&](int row) { return static_cast<int>(rows.start(row + 1) - rows.start(row)); });
  Mail<Entry> outgoing;
  for (int k = 0; k < sizeOf(halo.borderRows); ++k) {
    std::vector<Entry>& message = outgoing[halo.rankOfBorderRow[k]];
    rows.forEachEntry(halo.borderRows[k], [&](int column, Scalar value) {
      message.push_back({addressOf(column), value});
    });
  }
  const Mail<Entry> incoming = deliver(comm, std::exchange(outgoing, {}));

  std::map<int, const Entry*> next;
  for (const auto& [rank, message] : incoming) next[rank] = message.data();
  SparseMatrix<Scalar> copies;
  copies.reserve(halo.numGhosts(), std::accumulate(lengths.begin(), lengths.end(), std::size_t{0}));
  for (int ghost = 0; ghost < halo.numGhosts(); ++ghost) {
    const Entry*& entry = next[halo.ghosts[ghost].rank];
    for (int k = 0; k < lengths[ghost]; ++k, ++entry)
      copies.add(columns.numberOf(entry->column), entry->value);
    copies.closeRow();
  }
  copies.numColumns = columns.size();
  return copies;
}

/// The same where `columns` numbers those of `rows` too.
template <class Scalar>
SparseMatrix<Scalar> fetchRows(const Teuchos::RCP<const Comm>& comm, const Halo& halo,
                               const HostRows<Scalar>& rows, Columns& columns) {
  return fetchRows(
      comm, halo, rows, [&](int column) { return columns.addressOf(column); }, columns);
}

/// Adds the ghost rows, which end `rows`, to their rows on the owning ranks, and returns those.
/// `columns` numbers the columns, and grows. Entries that fall together are summed.
template <class Scalar>
SparseMatrix<Scalar> addRowsToOwners(const Teuchos::RCP<const Comm>& comm,
                                     const std::vector<Address>& ghostRows,
                                     SparseMatrix<Scalar> rows, Columns& columns);

template <class Scalar, class Device>
LocalMatrix<Scalar, Device> transposeOf(const LocalMatrix<Scalar, Device>& A) {
  Columns columns(*A.comm, A.numRows());
  SparseMatrix<Scalar> rows =
      addRowsToOwners(A.comm, A.halo->ghosts, transposed(A.hostRows), columns);
  return localMatrixOf<Device>(std::move(rows), withOtherGhosts(A, columns));
}

}  // namespace Bathmos::Details
