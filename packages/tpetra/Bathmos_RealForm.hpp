#pragma once

#include <Bathmos_BlockMatrix.hpp>
#include <Bathmos_Hints.hpp>
#include <Bathmos_TpetraBridge.hpp>
#include <Bathmos_UsersVectors.hpp>

#include <complex>

namespace Bathmos::Details {

// In the real form of a complex system, an unknown u + i v is the two unknowns u and v, and an
// entry a + i b is the block [a, -b; b, a]. Its transpose is the form of the conjugate transpose.

/// Each index g becomes 2 g and 2 g + 1. Collective.
template <class Map>
Teuchos::RCP<const Map> doubled(const Map& map) {
  const auto total = 2 * map.getGlobalNumElements();
  const auto base = 2 * map.getIndexBase();
  if (map.isContiguous())
    return Teuchos::rcp(new const Map(total, std::size_t{2} * localSize(map), base, map.getComm()));
  std::vector<typename Map::global_ordinal_type> indices(std::size_t{2} * localSize(map));
  for (int row = 0; row < sizeOf(indices); ++row)
    indices[row] = 2 * map.getGlobalElement(row / 2) + row % 2;
  return Teuchos::rcp(
      new const Map(total, Teuchos::arrayViewFromVector(indices), base, map.getComm()));
}

/// Appends the two rows of the real form. forEachEntry(visit) calls visit(global column, value).
template <class Rows, class ForEachEntry>
void appendRealForm(Rows& rows, const ForEachEntry& forEachEntry) {
  for (const bool imaginary : {false, true}) {
    forEachEntry([&](long long column, std::complex<double> value) {
      rows.add(2 * column, imaginary ? value.imag() : value.real());
      rows.add(2 * column + 1, imaginary ? value.real() : -value.imag());
    });
    rows.closeRow();
  }
}

/// The hints for the real form of a system, from real ones for the complex system: both unknowns of
/// a pair get its row. Collective.
template <class MatrixType>
Teuchos::ParameterList withHintsDoubled(Teuchos::ParameterList keys) {
  using Types = TypesOf<MatrixType>;
  using Vectors = typename Types::MultiVector;
  for (const char* key : {HintKeys::coordinates, HintKeys::nearNullSpace, HintKeys::fields}) {
    const auto given =
        objectAt<Vectors, typename Types::Vector>(keys, key, "MultiVector with real entries");
    if (given.is_null()) continue;
    const auto twice =
        Teuchos::rcp(new Vectors(doubled(*ownMap(given->getMap())), given->getNumVectors()));
    const auto out = twice->getLocalViewHost(Tpetra::Access::OverwriteAll);
    for (std::size_t j = 0; j < given->getNumVectors(); ++j) {
      const auto in = given->getData(j);
      for (std::size_t row = 0; row < out.extent(0); ++row) out(row, j) = in[row / 2];
    }
    keys.set(key, twice);
  }
  if (const auto G = objectAt<MatrixType, typename Types::CrsMatrix>(keys, HintKeys::gradient,
                                                                     "CrsMatrix with real entries");
      !G.is_null()) {
    typename TpetraBridge<MatrixType>::Rows rows;
    for (int row = 0; row < 2 * localSize(*G->getRowMap()); ++row) {
      typename MatrixType::local_inds_host_view_type columns;
      typename MatrixType::values_host_view_type values;
      G->getLocalRowView(row / 2, columns, values);
      for (int k = 0; k < sizeOf(columns); ++k)
        rows.add(G->getColMap()->getGlobalElement(columns(k)), values(k));
      rows.closeRow();
    }
    keys.set(HintKeys::gradient,
             TpetraBridge<MatrixType>::assemble(doubled(*ownMap(G->getRowMap())), rows,
                                                ownMap(G->getDomainMap())));
  }
  return keys;
}

/// From Tpetra's complex objects to their real forms and back. Everything is collective.
template <class MatrixType, class Types = TypesOf<MatrixType>>
struct RealForm {
  using Real = typename Types::Real;
  using Matrix = Tpetra::RowMatrix<Real, int, typename Types::GlobalOrdinal, typename Types::Node>;
  using Vectors = typename TypesOf<Matrix>::MultiVector;
  using Kernels = VectorKernels<Real, typename Types::Device>;

  static Teuchos::RCP<const Matrix> matrixOf(const MatrixType& A) {
    if (blockSizeOf(A) > 1)
      throw InputError("a BlockCrsMatrix must be real; convert a complex one to a CrsMatrix");
    typename TpetraBridge<Matrix>::Rows rows;
    typename MatrixType::nonconst_local_inds_host_view_type columns("Bathmos::row indices",
                                                                    A.getGlobalMaxNumRowEntries());
    typename MatrixType::nonconst_values_host_view_type values("Bathmos::row values",
                                                               columns.size());
    const auto columnMap = A.getColMap();
    for (int row = 0; row < localSize(*A.getRowMap()); ++row) {
      std::size_t count = 0;
      A.getLocalRowCopy(row, columns, values, count);
      appendRealForm(rows, [&](const auto& visit) {
        for (std::size_t k = 0; k < count; ++k)
          visit(columnMap->getGlobalElement(columns(k)), {values(k).real(), values(k).imag()});
      });
    }
    const auto K = TpetraBridge<Matrix>::assemble(doubled(*ownMap(A.getRowMap())), rows);
    if (A.getRowMap()->isSameAs(*A.getDomainMap())) return K;
    return TpetraBridge<Matrix>::redistribute(*K, doubled(*ownMap(A.getDomainMap())));
  }

  static Teuchos::ParameterList keysOf(const Teuchos::ParameterList& keys) {
    return withHintsDoubled<Matrix>(keys);
  }

  /// A complex column as twice as many real numbers.
  template <class MultiVector, class Access>
  static auto numbersOf(MultiVector& X, std::size_t j, Access access) {
    using Number = std::conditional_t<std::is_const_v<MultiVector>, const Real, Real>;
    const auto column = columnOf(X, j, access);
    return Array<Number, typename Types::Device>(reinterpret_cast<Number*>(column.data()),
                                                 2 * column.size());
  }

  static Vectors vectorsOf(const typename Types::MultiVector& X,
                           const Teuchos::RCP<const typename Types::Map>& map) {
    Vectors real(map, X.getNumVectors(), false);
    for (std::size_t j = 0; j < X.getNumVectors(); ++j)
      Kernels::copy(numbersOf(X, j, Tpetra::Access::ReadOnly),
                    columnOf(real, j, Tpetra::Access::ReadWrite));
    return real;
  }

  static void copyBack(const Vectors& real, typename Types::MultiVector& X) {
    for (std::size_t j = 0; j < X.getNumVectors(); ++j)
      Kernels::copy(columnOf(real, j, Tpetra::Access::ReadOnly),
                    numbersOf(X, j, Tpetra::Access::ReadWrite));
  }
};

}  // namespace Bathmos::Details
