#include <Bathmos_RowTraffic.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_SparseAccumulator.hpp>

#include <cmath>

namespace Bathmos::Details {

Distribution distributionOf(std::vector<long long> indices, const Columns& columns,
                            const Distribution& like) {
  const Comm& comm = *like.comm;
  Distribution result{
      like.comm,      std::make_shared<Halo>(like.comm, columns.ghosts()), nullptr,
      like.indexBase, sumOverRanks(comm, 1LL * columns.numOwned()),        std::nullopt};
  const auto [first, last] = std::minmax_element(indices.begin(), indices.end());
  const double least = minOverRanks(comm, indices.empty() ? HUGE_VAL : static_cast<double>(*first));
  const double most = maxOverRanks(comm, indices.empty() ? -HUGE_VAL : static_cast<double>(*last));
  if (most - least + 1 == static_cast<double>(result.globalRows))
    result.gaplessFrom = std::llround(least);
  const auto all =
      std::make_shared<const std::vector<long long>>(result.halo->withGhosts(std::move(indices)));
  result.globalIndex = [all](int column) { return (*all)[column]; };
  return result;
}

Distribution distributionInRuns(const Teuchos::RCP<const Comm>& comm, const Columns& columns) {
  const int numOwned = columns.numOwned();
  const long long first = sumOverLowerRanks(*comm, numOwned);
  const auto halo = std::make_shared<const Halo>(comm, columns.ghosts());
  const auto ofGhosts = std::make_shared<const std::vector<long long>>(
      halo->atGhosts<long long>([&](int row) { return first + row; }));
  const auto globalIndex = [=](int column) {
    return column < numOwned ? first + column : (*ofGhosts)[column - numOwned];
  };
  return {comm, halo, globalIndex, 0, sumOverRanks(*comm, 1LL * numOwned), 0};
}

Distribution withOtherGhosts(const Distribution& distribution, const Columns& columns) {
  Distribution result = distribution;
  result.halo = std::make_shared<Halo>(distribution.comm, columns.ghosts());
  const auto ofGhosts = std::make_shared<const std::vector<long long>>(
      result.halo->atGhosts<long long>(distribution.globalIndex));
  result.globalIndex = [ofGhosts, ofRow = distribution.globalIndex,
                        numOwned = columns.numOwned()](int column) {
    return column < numOwned ? ofRow(column) : (*ofGhosts)[column - numOwned];
  };
  return result;
}

template <class Scalar>
SparseMatrix<Scalar> addRowsToOwners(const Teuchos::RCP<const Comm>& comm,
                                     const std::vector<Address>& ghostRows,
                                     SparseMatrix<Scalar> rows, Columns& columns) {
  if (comm->getSize() == 1) return rows;
  struct Entry {
    int row;
    Address column;
    Scalar value;
  };
  const int numOwned = rows.numRows() - sizeOf(ghostRows);
  Mail<Entry> outgoing;
  for (int ghost = 0; ghost < sizeOf(ghostRows); ++ghost) {
    std::vector<Entry>& message = outgoing[ghostRows[ghost].rank];
    rows.forEachEntry(numOwned + ghost, [&](int column, Scalar value) {
      message.push_back({ghostRows[ghost].row, columns.addressOf(column), value});
    });
  }
  std::vector<Entry> arrived;
  for (const auto& [rank, message] : deliver(comm, outgoing))
    arrived.insert(arrived.end(), message.begin(), message.end());
  std::stable_sort(arrived.begin(), arrived.end(),
                   [](const Entry& a, const Entry& b) { return a.row < b.row; });
  for (Entry& entry : arrived) entry.column.row = columns.numberOf(entry.column);

  SparseMatrix<Scalar> sums(columns.size());
  sums.reserve(numOwned, rows.start[numOwned] + arrived.size());
  SparseAccumulator<Scalar> sum(columns.size());
  auto entry = arrived.begin();
  for (int row = 0; row < numOwned; ++row) {
    rows.forEachEntry(row, [&](int column, Scalar value) { sum.add(column, value); });
    for (; entry != arrived.end() && entry->row == row; ++entry)
      sum.add(entry->column.row, entry->value);
    sum.closeRowOf(sums);
  }
  return sums;
}

#define BATHMOS_INSTANTIATE(Scalar)                                                                \
  template SparseMatrix<Scalar> addRowsToOwners(const Teuchos::RCP<const Comm>&,                   \
                                                const std::vector<Address>&, SparseMatrix<Scalar>, \
                                                Columns&);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
