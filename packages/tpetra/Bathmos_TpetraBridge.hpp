#pragma once

#include <Bathmos_Compatibility.hpp>
#include <Bathmos_LocalMatrix.hpp>
#include <Bathmos_OwnMap.hpp>
#include <Bathmos_TpetraTypes.hpp>

#include <Tpetra_CrsMatrix.hpp>

#include <vector>

namespace Bathmos::Details {

/// One rank's rows with global column indices, ready to become a matrix.
template <class Scalar, class GlobalOrdinal>
struct GlobalRows {
  std::vector<std::size_t> start{0};
  std::vector<GlobalOrdinal> column;
  std::vector<Scalar> value;

  void add(long long globalColumn, Scalar entry) {
    column.push_back(static_cast<GlobalOrdinal>(globalColumn));
    value.push_back(entry);
  }
  void closeRow() { start.push_back(column.size()); }

  void append(const GlobalRows& other) {
    for (std::size_t k = 1; k < other.start.size(); ++k)
      start.push_back(column.size() + other.start[k]);
    column.insert(column.end(), other.column.begin(), other.column.end());
    value.insert(value.end(), other.value.begin(), other.value.end());
  }
};

/// The way from Tpetra's matrices to plain views and back. Every function is collective.
template <class MatrixType>
struct TpetraBridge {
  using Types = TypesOf<MatrixType>;
  using Scalar = typename Types::Scalar;
  using Map = typename Types::Map;
  using CrsMatrix = typename Types::CrsMatrix;
  using Local = LocalMatrix<Scalar, typename Types::Device>;
  using Rows = GlobalRows<Scalar, typename Types::GlobalOrdinal>;

  /// The ownMap() of its single rows, which for a BlockCrsMatrix is not its row map.
  static Teuchos::RCP<const Map> rowMapOf(const MatrixType& A);

  static bool haveTheSameGraph(const MatrixType& A, const MatrixType& B);
  static bool areEqual(const MatrixType& A, const MatrixType& B);

  /// Nothing is copied from a CrsMatrix whose column map begins with its row map. While a view of
  /// its entries lives, Tpetra lets nobody read them on the host, unless that view does not `hold`
  /// them.
  static Local localMatrix(const MatrixType& A, bool hold = true);

  /// The matrix whose row and range map is `map`, as is its domain map unless another is given.
  /// Repeated entries are summed.
  static Teuchos::RCP<CrsMatrix> assemble(const Teuchos::RCP<const Map>& map, const Rows& rows,
                                          Teuchos::RCP<const Map> domain = Teuchos::null);

  /// A copy of A whose row, domain and range map is `map`.
  static Teuchos::RCP<CrsMatrix> redistribute(const MatrixType& A,
                                              const Teuchos::RCP<const Map>& map);

  /// On rowMapOf(A), which must be the domain map too.
  static Teuchos::RCP<CrsMatrix> transposed(const MatrixType& A);
};

}  // namespace Bathmos::Details
