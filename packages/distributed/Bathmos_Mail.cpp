#include <Bathmos_Mail.hpp>

#include <Bathmos_Arrays.hpp>

#include <Tpetra_Distributor.hpp>

#include <numeric>

namespace Bathmos::Details {

// A rank's parcel to itself goes round the Distributor: in Trilinos 13.2 it hangs on items of
// varying size when one of them is for the sender.
void deliverParcels(const Teuchos::RCP<const Comm>& comm, const std::vector<Parcel>& outgoing,
                    const std::function<void(const Parcel&)>& receive) {
  std::vector<int> ranks;
  std::vector<std::size_t> sentSizes;
  std::vector<char> sent;
  for (const Parcel& parcel : outgoing) {
    if (parcel.rank == comm->getRank()) {
      receive(parcel);
      continue;
    }
    const auto* const bytes = static_cast<const char*>(parcel.bytes);
    ranks.push_back(parcel.rank);
    sentSizes.push_back(parcel.size);
    sent.insert(sent.end(), bytes, bytes + parcel.size);
  }
  if (comm->getSize() == 1) return;

  Tpetra::Distributor distributor(comm);
  std::vector<std::size_t> sizes(distributor.createFromSends(Teuchos::arrayViewFromVector(ranks)));
  distributor.doPostsAndWaits(viewOf(sentSizes), 1, writableViewOf(sizes));
  auto received = longVector<char>(std::accumulate(sizes.begin(), sizes.end(), std::size_t{0}));
  distributor.doPostsAndWaits(viewOf(sent), Teuchos::arrayViewFromVector(sentSizes).getConst(),
                              writableViewOf(received),
                              Teuchos::arrayViewFromVector(sizes).getConst());
  const char* next = received.data();
  for (int k = 0; k < sizeOf(sizes); next += sizes[k++])
    receive({distributor.getProcsFrom()[k], next, sizes[k]});
}

}  // namespace Bathmos::Details
