#pragma once

#include <Bathmos_LifeCycle.hpp>
#include <Bathmos_RowTraffic.hpp>
#include <Bathmos_TpetraBridge.hpp>
#include <Bathmos_UsersVectors.hpp>

namespace Bathmos::Details {

template <class MatrixType>
Teuchos::RCP<const MatrixType> matrixAt(const Settings& settings, const char* key) {
  return objectAt<MatrixType, typename TypesOf<MatrixType>::CrsMatrix>(settings.list(), key,
                                                                       "CrsMatrix");
}

/// Throws an InputError for hints that no matrix would make right.
template <class MatrixType>
void checkMatrixHints(const Settings& settings) {
  matrixAt<MatrixType>(settings, HintKeys::schurMatrix);
  const auto vertices =
      vectorsAt<typename TypesOf<MatrixType>::MultiVector>(settings, HintKeys::vertices);
  if (matrixAt<MatrixType>(settings, HintKeys::gradient).is_null() != vertices.is_null())
    throw InputError(R"("gradient" and "vertices" must be given together)");
  if (!vertices.is_null() && (vertices->getNumVectors() < 2 || vertices->getNumVectors() > 3))
    throw InputError(R"("vertices" must have 2 or 3 columns)");
}

/// Fills in the ends and the weight of one edge. False if its row is no difference of two vertices.
template <class Indices, class Values, class Map>
bool takeEdge(const Indices& columns, const Values& values, int count, const Map& columnMap,
              int row, DenseMatrix& edges) {
  edges(row, tailOfEdge) = edges(row, headOfEdge) = -1;
  for (int k = 0; k < count; ++k) {
    if (values(k) == 0) continue;
    double& end = edges(row, values(k) > 0 ? headOfEdge : tailOfEdge);
    double& weight = edges(row, weightOfEdge);
    if (end >= 0 || !std::isfinite(values(k)) || (weight != 0 && weight != std::abs(values(k))))
      return false;
    end = static_cast<double>(columnMap.getGlobalElement(columns(k)) - columnMap.getIndexBase());
    weight = std::abs(values(k));
  }
  return true;
}

/// The table of edges, from the discrete gradient. Collective.
template <class MatrixType, class MultiVector>
DenseMatrix edgesOf(const MatrixType& G, const MultiVector& vertices, const Distribution& where,
                    const Teuchos::RCP<const typename MultiVector::map_type>& rowMap) {
  if (!G.isFillComplete() || !ownMap(G.getRowMap())->isSameAs(*rowMap))
    throw InputError(R"("gradient" must be fill complete, on the row map of the matrix)");
  if (!ownMap(G.getDomainMap())->isSameAs(*ownMap(vertices.getMap())))
    throw InputError(
        R"("vertices" must have a row for each column of "gradient", on its domain map)");
  const MultiVector owned = onOwnMap(vertices);
  MultiVector near(onComm(*G.getColMap(), where.comm), vertices.getNumVectors());
  near.doImport(owned, typename TypesOf<MatrixType>::Import(owned.getMap(), near.getMap()),
                Tpetra::INSERT);
  const DenseMatrix X =
      localRowsOf(near, HintKeys::vertices, firstIntegers(localSize(*G.getColMap())));
  DenseMatrix edges(localSize(*rowMap), extentOfEdge + X.columns());
  const auto columnMap = G.getColMap();
  failTogether(*where.comm, [&] {
    typename MatrixType::local_inds_host_view_type columns;
    typename MatrixType::values_host_view_type values;
    for (int row = 0; row < edges.rows(); ++row) {
      G.getLocalRowView(row, columns, values);
      if (!takeEdge(columns, values, sizeOf(columns), *columnMap, row, edges))
        throw InputError(concat(
            R"("gradient": )", where.rowName(row),
            " is not the difference of two vertices, as that of a lowest-order edge element is"));
      if (std::min(edges(row, tailOfEdge), edges(row, headOfEdge)) < 0) continue;
      for (int axis = 0; axis < X.columns(); ++axis) {
        for (int k = 0; k < sizeOf(columns); ++k)
          edges(row, extentOfEdge + axis) += values(k) * X(columns(k), axis);
      }
    }
  });
  return edges;
}

/// Gives the matrix the hints that are matrices themselves. Collective.
template <class MatrixType, class Matrix>
void takeMatrixHints(const Settings& settings,
                     const Teuchos::RCP<const typename TypesOf<MatrixType>::Map>& rowMap,
                     Matrix& A) {
  using MultiVector = typename TypesOf<MatrixType>::MultiVector;
  if (const auto G = matrixAt<MatrixType>(settings, HintKeys::gradient); !G.is_null())
    A.hints.edges = edgesOf(*G, *vectorsAt<MultiVector>(settings, HintKeys::vertices), A, rowMap);
  if (const auto S = matrixAt<MatrixType>(settings, HintKeys::schurMatrix); !S.is_null()) {
    underName(inQuotes(HintKeys::schurMatrix), [&] { requireUsable(*S); });
    const auto local = TpetraBridge<MatrixType>::localMatrix(*S);
    A.hints.schur = std::make_shared<const LocalMatrix<double, Kokkos::HostSpace>>(
        localMatrixOf<Kokkos::HostSpace>(copyAs<double>(local.hostRows), local));
  }
}

}  // namespace Bathmos::Details
