#pragma once

#include <Bathmos_Halo.hpp>

namespace Bathmos::Details {

/// A standing exchange in which two ranks send each other equally many numbers.
class NeighbourExchange {
 public:
  /// The rank that each number goes to, rising. Collective, as is trade().
  NeighbourExchange(const Teuchos::RCP<const Comm>& comm, const std::vector<int>& ranks)
      : halo_(comm, addressesOn(ranks)) {}

  /// Each place of `received` gets the number that its rank sent from the matching place.
  template <class Scalar>
  void trade(const std::vector<Scalar>& sent, std::vector<Scalar>& received) const {
    halo_.backward(sent.data(), received.data(), sizeof(Scalar));
  }

 private:
  static std::vector<Address> addressesOn(const std::vector<int>& ranks) {
    std::vector<Address> addresses(ranks.size());
    for (int k = 0; k < sizeOf(ranks); ++k) addresses[k].rank = ranks[k];
    return addresses;
  }

  Halo halo_;
};

}  // namespace Bathmos::Details
