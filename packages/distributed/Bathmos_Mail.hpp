#pragma once

#include <Bathmos_Collectives.hpp>

#include <Teuchos_RCP.hpp>

#include <map>
#include <vector>

namespace Bathmos::Details {

/// Numbers by the rank that they go to, or come from. Indices travel as doubles, which hold them
/// exactly.
using Mail = std::map<int, std::vector<double>>;

/// Delivers each rank's mail; no rank need know who writes to it. For set-up only. Collective.
Mail deliver(const Teuchos::RCP<const Comm>& comm, const Mail& outgoing);

/// A standing exchange in which two ranks send each other equally many numbers.
class NeighbourExchange {
 public:
  /// The rank that each number goes to, rising. Collective, as is trade().
  NeighbourExchange(const Teuchos::RCP<const Comm>& comm, const std::vector<int>& ranks);

  /// Each place of `received` gets the number that its rank sent from the matching place.
  void trade(const std::vector<double>& sent, std::vector<double>& received) const {
    trade_(sent, received);
  }

 private:
  std::function<void(const std::vector<double>&, std::vector<double>&)> trade_;
};

/// Reads a message from front to back.
class MailReader {
 public:
  explicit MailReader(const std::vector<double>& message)
      : next_(message.data()), end_(next_ + message.size()) {}

  bool done() const { return next_ == end_; }
  double real() { return *next_++; }
  int integer() { return static_cast<int>(real()); }

  void read(double* values, std::size_t count) {
    for (std::size_t k = 0; k < count; ++k) values[k] = real();
  }

  /// A list that appendList wrote.
  std::vector<int> list() {
    std::vector<int> items(integer());
    for (int& item : items) item = integer();
    return items;
  }

 private:
  const double* next_;
  const double* end_;
};

template <class... Numbers>
void append(std::vector<double>& message, Numbers... numbers) {
  (message.push_back(static_cast<double>(numbers)), ...);
}

inline void appendList(std::vector<double>& message, const std::vector<int>& items) {
  append(message, items.size());
  message.insert(message.end(), items.begin(), items.end());
}

}  // namespace Bathmos::Details
