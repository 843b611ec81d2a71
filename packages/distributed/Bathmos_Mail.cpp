#include <Bathmos_Mail.hpp>

#include <Bathmos_Arrays.hpp>

#include <Tpetra_Distributor.hpp>

namespace Bathmos::Details {

// Each number is an item of its own, and a rank's mail to itself goes round the Distributor: in
// Trilinos 13.2 it hangs on items of varying size when one of them is for the sender.
Mail deliver(const Teuchos::RCP<const Comm>& comm, const Mail& outgoing) {
  Mail incoming;
  std::vector<int> destinations;
  std::vector<double> sent;
  for (const auto& [rank, message] : outgoing) {
    if (rank == comm->getRank()) {
      incoming[rank] = message;
    } else {
      destinations.insert(destinations.end(), message.size(), rank);
      sent.insert(sent.end(), message.begin(), message.end());
    }
  }
  if (comm->getSize() == 1) return incoming;

  Tpetra::Distributor distributor(comm);
  std::vector<double> received(
      distributor.createFromSends(Teuchos::arrayViewFromVector(destinations)));
  distributor.doPostsAndWaits(Array<const double, Kokkos::HostSpace>(sent.data(), sent.size()), 1,
                              Array<double, Kokkos::HostSpace>(received.data(), received.size()));
  const double* next = received.data();
  for (int k = 0; k < sizeOf(distributor.getProcsFrom()); ++k) {
    const std::size_t length = distributor.getLengthsFrom()[k];
    incoming[distributor.getProcsFrom()[k]].assign(next, next + length);
    next += length;
  }
  return incoming;
}

NeighbourExchange::NeighbourExchange(const Teuchos::RCP<const Comm>& comm,
                                     const std::vector<int>& ranks) {
  const auto distributor = std::make_shared<Tpetra::Distributor>(comm);
  distributor->createFromSends(Teuchos::arrayViewFromVector(ranks));
  trade_ = [distributor](const std::vector<double>& sent, std::vector<double>& received) {
    if (sent.empty()) return;
    distributor->doPostsAndWaits(
        viewOf(sent), 1, Array<double, Kokkos::HostSpace>(received.data(), received.size()));
  };
}

}  // namespace Bathmos::Details
