#pragma once

#include <Bathmos_SlicedRows.hpp>

namespace Bathmos::Details {

/// A stair splitting A = D + L + U whose blocks are single rows, on vectors in slot order.
///
/// The rows of a phase are not coupled. L has the couplings to earlier phases, and U all others:
/// to later phases, to ghosts, and whatever of the diagonal is not in D.
template <class Lanes, class Device, class Stored = typename Lanes::Scalar>
struct PointStair {
  using Scalar = typename Lanes::Scalar;
  using Vector = Array<Scalar, Device>;
  using ConstVector = Array<const Scalar, Device>;

  /// x = (D + L)^{-1} b, a sweep of type I from zero.
  void ascend(const ConstVector& b, const Vector& x) const {
    const auto L = lower;
    const auto d = inverses;
    sweep(
        "Bathmos::ascend points", false, KOKKOS_LAMBDA(int slot) {
          Lanes::store((Lanes::load(&b(slot)) - L.times(slot, x.data())) * Lanes::load(&d(slot)),
                       &x(slot));
        });
  }

  /// A sweep of type II, which leaves the ghosts as they are.
  void descend(const ConstVector& b, const Vector& x) const {
    const auto L = lower;
    const auto U = upper;
    const auto d = inverses;
    sweep(
        "Bathmos::descend points", true, KOKKOS_LAMBDA(int slot) {
          Lanes::store((Lanes::load(&b(slot)) - L.times(slot, x.data(), true) -
                        U.times(slot, x.data(), true)) *
                           Lanes::load(&d(slot)),
                       &x(slot));
        });
  }

  /// r = A x - b. After ascend() that is U x. r may be b.
  void findDefect(const ConstVector& b, const ConstVector& x, const Vector& r) const {
    const auto L = lower;
    const auto U = upper;
    const auto d = inverses;
    forEach<Device>(
        "Bathmos::defect of points", {0, sizeOf(inverses) / Lanes::width}, KOKKOS_LAMBDA(int pack) {
          const int slot = pack * Lanes::width;
          Lanes::store(Lanes::load(&x(slot)) / Lanes::load(&d(slot)) + L.times(slot, x.data()) +
                           U.times(slot, x.data()) - Lanes::load(&b(slot)),
                       &r(slot));
        });
  }

  /// r = r + A^T x, with a share of the sums left in the ghosts.
  void addTransposed(const ConstVector& x, const Vector& r) const {
    const auto L = lower;
    const auto U = upper;
    const auto d = inverses;
    forEach<Device>(
        "Bathmos::transposed product of points", {0, sizeOf(inverses)}, KOKKOS_LAMBDA(int slot) {
          Kokkos::atomic_add(&r(slot), x(slot) / d(slot));
          L.subtractTransposed(slot, -x(slot), r.data());
          U.subtractTransposed(slot, -x(slot), r.data());
        });
  }

  /// x = x - (D + U)^{-T} r, or with `descending` the same with L. r is overwritten.
  void correctTransposed(const Vector& r, const Vector& x, bool descending) const {
    const auto T = descending ? lower : upper;
    const auto d = inverses;
    sweep(
        "Bathmos::transposed sweep of points", descending, KOKKOS_LAMBDA(int first) {
          for (int slot = first; slot < first + Lanes::width; ++slot) {
            const Scalar step = r(slot) * d(slot);
            x(slot) -= step;
            T.subtractTransposed(slot, step, r.data());
          }
        });
  }

  /// Calls body(slot) for the first slot of each pack, phase by phase.
  template <class Body>
  void sweep(const char* label, bool descending, const Body& body) const {
    for (int k = 0; k < sizeOf(launches); ++k) {
      const Range slots = launches[descending ? sizeOf(launches) - 1 - k : k];
      const int first = descending ? slots.end - Lanes::width : slots.begin;
      const int step = descending ? -Lanes::width : Lanes::width;
      forEach<Device>(
          label, {0, slots.size() / Lanes::width},
          KOKKOS_LAMBDA(int pack) { body(first + pack * step); });
    }
  }

  std::size_t bytes() const { return lower.bytes() + upper.bytes() + bytesOf(inverses); }

  SlicedRows<Lanes, Device, Stored> lower;
  SlicedRows<Lanes, Device, Stored> upper;
  ConstVector inverses;  ///< of D, and 1 in a slot without a row

  /// The slots of each phase. A single thread keeps the order within a launch, and takes all in
  /// one.
  std::vector<Range> launches;
};

}  // namespace Bathmos::Details
