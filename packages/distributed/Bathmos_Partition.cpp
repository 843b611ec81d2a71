#include <Bathmos_Partition.hpp>

#include <Bathmos_Mail.hpp>

#include <algorithm>
#include <array>

namespace Bathmos::Details {
namespace {

/// Two sets that are one. Each is named by its root, with the rows counted rank after rank.
using Link = std::array<long long, 2>;

template <class T>
void sortWithoutRepeats(std::vector<T>& items) {
  std::sort(items.begin(), items.end());
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

/// On every rank: the sets that the links of all ranks name, each followed by its part.
std::vector<double> partsOfLinkedSets(const Teuchos::RCP<const Comm>& comm,
                                      std::vector<Link> ownLinks) {
  sortWithoutRepeats(ownLinks);
  const Mail<Link> all = deliver(comm, Mail<Link>{{0, std::move(ownLinks)}});
  std::vector<long long> names;
  for (const auto& [rank, links] : all) {
    for (const Link& link : links) names.insert(names.end(), link.begin(), link.end());
  }
  sortWithoutRepeats(names);
  const auto placeOf = [&](long long name) {
    return static_cast<int>(std::lower_bound(names.begin(), names.end(), name) - names.begin());
  };
  DisjointSets sets(sizeOf(names));
  for (const auto& [rank, links] : all) {
    for (const auto& [a, b] : links) sets.join(placeOf(a), placeOf(b));
  }
  std::vector<double> table;
  for (int k = 0, parts = 0; k < sizeOf(names); ++k) {
    const int root = sets.rootOf(k);
    const double part = root == k ? parts++ : table[2 * root + 1];
    table.insert(table.end(), {static_cast<double>(names[k]), part});
  }
  broadcast(*comm, table);
  return table;
}

}  // namespace

Partition::Partition(DisjointSets& sets, int numRows, const Distribution& where)
    : comm(where.comm), of(longVector(numRows, -1)) {
  const Halo& halo = *where.halo;
  const long long first = sumOverLowerRanks(*comm, numRows);
  const auto atOwners = halo.atGhosts<long long>([&](int row) { return first + sets.rootOf(row); });
  std::vector<Link> links;
  for (int ghost = 0; ghost < halo.numGhosts(); ++ghost) {
    if (const int root = sets.rootOf(numRows + ghost); root < numRows)
      links.push_back({first + root, atOwners[ghost]});
  }
  const std::vector<double> table = partsOfLinkedSets(comm, std::move(links));
  for (int k = 0; k < sizeOf(table); k += 2) {
    const long long root = static_cast<long long>(table[k]) - first;
    const auto part = static_cast<int>(table[k + 1]);
    if (root >= 0 && root < numRows) of[root] = part;
    numShared = std::max(numShared, part + 1);
  }
  count = numShared;
  for (int row = 0; row < numRows; ++row) {
    const int root = sets.rootOf(row);
    of[row] = of[root] < 0 ? count++ : of[root];
  }
  ofGhosts = halo.atGhosts<int>([&](int row) { return of[row] < numShared ? of[row] : -1; });
}

Partition connectedParts(const Graph& graph, const Distribution& where) {
  DisjointSets sets(graph.numColumns);
  for (int row = 0; row < graph.numRows; ++row) {
    int root = sets.rootOf(row);
    for (const int column : graph.neighbours(row))
      root = sets.hangsFrom(column, root) ? root : sets.join(row, column);
  }
  return {sets, graph.numRows, where};
}

void Partition::sumOverRanks(std::vector<double>& values) const {
  std::vector<double> shared(values.begin(), values.begin() + numShared);
  Details::sumOverRanks(*comm, shared);
  std::copy(shared.begin(), shared.end(), values.begin());
}

void Partition::maxOverRanks(std::vector<double>& values) const {
  std::vector<double> shared(values.begin(), values.begin() + numShared);
  Details::maxOverRanks(*comm, shared);
  std::copy(shared.begin(), shared.end(), values.begin());
}

}  // namespace Bathmos::Details
