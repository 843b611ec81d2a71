#pragma once

#include <Bathmos_Halo.hpp>
#include <Bathmos_Summation.hpp>
#include <Bathmos_VectorKernels.hpp>

#include <memory>
#include <utility>

namespace Bathmos::Details {

/// Refreshes the ghost entries of device vectors. Only the border passes through the host.
template <class Scalar, class Device>
class GhostExchange {
 public:
  /// The vectors keep column c at index positionOfColumn[c].
  GhostExchange(const std::shared_ptr<const Halo>& halo, const std::vector<int>& positionOfColumn)
      : GhostExchange(halo, sizeOf(positionOfColumn) - halo->numGhosts(),
                      [&](int column) { return positionOfColumn[column]; }) {}

  /// The vectors keep column c at index c.
  GhostExchange(const std::shared_ptr<const Halo>& halo, int numOwned)
      : GhostExchange(halo, numOwned, [](int column) { return column; }) {}

  template <class Position>
  GhostExchange(std::shared_ptr<const Halo> halo, int numOwned, const Position& positionOf)
      : halo_(std::move(halo)),
        outgoing_(positionsOf(halo_->borderRows, positionOf)),
        incoming_(positionsOf(halo_->ghostOfArrival,
                              [&](int ghost) { return positionOf(numOwned + ghost); })) {
    std::vector<std::pair<int, int>> terms;
    for (const int row : halo_->borderRows) terms.emplace_back(positionOf(row), sizeOf(terms));
    returning_ = Summation<Device>(std::move(terms));
  }

  /// The same exchange for entries of another type.
  template <class Other>
  explicit GhostExchange(const GhostExchange<Other, Device>& other)
      : halo_(other.halo_),
        outgoing_(other.outgoing_.positions),
        incoming_(other.incoming_.positions),
        returning_(other.returning_) {}

  void refresh(const Array<Scalar, Device>& x) const {
    VectorKernels<Scalar, Device>::gather(outgoing_.positions, x, outgoing_.values);
    transfer(outgoing_.host, outgoing_.values);
    halo_->forward(outgoing_.host.data(), incoming_.host.data(), sizeof(Scalar));
    transfer(incoming_.values, incoming_.host);
    VectorKernels<Scalar, Device>::scatter(incoming_.positions, incoming_.values, x);
  }

  /// The transpose of refresh(): adds the ghost entries to those of their owners.
  void addToOwners(const Array<Scalar, Device>& x) const {
    VectorKernels<Scalar, Device>::gather(incoming_.positions, x, incoming_.values);
    transfer(incoming_.host, incoming_.values);
    halo_->backward(incoming_.host.data(), outgoing_.host.data(), sizeof(Scalar));
    transfer(outgoing_.values, outgoing_.host);
    returning_.add(outgoing_.values.data(), x.data());
  }

  std::size_t bytes() const {
    return returning_.bytes() +
           bytesOf(outgoing_.positions, outgoing_.values, incoming_.positions, incoming_.values);
  }

 private:
  template <class, class>
  friend class GhostExchange;

  template <class Position>
  static Array<const int, Device> positionsOf(std::vector<int> indices,
                                              const Position& positionOf) {
    for (int& index : indices) index = positionOf(index);
    return toDevice<Device>("Bathmos::halo positions", indices);
  }

  struct Buffer {
    explicit Buffer(const Array<const int, Device>& at)
        : positions(at),
          values(allocate<Scalar, Device>("Bathmos::halo values", at.size())),
          host(Kokkos::create_mirror_view(Kokkos::HostSpace(), values)) {}

    Array<const int, Device> positions;
    Array<Scalar, Device> values;
    Array<Scalar, Kokkos::HostSpace> host;
  };

  std::shared_ptr<const Halo> halo_;
  Buffer outgoing_;
  Buffer incoming_;
  Summation<Device> returning_;
};

/// A vector on a rank's rows with room for its ghosts, and the way to fill them.
template <class Scalar, class Device>
struct GhostedVector {
  using Kernels = VectorKernels<Scalar, Device>;

  GhostedVector(const std::shared_ptr<const Halo>& halo, int numOwned)
      : owned{0, numOwned},
        exchange(halo, numOwned),
        values(zeros<Scalar, Device>("Bathmos::ghosted vector", numOwned + halo->numGhosts())) {}

  void takeWithGhosts(const Array<const Scalar, Device>& x) const {
    Kernels::combine(owned, values, {1, x});
    exchange.refresh(values);
  }
  void clearGhosts() const { Kernels::combine({owned.end, sizeOf(values)}, values, {}); }
  std::size_t bytes() const { return exchange.bytes() + bytesOf(values); }

  Range owned;
  GhostExchange<Scalar, Device> exchange;
  Array<Scalar, Device> values;
};

}  // namespace Bathmos::Details
