#include <Bathmos_RowExchange.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Mail.hpp>
#include <Bathmos_Matching.hpp>

namespace Bathmos::Details {
namespace {

constexpr double soundShare = 0.01;

template <class Scalar>
Matching matchOwnBlock(const HostRows<Scalar>& rows) {
  return Matching(leadingBlock(rows, rows.numRows, rows.start(rows.numRows)));
}

/// The column that the matching of the whole matrix gives to each of this rank's rows.
template <class Scalar>
std::vector<Address> matchOnOneRank(const HostRows<Scalar>& rows,
                                    const Distribution& distribution) {
  struct Match {
    int row;
    Address column;
  };
  const auto& comm = distribution.comm;
  const auto gather = Permutation::toOneRank(distribution, rows.numRows);
  const auto whole =
      gather->ofRowsAndColumns(LocalMatrix<Scalar, Kokkos::HostSpace>{distribution, rows, rows});
  const auto homes = gather->template moved<Address>([&](int row) {
    return Address{comm->getRank(), row};
  });
  Mail<Match> matches;
  failTogether(*comm, [&] {
    const Matching matching = matchOwnBlock(whole.hostRows);
    requireStructuralRank(matching.unmatchedRow, whole);
    for (int column = 0; column < whole.numRows(); ++column) {
      const Address row = homes[matching.rowOfColumn[column]];
      matches[row.rank].push_back({row.row, homes[column]});
    }
  });
  std::vector<Address> columns(rows.numRows);
  for (const auto& delivery : deliver(comm, matches)) {
    for (const Match& match : delivery.second) columns[match.row] = match.column;
  }
  return columns;
}

}  // namespace

bool promiseASoundDiagonal(const RowSizes& sizes) {
  return !sizes.anyZeroDiagonal && soundShare * sizes.jacobiBound <= 1;
}

template <class Scalar>
bool hasSoundDiagonal(const HostRows<Scalar>& rows, const Comm& comm) {
  return onEveryRank(comm, holdsLargeEntries(rows, firstIntegers(rows.numRows), soundShare));
}

template <class Scalar>
Permutation findRowExchange(const HostRows<Scalar>& rows, const Distribution& distribution) {
  const Comm& comm = *distribution.comm;
  const Matching own = matchOwnBlock(rows);
  const bool serves = onEveryRank(comm, holdsLargeEntries(rows, own.rowOfColumn, soundShare));
  if (!serves &&
      sumOverRanks(comm, static_cast<long long>(rows.start(rows.numRows))) <= mostEntriesOnOneRank)
    return {distribution.comm, matchOnOneRank(rows, distribution)};
  std::vector<Address> destinations(rows.numRows);
  for (int column = 0; column < rows.numRows; ++column)
    destinations[own.rowOfColumn[column]] = {comm.getRank(), column};
  return {distribution.comm, std::move(destinations)};
}

#define BATHMOS_INSTANTIATE(Scalar)                                     \
  template bool hasSoundDiagonal(const HostRows<Scalar>&, const Comm&); \
  template Permutation findRowExchange(const HostRows<Scalar>&, const Distribution&);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
