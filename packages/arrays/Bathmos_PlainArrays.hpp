#pragma once

// From the plain arrays of other languages to Tpetra's objects, and back. The rows of the ranks
// follow each other. Everything is collective, and bad input throws an InputError on every rank.

#include <Bathmos_TpetraBridge.hpp>

#include <mpi.h>

#include <cstdint>

namespace Bathmos::Details::Plain {

using RowMatrix = Tpetra::RowMatrix<double>;
using Bridge = TpetraBridge<RowMatrix>;
using Map = Teuchos::RCP<const Bridge::Map>;
using MultiVector = Bridge::Types::MultiVector;

/// Our duplicate of it. This starts Kokkos if nobody has, and never ends it, since the caller's
/// objects may outlive any hook.
Teuchos::RCP<const Comm> communicatorOf(MPI_Comm comm);

Map mapOf(std::int64_t numOwned, const Teuchos::RCP<const Comm>& comm);

/// This rank's rows, with global columns in any order. Repeats are summed. All indices count from
/// starts[0], which is 0 or 1.
struct CompressedRows {
  std::int64_t numRows;
  const std::int64_t* starts;
  const std::int64_t* columns;
  const double* values;
};

Teuchos::RCP<Bridge::CrsMatrix> matrixOf(const CompressedRows& given, std::int64_t ownedColumns,
                                         const Teuchos::RCP<const Comm>& comm);

/// The columns lie one after the other.
MultiVector vectorsOf(const double* entries, std::size_t numColumns, const Map& map);
void copyOut(const MultiVector& vectors, double* entries);

}  // namespace Bathmos::Details::Plain
