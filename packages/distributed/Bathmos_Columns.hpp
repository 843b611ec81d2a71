#pragma once

#include <Bathmos_Halo.hpp>

#include <unordered_map>

namespace Bathmos::Details {

/// Numbers the columns of a matrix in the making: a rank's own first, then ghosts as they turn up.
class Columns {
 public:
  Columns(const Comm& comm, int numOwned, const std::vector<Address>& ghosts = {})
      : rank_(comm.getRank()), numOwned_(numOwned) {
    for (const Address ghost : ghosts) numberOf(ghost);
  }

  int numberOf(Address address) {
    if (address.rank == rank_) return address.row;

    const auto [place, isNew] = numbers_.try_emplace(keyOf(address), size());
    if (isNew) ghosts_.push_back(address);
    return place->second;
  }

  /// The number of a ghost, or -1 if it has not turned up.
  int find(Address ghost) const {
    const auto place = numbers_.find(keyOf(ghost));
    return place == numbers_.end() ? -1 : place->second;
  }

  Address addressOf(int column) const {
    return column < numOwned_ ? Address{rank_, column} : ghosts_[column - numOwned_];
  }

  std::vector<Address> addresses() const {
    std::vector<Address> all(size());
    for (int column = 0; column < size(); ++column) all[column] = addressOf(column);
    return all;
  }

  int numOwned() const { return numOwned_; }
  int size() const { return numOwned_ + sizeOf(ghosts_); }
  const std::vector<Address>& ghosts() const { return ghosts_; }

 private:
  static long long keyOf(Address address) { return (1LL << 32U) * address.rank + address.row; }

  int rank_;
  int numOwned_;
  std::vector<Address> ghosts_;
  std::unordered_map<long long, int> numbers_;
};

/// The columns of a matrix in which each of these stands for `count` that follow each other.
inline Columns repeated(const Columns& columns, int count, const Comm& comm) {
  Columns all(comm, count * columns.numOwned());
  for (const Address ghost : columns.ghosts()) {
    for (int k = 0; k < count; ++k) all.numberOf({ghost.rank, count * ghost.row + k});
  }
  return all;
}

}  // namespace Bathmos::Details
