#pragma once

#include <Bathmos_Collectives.hpp>

#include <Teuchos_RCP.hpp>

#include <algorithm>
#include <complex>
#include <map>
#include <vector>

namespace Bathmos::Details {

/// Plain items by the rank that they go to, or come from.
template <class Item>
using Mail = std::map<int, std::vector<Item>>;

struct Parcel {
  int rank;
  const void* bytes;
  std::size_t size;
};

/// The work of deliver(): `receive` is called for each parcel that arrives.
void deliverParcels(const Teuchos::RCP<const Comm>& comm, const std::vector<Parcel>& outgoing,
                    const std::function<void(const Parcel&)>& receive);

/// Delivers each rank's mail; no rank need know who writes to it. For set-up only. Collective.
template <class Item>
Mail<Item> deliver(const Teuchos::RCP<const Comm>& comm, const Mail<Item>& outgoing) {
  std::vector<Parcel> parcels;
  for (const auto& [rank, items] : outgoing) {
    if (!items.empty()) parcels.push_back({rank, items.data(), items.size() * sizeof(Item)});
  }
  Mail<Item> incoming;
  deliverParcels(comm, parcels, [&](const Parcel& parcel) {
    const auto* const items = static_cast<const Item*>(parcel.bytes);
    incoming[parcel.rank].assign(items, items + parcel.size / sizeof(Item));
  });
  return incoming;
}

/// The items of all ranks on rank 0, in the order of the ranks. Collective.
template <class Item>
std::vector<Item> gatheredOnRoot(const Teuchos::RCP<const Comm>& comm, std::vector<Item> items) {
  Mail<Item> outgoing;
  if (comm->getRank() != 0) outgoing[0] = std::exchange(items, {});
  for (const auto& [rank, part] : deliver(comm, outgoing))
    items.insert(items.end(), part.begin(), part.end());
  return items;
}

/// Appends numbers to a message of scalars. Indices must be small enough for those to hold them.
template <class Scalar, class... Numbers>
void append(std::vector<Scalar>& message, Numbers... numbers) {
  (message.push_back(static_cast<Scalar>(numbers)), ...);
}

template <class Scalar>
void appendList(std::vector<Scalar>& message, const std::vector<int>& items) {
  append(message, items.size());
  message.insert(message.end(), items.begin(), items.end());
}

/// Reads such a message from front to back.
template <class Scalar>
class MailReader {
 public:
  explicit MailReader(const std::vector<Scalar>& message)
      : next_(message.data()), end_(next_ + message.size()) {}

  bool done() const { return next_ == end_; }
  Scalar number() { return *next_++; }
  int integer() { return static_cast<int>(std::real(number())); }

  void read(Scalar* values, std::size_t count) {
    std::copy_n(next_, count, values);
    next_ += count;
  }

  /// A list that appendList wrote.
  std::vector<int> list() {
    std::vector<int> items(integer());
    for (int& item : items) item = integer();
    return items;
  }

 private:
  const Scalar* next_;
  const Scalar* end_;
};

}  // namespace Bathmos::Details
