#pragma once

#include <Bathmos_Permutation.hpp>
#include <Bathmos_RowSizes.hpp>

namespace Bathmos::Details {

/// No more are brought to one rank, unless a key asks for it.
inline constexpr long long mostEntriesOnOneRank = 30000000;

/// Whether every diagonal entry, on all ranks, is large enough in its row that a rank's own block
/// is likely to be a sound matrix.
template <class Scalar>
bool hasSoundDiagonal(const HostRows<Scalar>& rows, const Comm& comm);

/// Whether these show that, without a pass over the entries.
bool promiseASoundDiagonal(const RowSizes& sizes);

/// A permutation P of the rows, across the ranks, that gives P A such a diagonal. It matches within
/// each rank if that is enough or the matrix is very large, and else the whole matrix on one rank.
/// Throws a SetupError if that shows A to be structurally singular. Collective.
template <class Scalar>
Permutation findRowExchange(const HostRows<Scalar>& rows, const Distribution& distribution);

/// P A. Collective.
template <class Scalar, class Device>
LocalMatrix<Scalar, Device> withRowsExchanged(const LocalMatrix<Scalar, Device>& A,
                                              const Permutation& P) {
  Columns columns(*A.comm, A.numRows());
  SparseMatrix<Scalar> rows = P.ofRows(A.hostRows, columnsOf(A, A.numRows()).addresses(), columns);
  return localMatrixOf<Device>(std::move(rows), withOtherGhosts(A, columns));
}

}  // namespace Bathmos::Details
