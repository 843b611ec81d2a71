#include <Bathmos_Halo.hpp>

#include <Tpetra_Distributor.hpp>

#include <algorithm>

namespace Bathmos::Details {
namespace {

using Sent = Array<const char, Kokkos::HostSpace>;
using Received = Array<char, Kokkos::HostSpace>;

}  // namespace

Halo::Halo(const Teuchos::RCP<const Comm>& comm, std::vector<Address> addresses)
    : ghosts(std::move(addresses)), ghostOfArrival(firstIntegers(numGhosts())) {
  if (comm->getSize() == 1) return;
  std::stable_sort(ghostOfArrival.begin(), ghostOfArrival.end(),
                   [&](int a, int b) { return ghosts[a].rank < ghosts[b].rank; });
  std::vector<int> owners;
  std::vector<int> rows;
  for (const int ghost : ghostOfArrival) {
    owners.push_back(ghosts[ghost].rank);
    rows.push_back(ghosts[ghost].row);
  }
  toOwners_ = std::make_shared<Tpetra::Distributor>(comm);
  borderRows.resize(toOwners_->createFromSends(Teuchos::arrayViewFromVector(owners)));
  backward(rows.data(), borderRows.data(), sizeof(int));
  for (int k = 0; k < sizeOf(toOwners_->getProcsFrom()); ++k) {
    rankOfBorderRow.insert(rankOfBorderRow.end(), toOwners_->getLengthsFrom()[k],
                           toOwners_->getProcsFrom()[k]);
  }
}

void Halo::forward(const void* sent, void* received, std::size_t itemBytes) const {
  if (!toOwners_) return;
  toOwners_->doReversePostsAndWaits(
      Sent(static_cast<const char*>(sent), borderRows.size() * itemBytes), itemBytes,
      Received(static_cast<char*>(received), ghosts.size() * itemBytes));
}

void Halo::backward(const void* sent, void* received, std::size_t itemBytes) const {
  if (!toOwners_) return;
  toOwners_->doPostsAndWaits(Sent(static_cast<const char*>(sent), ghosts.size() * itemBytes),
                             itemBytes,
                             Received(static_cast<char*>(received), borderRows.size() * itemBytes));
}

}  // namespace Bathmos::Details
