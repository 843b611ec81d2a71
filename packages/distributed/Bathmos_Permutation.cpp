#include <Bathmos_Permutation.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Memory.hpp>

#include <limits>

namespace Bathmos::Details {

Permutation::Permutation(const Teuchos::RCP<const Comm>& comm, std::vector<Address> destinations)
    : comm_(comm), destinations_(std::move(destinations)) {
  struct Move {
    int from;
    int to;
  };
  Mail<Move> outgoing;
  for (int row = 0; row < numBefore(); ++row)
    outgoing[destinations_[row].rank].push_back({row, destinations_[row].row});
  const Mail<Move> incoming = deliver(comm, outgoing);
  for (const auto& [rank, moves] : incoming) source_.resize(source_.size() + moves.size());

  std::vector<Address> arrivals;
  for (const auto& [rank, moves] : incoming) {
    for (const auto [from, to] : moves) {
      source_[to] = rank == comm->getRank() ? from : numBefore() + sizeOf(arrivals);
      if (rank != comm->getRank()) arrivals.push_back({rank, from});
    }
  }
  halo_ = std::make_shared<Halo>(comm, std::move(arrivals));
}

std::optional<Permutation> Permutation::inOrder(
    const Distribution& distribution, int numRows,
    const std::function<long long(long long)>& nextCut) {
  const Comm& comm = *distribution.comm;
  const long long total = distribution.globalRows;
  if (total == 0) return std::nullopt;
  const long long before = sumOverLowerRanks(comm, numRows);
  const std::vector<long long> cuts = fromAllRanks(comm, std::min(total, nextCut(before)));
  const long long share = std::min(total, nextCut(before + numRows)) - cuts[comm.getRank()];
  if (onAnyRank(comm, share > std::numeric_limits<int>::max()))
    throw InputError("these settings would put more than 2^31 - 1 rows on one rank");

  std::vector<Address> destinations(numRows);
  bool stays = true;
  for (int row = 0; row < numRows; ++row) {
    const auto least = distribution.gaplessFrom;
    const long long place = least ? distribution.globalIndex(row) - *least : before + row;
    destinations[row] = addressAmong(cuts, place);
    stays = stays && destinations[row].rank == comm.getRank() && destinations[row].row == row;
  }
  if (onEveryRank(comm, stays)) return std::nullopt;
  return Permutation(distribution.comm, std::move(destinations));
}

std::optional<Permutation> Permutation::toOneRank(const Distribution& distribution, int numRows) {
  return inOrder(distribution, numRows, [](long long place) {
    return place == 0 ? 0 : std::numeric_limits<long long>::max();
  });
}

Permutation Permutation::sorted(const Teuchos::RCP<const Comm>& comm,
                                const std::vector<Ticket>& tickets) {
  struct Arrival {
    std::array<long long, 3> key;
    Address from;
  };
  Mail<Arrival> outgoing;
  for (int row = 0; row < sizeOf(tickets); ++row)
    outgoing[tickets[row].rank].push_back({tickets[row].key, {comm->getRank(), row}});
  std::vector<Arrival> arrivals;
  for (const auto& [rank, message] : deliver(comm, outgoing))
    arrivals.insert(arrivals.end(), message.begin(), message.end());
  std::stable_sort(arrivals.begin(), arrivals.end(),
                   [](const Arrival& a, const Arrival& b) { return a.key < b.key; });

  Mail<std::array<int, 2>> replies;
  for (int place = 0; place < sizeOf(arrivals); ++place)
    replies[arrivals[place].from.rank].push_back({arrivals[place].from.row, place});
  std::vector<Address> destinations(tickets.size());
  for (const auto& [rank, message] : deliver(comm, replies)) {
    for (const auto [row, place] : message) destinations[row] = {rank, place};
  }
  return {comm, std::move(destinations)};
}

template <class Scalar>
SparseMatrix<Scalar> Permutation::ofRows(const HostRows<Scalar>& rows,
                                         const std::vector<Address>& addresses,
                                         Columns& columns) const {
  constexpr double bytesPerEntry = 50;  // in the mail, as it arrives, and in its row
  const auto lengths = moved<std::size_t>([&](int k) { return rows.start(k + 1) - rows.start(k); });
  const std::size_t numEntries = std::accumulate(lengths.begin(), lengths.end(), std::size_t{0});
  failTogether(*comm_, [&] {
    requireMemory(bytesPerEntry * numEntries, "the rows that one rank is to hold",
                  "choose settings that leave the rows where they are", MemoryUsers::thisRank);
  });
  const SparseMatrix<Scalar> arrived = fetchRows(
      comm_, *halo_, rows, [&](int column) { return addresses[column]; }, columns);

  SparseMatrix<Scalar> result;
  result.reserve(numAfter(), numEntries);
  for (const int from : source_) {
    if (from < numBefore()) {
      rows.forEachEntry(from, [&](int column, Scalar value) {
        result.add(columns.numberOf(addresses[column]), value);
      });
    } else {
      arrived.forEachEntry(from - numBefore(),
                           [&](int column, Scalar value) { result.add(column, value); });
    }
    result.closeRow();
  }
  result.numColumns = columns.size();
  return result;
}

#define BATHMOS_INSTANTIATE(Scalar)                                          \
  template SparseMatrix<Scalar> Permutation::ofRows(const HostRows<Scalar>&, \
                                                    const std::vector<Address>&, Columns&) const;
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
