#include "Distributed.hpp"

#include <Bathmos_Seeded.hpp>

namespace Bathmos::Testing {

using Details::localSize;

Teuchos::RCP<const Map> Layout::map(int n) const {
  const int ranks = comm->getSize();
  const auto ownerOf = [&](int row) {
    if (rows == Rows::cyclic) return row % ranks;
    if (rows == Rows::random)
      return static_cast<int>(Details::seededUniform(row / (1 + seed % 7), seed) * ranks);
    if (rows == Rows::lastRankOnly) return ranks - 1;
    return rows == Rows::notOnFirstRank && ranks > 1 ? 1 + row * (ranks - 1) / n : row * ranks / n;
  };
  Teuchos::Array<Map::global_ordinal_type> indices;
  for (int row = 0; row < n; ++row) {
    if (ownerOf(row) == comm->getRank()) indices.push_back(first + row * gap);
  }
  return Teuchos::rcp(new const Map(n, indices(), first, comm));
}

Teuchos::RCP<const Map> Layout::vectorMap(int n) const {
  Layout ofVectors = *this;
  if (evenDomainMap) ofVectors.rows = Rows::even;
  return ofVectors.map(n);
}

Teuchos::RCP<CrsMatrix> Layout::matrix(const Dense& A) const {
  if (reversedColumnMap) return withReversedColumns(A);
  const auto rowMap = map(A.rows());
  auto result = Teuchos::rcp(new CrsMatrix(rowMap, A.columns()));
  for (int local = 0; local < localSize(*rowMap); ++local) {
    const auto global = rowMap->getGlobalElement(local);
    for (int j = 0; j < A.columns(); ++j) {
      const double value = A(rowOf(global), j);
      const Map::global_ordinal_type column = first + j * gap;
      if (value != 0 || (storedZeros && (rowOf(global) * 7 + j) % 23 == 0)) {
        result->insertGlobalValues(global, 1, &value, &column);
      }
    }
  }
  const auto domain = evenDomainMap ? vectorMap(A.rows()) : rowMap;
  result->fillComplete(domain, domain);
  return result;
}

Teuchos::RCP<CrsMatrix> Layout::withReversedColumns(const Dense& A) const {
  const int n = A.rows();
  const auto rowMap = map(n);
  Teuchos::Array<Map::global_ordinal_type> all;
  for (int j = n - 1; j >= 0; --j) all.push_back(first + j * gap);
  const auto columnMap = Teuchos::rcp(
      new const Map(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(), all(), first, comm));

  using Local = CrsMatrix::local_matrix_device_type;
  std::vector<Local::size_type> start{0};
  std::vector<int> column;
  std::vector<double> value;
  for (int local = 0; local < localSize(*rowMap); ++local) {
    for (int j = 0; j < n; ++j) {
      const double entry = A(rowOf(rowMap->getGlobalElement(local)), j);
      if (entry == 0) continue;
      column.push_back(n - 1 - j);
      value.push_back(entry);
    }
    start.push_back(column.size());
  }
  using Details::toDevice;
  using Device = Local::device_type;
  const Local local("test", localSize(*rowMap), n, value.size(), toDevice<Device>("values", value),
                    toDevice<Device>("starts", start), toDevice<Device>("columns", column));
  const auto unsorted = Teuchos::parameterList();
  unsorted->set("sorted", false);
  return Teuchos::rcp(new CrsMatrix(local, rowMap, columnMap, rowMap, rowMap, unsorted));
}

MultiVector Layout::vectors(const Dense& X) const {
  MultiVector result(vectorMap(X.rows()), X.columns());
  const auto host = result.getLocalViewHost(Tpetra::Access::OverwriteAll);
  for (int local = 0; local < localSize(*result.getMap()); ++local) {
    const int row = rowOf(result.getMap()->getGlobalElement(local));
    for (int j = 0; j < X.columns(); ++j) host(local, j) = X(row, j);
  }
  return result;
}

void Layout::refill(CrsMatrix& matrix, const Dense& A) const {
  const auto domain = matrix.getDomainMap();
  matrix.resumeFill();
  for (int local = 0; local < localSize(*matrix.getRowMap()); ++local) {
    const auto global = matrix.getRowMap()->getGlobalElement(local);
    for (int j = 0; j < A.columns(); ++j) {
      const double value = A(rowOf(global), j);
      const Map::global_ordinal_type column = first + j * gap;
      matrix.replaceGlobalValues(global, 1, &value, &column);
    }
  }
  matrix.fillComplete(domain, domain);
}

Dense Layout::gathered(const MultiVector& X) const {
  Dense whole(static_cast<int>(X.getGlobalLength()), static_cast<int>(X.getNumVectors()));
  for (int j = 0; j < whole.columns(); ++j) {
    const auto values = X.getData(j);
    for (int local = 0; local < localSize(*X.getMap()); ++local) {
      whole(rowOf(X.getMap()->getGlobalElement(local)), j) = values[local];
    }
  }
  Details::sumOverRanks(*comm, whole.values());
  return whole;
}

Dense Layout::dense(const Operator& M, Teuchos::ETransp mode) const {
  const int n = static_cast<int>(M.getDomainMap()->getGlobalNumElements());
  MultiVector Y(M.getRangeMap(), n);
  M.apply(vectors(Dense::identity(n)), Y, mode);
  return gathered(Y);
}

std::vector<std::pair<std::string, Layout>> awkwardLayouts() {
  using Rows = Layout::Rows;
  return {{"even", {}},
          {"cyclic", {Rows::cyclic}},
          {"all rows on the last rank", {Rows::lastRankOnly}},
          {"no rows on the first rank", {Rows::notOnFirstRank}},
          {"index base 1", {Rows::even, 1}},
          {"indices with gaps", {Rows::even, 7, 3}},
          {"custom column map and unsorted rows", {Rows::even, 0, 1, true}},
          {"stored zeros", {Rows::even, 0, 1, false, true}},
          {"domain map unlike the row map", {Rows::cyclic, 0, 1, false, false, true}}};
}

}  // namespace Bathmos::Testing
