#pragma once

#include <Bathmos_Entries.hpp>
#include <Bathmos_TpetraBridge.hpp>

#include <optional>
#include <string>

namespace Bathmos::Details {

// Matrices and vectors in files. Every function is collective, only rank 0 opens the file, and a
// fault throws the same InputError on every rank.

using RowMatrix = Tpetra::RowMatrix<double>;
using Bridge = TpetraBridge<RowMatrix>;
using CrsMatrix = Bridge::CrsMatrix;
using Map = Bridge::Map;
using MultiVector = Bridge::Types::MultiVector;

/// Vectors as a file has them. If they are complex, each is two columns: its real and its
/// imaginary part.
struct FileVectors {
  MultiVector columns;
  bool isComplex = false;
  std::string source{};  ///< the file, and the variable in it
};

struct FileMatrix {
  Teuchos::RCP<CrsMatrix> matrix;  ///< of a complex one, the real form
  bool isComplex = false;
  Teuchos::RCP<const Map> rows{};  ///< of the file
  std::optional<FileVectors> rightHandSide{};
  std::string faultOfRightHandSide{};
};

/// Reads any format of docs/input.md. The ranks get equal runs of rows, in multiples of `run` if
/// the size is one.
FileMatrix readSystem(const Teuchos::RCP<const Comm>& comm, const std::string& path, int run = 1,
                      Triangle triangle = Triangle::ask);
FileVectors readAnyVectors(const Teuchos::RCP<const Map>& map, const std::string& path);

/// A real column gets an imaginary part of zero.
MultiVector inTwoParts(const FileVectors& vectors);
/// For the real form of a complex matrix, on its map.
MultiVector inRealForm(const FileVectors& vectors, const Teuchos::RCP<const Map>& map);

/// Writes a Matrix Market array, with all 17 digits.
void writeVectors(const MultiVector& vectors, const std::string& path, bool isComplex = false);

// These refuse complex numbers.
Teuchos::RCP<CrsMatrix> readMatrix(const Teuchos::RCP<const Comm>& comm, const std::string& path,
                                   Triangle triangle = Triangle::ask);
/// A matrix of any width, with a row for each of the map's.
Teuchos::RCP<CrsMatrix> readRows(const Teuchos::RCP<const Map>& map, const std::string& path);
MultiVector readVectors(const Teuchos::RCP<const Map>& map, const std::string& path);
/// A table that may have fewer rows, down to a sixth. Those come in equal runs.
MultiVector readVectorsOnRowsOrNodes(const Teuchos::RCP<const Map>& map, const std::string& path);
/// One with a row for each of the map's, in which every column is data.
MultiVector readTable(const Teuchos::RCP<const Map>& map, const std::string& path);

}  // namespace Bathmos::Details
