#pragma once

#include <Bathmos_Arrays.hpp>
#include <Bathmos_Collectives.hpp>

#include <Teuchos_RCP.hpp>

#include <memory>
#include <vector>

namespace Tpetra {
class Distributor;
}

namespace Bathmos::Details {

/// A row, as any rank can name it.
struct Address {
  int rank;
  int row;
};

/// Which of a rank's rows are ghosts elsewhere, and the transport between the two.
///
/// Every rank takes part in each exchange, even one without neighbours: a Distributor of Trilinos
/// 16 counts its calls to tag its messages.
class Halo {
 public:
  /// The ghosts are rows of other ranks. Collective.
  Halo(const Teuchos::RCP<const Comm>& comm, std::vector<Address> addresses);

  int numGhosts() const { return sizeOf(ghosts); }

  /// Sends one item for each of borderRows, and receives one for each of ghostOfArrival.
  void forward(const void* sent, void* received, std::size_t itemBytes) const;
  /// The same the other way.
  void backward(const void* sent, void* received, std::size_t itemBytes) const;

  /// valueOf(row), as the owner of each ghost computes it.
  template <class T, class ValueOfRow>
  std::vector<T> atGhosts(const ValueOfRow& valueOf) const {
    std::vector<T> sent;
    sent.reserve(borderRows.size());
    for (const int row : borderRows) sent.push_back(valueOf(row));
    std::vector<T> received(numGhosts());
    forward(sent.data(), received.data(), sizeof(T));
    std::vector<T> values(numGhosts());
    for (int k = 0; k < numGhosts(); ++k) values[ghostOfArrival[k]] = received[k];
    return values;
  }

  /// Values on the rows, followed by those at the ghosts.
  template <class T>
  std::vector<T> withGhosts(std::vector<T> values) const {
    const std::vector<T> others = atGhosts<T>([&](int row) { return values[row]; });
    values.insert(values.end(), others.begin(), others.end());
    return values;
  }

  /// Adds the ghosts' entries, which end `values`, to those of their rows on the owning ranks.
  template <class T>
  void addToOwners(std::vector<T>& values) const {
    const T* const ofGhosts = values.data() + (values.size() - numGhosts());
    std::vector<T> sent(numGhosts());
    for (int k = 0; k < numGhosts(); ++k) sent[k] = ofGhosts[ghostOfArrival[k]];
    std::vector<T> received(borderRows.size());
    backward(sent.data(), received.data(), sizeof(T));
    for (int k = 0; k < sizeOf(borderRows); ++k) values[borderRows[k]] += received[k];
  }

  std::vector<Address> ghosts;
  std::vector<int> borderRows;       ///< a row stands here once for each rank that needs it
  std::vector<int> rankOfBorderRow;  ///< rising
  std::vector<int> ghostOfArrival;   ///< by rising rank

 private:
  std::shared_ptr<Tpetra::Distributor> toOwners_;  ///< null if there is one rank
};

}  // namespace Bathmos::Details
