#pragma once

#include <Bathmos_Summation.hpp>
#include <Bathmos_VectorKernels.hpp>

#include <memory>
#include <utility>
#include <vector>

namespace Bathmos::Details {

/// Which of a rank's rows are ghosts elsewhere, and the transport between the two. All ranks take
/// part in each exchange.
class Halo {
 public:
  virtual ~Halo() = default;

  int numGhosts() const { return sizeOf(ghostOfArrival); }

  /// Sends one item for each of borderRows, and receives one for each of ghostOfArrival.
  virtual void forward(const void* sent, void* received, std::size_t itemBytes) const = 0;

  /// The same the other way.
  virtual void backward(const void* sent, void* received, std::size_t itemBytes) const = 0;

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

  /// Adds the ghosts' entries, which end `values`, to those of their rows on the owning ranks.
  template <class T>
  void addToOwners(std::vector<T>& values) const {
    const T* const ghosts = values.data() + (values.size() - numGhosts());
    std::vector<T> sent(numGhosts());
    for (int k = 0; k < numGhosts(); ++k) sent[k] = ghosts[ghostOfArrival[k]];
    std::vector<T> received(borderRows.size());
    backward(sent.data(), received.data(), sizeof(T));
    for (int k = 0; k < sizeOf(borderRows); ++k) values[borderRows[k]] += received[k];
  }

  std::vector<int> borderRows;  ///< a row stands here once for each rank that needs it
  std::vector<int> ghostOfArrival;
};

/// Refreshes the ghost entries of device vectors. Only the border passes through the host.
template <class Scalar, class Device>
class GhostExchange {
 public:
  /// The vectors keep column c at index positionOfColumn[c].
  GhostExchange(std::shared_ptr<const Halo> halo, const std::vector<int>& positionOfColumn)
      : halo_(std::move(halo)),
        outgoing_(halo_->borderRows, positionOfColumn.data()),
        incoming_(halo_->ghostOfArrival,
                  positionOfColumn.data() + (positionOfColumn.size() - halo_->numGhosts())) {
    std::vector<std::pair<int, int>> terms;
    for (const int row : halo_->borderRows)
      terms.emplace_back(positionOfColumn[row], sizeOf(terms));
    returning_ = Summation<Device>(std::move(terms));
  }

  void refresh(const Array<Scalar, Device>& x) const {
    VectorKernels<Scalar, Device>::gather(outgoing_.positions, x, outgoing_.values);
    if constexpr (!runsOnHost<Device>) Kokkos::deep_copy(outgoing_.host, outgoing_.values);
    halo_->forward(outgoing_.host.data(), incoming_.host.data(), sizeof(Scalar));
    if constexpr (!runsOnHost<Device>) Kokkos::deep_copy(incoming_.values, incoming_.host);
    VectorKernels<Scalar, Device>::scatter(incoming_.positions, incoming_.values, x);
  }

  /// The transpose of refresh(): adds the ghost entries to those of their owners.
  void addToOwners(const Array<Scalar, Device>& x) const {
    VectorKernels<Scalar, Device>::gather(incoming_.positions, x, incoming_.values);
    if constexpr (!runsOnHost<Device>) Kokkos::deep_copy(incoming_.host, incoming_.values);
    halo_->backward(incoming_.host.data(), outgoing_.host.data(), sizeof(Scalar));
    if constexpr (!runsOnHost<Device>) Kokkos::deep_copy(outgoing_.values, outgoing_.host);
    returning_.add(outgoing_.values.data(), x.data());
  }

  std::size_t bytes() const {
    return returning_.bytes() +
           bytesOf(outgoing_.positions, outgoing_.values, incoming_.positions, incoming_.values);
  }

 private:
  struct Buffer {
    Buffer(std::vector<int> indices, const int* positionOf)
        : values("Bathmos::halo values", indices.size()),
          host(Kokkos::create_mirror_view(Kokkos::HostSpace(), values)) {
      for (int& index : indices) index = positionOf[index];
      positions = toDevice<Device>("Bathmos::halo positions", indices);
    }

    Array<const int, Device> positions;
    Array<Scalar, Device> values;
    Array<Scalar, Kokkos::HostSpace> host;
  };

  std::shared_ptr<const Halo> halo_;
  Buffer outgoing_;
  Buffer incoming_;
  Summation<Device> returning_;
};

}  // namespace Bathmos::Details
