#pragma once

#include <Bathmos_Errors.hpp>
#include <Bathmos_OwnMap.hpp>
#include <Bathmos_ProfiledMatrix.hpp>
#include <Bathmos_SlicedRows.hpp>
#include <Bathmos_TpetraTypes.hpp>

#include <Tpetra_Import.hpp>

#include <algorithm>
#include <cmath>
#include <unordered_map>

namespace Bathmos::Details {

/// The object under a key, or null. The pointer may be to a constant one or not, and to one of the
/// classes that are derived from it.
template <class Object, class... Derived>
Teuchos::RCP<const Object> objectAt(const Teuchos::ParameterList& list, const char* key,
                                    const char* name) {
  if (!list.isParameter(key)) return Teuchos::null;
  Teuchos::RCP<const Object> object;
  const auto take = [&](auto* model) {
    using Pointer = Teuchos::RCP<std::remove_pointer_t<decltype(model)>>;
    if (list.isType<Pointer>(key)) object = list.get<Pointer>(key);
  };
  take(static_cast<Object*>(nullptr));
  take(static_cast<const Object*>(nullptr));
  ((take(static_cast<Derived*>(nullptr)), take(static_cast<const Derived*>(nullptr))), ...);
  if (!object.is_null()) return object;
  throw InputError(concat(inQuotes(key), " must be a Teuchos::RCP to a Tpetra::", name,
                          " of the matrix's types"));
}

template <class MultiVector, class Types = TypesOf<MultiVector>>
Teuchos::RCP<const MultiVector> vectorsAt(const Settings& settings, const char* key) {
  return objectAt<MultiVector, typename Types::Vector>(settings.list(), key, "MultiVector");
}

/// Throws an InputError for vectors that no matrix would make right.
template <class MultiVector>
void checkHints(const Settings& settings) {
  vectorsAt<MultiVector>(settings, HintKeys::fields);
  vectorsAt<MultiVector>(settings, HintKeys::nearNullSpace);
  const auto coordinates = vectorsAt<MultiVector>(settings, HintKeys::coordinates);
  if (!coordinates.is_null() &&
      (coordinates->getNumVectors() < 1 || coordinates->getNumVectors() > 3))
    throw InputError(R"("coordinates" must have 1 to 3 columns)");
}

/// The rows `which` of a rank's share. Collective.
template <class MultiVector>
DenseMatrix localRowsOf(const MultiVector& vectors, const char* key,
                        const std::vector<int>& which) {
  DenseMatrix rows(sizeOf(which), static_cast<int>(vectors.getNumVectors()));
  for (int j = 0; j < rows.columns(); ++j) {
    const auto column = vectors.getData(j);
    for (int i = 0; i < rows.rows(); ++i) rows(i, j) = column[which[i]];
  }
  const auto finite = [](double value) { return std::isfinite(value); };
  if (!onEveryRank(*vectors.getMap()->getComm(),
                   std::all_of(rows.values().begin(), rows.values().end(), finite)))
    throw InputError(inQuotes(key) + " has an entry that is not finite");
  return rows;
}

/// From a row for each node to one for each unknown. If a rank has as many as it has nodes, they
/// are taken in order, and otherwise by the nodes' numbers.
template <class MultiVector, class Matrix>
DenseMatrix fromNodesToRows(const MultiVector& coordinates, const Matrix& A) {
  using NodeMap = typename MultiVector::map_type;
  const auto numNodes = static_cast<long long>(coordinates.getGlobalLength());
  std::optional<NodeLabels> labels = A.nodes();
  if (!labels && numNodes > 0 && A.globalRows % numNodes == 0 &&
      A.globalRows / numNodes <= largestBlock)
    labels = findNodes(A.hostRows, A, static_cast<int>(A.globalRows / numNodes));
  std::vector<typename NodeMap::global_ordinal_type> wanted;
  std::unordered_map<long long, int> numbers;
  std::vector<int> which;
  for (int row = 0; labels && row < A.numRows(); ++row) {
    const auto [place, isNew] = numbers.try_emplace(labels->of[row].node, sizeOf(wanted));
    if (isNew) wanted.push_back(coordinates.getMap()->getMinAllGlobalIndex() + place->first);
    which.push_back(place->second);
  }
  if (labels && onEveryRank(*A.comm, wanted.size() == coordinates.getLocalLength()))
    return localRowsOf(coordinates, HintKeys::coordinates, which);
  const double last =
      wanted.empty() ? -HUGE_VAL : 1.0 * *std::max_element(wanted.begin(), wanted.end());
  if (!labels ||
      maxOverRanks(*A.comm, last) != 1.0 * coordinates.getMap()->getMaxAllGlobalIndex() ||
      numNodes == A.globalRows)
    throw InputError(
        R"("coordinates" must be on the row map of the matrix, or have a row for each node)");
  const auto map = Teuchos::rcp(new const NodeMap(
      Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(),
      Teuchos::arrayViewFromVector(wanted), coordinates.getMap()->getIndexBase(), A.comm));
  MultiVector near(map, coordinates.getNumVectors());
  near.doImport(
      coordinates,
      Tpetra::Import<int, typename NodeMap::global_ordinal_type, typename NodeMap::node_type>(
          coordinates.getMap(), map),
      Tpetra::INSERT);
  return localRowsOf(near, HintKeys::coordinates, which);
}

/// Gives the matrix the hints that the settings hold. Collective.
template <class MultiVector, class Map, class Matrix>
void takeHints(const Settings& settings, const Map& rowMap, Matrix& A) {
  if (settings.list().isType<int>(HintKeys::blockSize))
    A.hints.blockSize = settings.integer(HintKeys::blockSize);
  const auto onTheRows = [&](const char* key) -> std::optional<DenseMatrix> {
    const auto vectors = vectorsAt<MultiVector>(settings, key);
    if (vectors.is_null()) return std::nullopt;
    if (!ownMap(vectors->getMap())->isSameAs(rowMap))
      throw InputError(inQuotes(key) + " must be on the row map of the matrix");
    return localRowsOf(*vectors, key, firstIntegers(A.numRows()));
  };
  A.hints.nearNullSpace = onTheRows(HintKeys::nearNullSpace);
  if (const auto& modes = A.hints.nearNullSpace; modes && modes->columns() == 1) {
    const std::vector<double>& entries = modes->values();
    const double one = maxOverRanks(*A.comm, entries.empty() ? -HUGE_VAL : entries[0]);
    A.hints.modeIsConstant = onEveryRank(
        *A.comm, std::all_of(entries.begin(), entries.end(), [&](double v) { return v == one; }));
  }
  A.hints.fields = onTheRows(HintKeys::fields);
  if (const auto& fields = A.hints.fields;
      fields &&
      !onEveryRank(*A.comm, fields->columns() == 1 && std::all_of(fields->values().begin(),
                                                                  fields->values().end(), isInt)))
    throw InputError(inQuotes(HintKeys::fields) + " must be one column of whole numbers");
  if (const auto places = vectorsAt<MultiVector>(settings, HintKeys::coordinates);
      !places.is_null()) {
    A.hints.coordinates =
        ownMap(places->getMap())->isSameAs(rowMap)
            ? localRowsOf(*places, HintKeys::coordinates, firstIntegers(A.numRows()))
            : fromNodesToRows(onOwnMap(*places), A);
  }
}

}  // namespace Bathmos::Details
