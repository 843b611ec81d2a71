#pragma once

#include <Bathmos_Errors.hpp>
#include <Bathmos_ProfiledMatrix.hpp>

#include <algorithm>
#include <cmath>

namespace Bathmos::Details {

/// The vectors under a key, or null. The pointer may be to constant ones or not.
template <class MultiVector>
Teuchos::RCP<const MultiVector> vectorsAt(const Settings& settings, const char* key) {
  using Teuchos::RCP;
  const Teuchos::ParameterList& list = settings.list();
  if (!list.isParameter(key)) return Teuchos::null;
  RCP<const MultiVector> vectors;
  if (list.isType<RCP<MultiVector>>(key)) vectors = list.get<RCP<MultiVector>>(key);
  if (list.isType<RCP<const MultiVector>>(key)) vectors = list.get<RCP<const MultiVector>>(key);
  if (!vectors.is_null()) return vectors;
  throw InputError(inQuotes(key) +
                   " must be a Teuchos::RCP to a Tpetra::MultiVector of the matrix's types");
}

/// Throws an InputError for vectors that no matrix would make right.
template <class MultiVector>
void checkHints(const Settings& settings) {
  vectorsAt<MultiVector>(settings, HintKeys::nearNullSpace);
  const auto coordinates = vectorsAt<MultiVector>(settings, HintKeys::coordinates);
  if (!coordinates.is_null() &&
      (coordinates->getNumVectors() < 1 || coordinates->getNumVectors() > 3))
    throw InputError(R"("coordinates" must have 1 to 3 columns)");
}

template <class MultiVector, class Map>
std::optional<DenseMatrix> localRowsOf(const Settings& settings, const char* key,
                                       const Map& rowMap) {
  const auto vectors = vectorsAt<MultiVector>(settings, key);
  if (vectors.is_null()) return std::nullopt;
  if (!vectors->getMap()->isSameAs(rowMap))
    throw InputError(inQuotes(key) + " must be on the row map of the matrix");
  DenseMatrix rows(static_cast<int>(vectors->getLocalLength()),
                   static_cast<int>(vectors->getNumVectors()));
  for (int j = 0; j < rows.columns(); ++j)
    std::copy_n(vectors->getData(j).get(), rows.rows(), rows.column(j));
  const auto finite = [](double value) { return std::isfinite(value); };
  if (!onEveryRank(*rowMap.getComm(),
                   std::all_of(rows.values().begin(), rows.values().end(), finite)))
    throw InputError(inQuotes(key) + " has an entry that is not finite");
  return rows;
}

/// Collective.
template <class MultiVector, class Map>
Hints hintsIn(const Settings& settings, const Map& rowMap) {
  return {localRowsOf<MultiVector>(settings, HintKeys::coordinates, rowMap),
          localRowsOf<MultiVector>(settings, HintKeys::nearNullSpace, rowMap)};
}

}  // namespace Bathmos::Details
