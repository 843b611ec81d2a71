#pragma once

#include <Bathmos_TpetraBridge.hpp>

#include <string>

namespace Bathmos::Details {

// Matrices and vectors in files. Every function is collective, only rank 0 opens the file, and a
// fault throws the same InputError on every rank.

using RowMatrix = Tpetra::RowMatrix<double>;
using Bridge = TpetraBridge<RowMatrix>;
using CrsMatrix = Bridge::CrsMatrix;
using Map = Bridge::Map;
using MultiVector = Bridge::Types::MultiVector;

/// Reads Matrix Market, Harwell-Boeing or Rutherford-Boeing. The ranks get equal runs of rows.
Teuchos::RCP<CrsMatrix> readMatrix(const Teuchos::RCP<const Comm>& comm, const std::string& path);

/// Reads a matrix of any width, with a row for each of the map's.
Teuchos::RCP<CrsMatrix> readRows(const Teuchos::RCP<const Map>& map, const std::string& path);

/// Reads Matrix Market in either form, or plain numbers with one row a line.
MultiVector readVectors(const Teuchos::RCP<const Map>& map, const std::string& path);

/// The same, but the file may have fewer rows, down to a sixth. Those come in equal runs.
MultiVector readVectorsOnRowsOrNodes(const Teuchos::RCP<const Map>& map, const std::string& path);

/// Writes a Matrix Market array, with all 17 digits.
void writeVectors(const MultiVector& vectors, const std::string& path);

}  // namespace Bathmos::Details
