#pragma once

#include <Bathmos_MultilevelOptions.hpp>
#include <Bathmos_Permutation.hpp>
#include <Bathmos_ProfiledMatrix.hpp>

namespace Bathmos::Details {

/// Whether a level is too small for its ranks, or its rows too scattered among them. Collective.
template <class Scalar, class Device>
bool wantsFewerRanks(const ProfiledMatrix<Scalar, Device>& A, const MultilevelOptions& options,
                     int weightOfARow = 1) {
  constexpr long long mostScatteredToGather = 50000000;  // entries
  const long long ranks = sumOverRanks(*A.comm, A.numRows() > 0 ? 1LL : 0LL);
  if (ranks <= 1 || A.globalRows <= options.coarseSize || options.rowsPerRank == 0) return false;
  return A.globalRows * weightOfARow < ranks * options.rowsPerRank ||
         (A.profile.scattered() && A.globalEntries() <= mostScatteredToGather);
}

/// Each run of some ranks that have rows hands them to one. Collective.
inline Permutation toFewerRanks(const Teuchos::RCP<const Comm>& comm, int numRows) {
  constexpr int ranksJoined = 8;
  const std::vector<long long> counts = fromAllRanks(*comm, numRows);
  Address first{0, 0};
  for (int rank = 0, seen = 0; rank <= comm->getRank(); ++rank) {
    if (counts[rank] > 0 && seen++ % ranksJoined == 0) first = {rank, 0};
    if (rank < comm->getRank()) first.row += static_cast<int>(counts[rank]);
  }
  std::vector<Address> destinations(numRows);
  for (int row = 0; row < numRows; ++row) destinations[row] = {first.rank, first.row + row};
  return {comm, std::move(destinations)};
}

}  // namespace Bathmos::Details
