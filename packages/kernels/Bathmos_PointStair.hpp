#pragma once

#include <Bathmos_SlicedRows.hpp>
#include <Bathmos_VectorKernels.hpp>

namespace Bathmos::Details {

/// A stair splitting A = D + L + U + E whose blocks are single rows or the rows of single nodes, on
/// vectors in slot order.
///
/// L has the couplings to earlier phases, E those within a phase, and U those to later phases and
/// to ghosts. On a CPU the blocks of a phase are not coupled, and E is empty. A device has a few
/// wide phases instead. Whatever of the diagonal is not in D is in E, or if that is empty, in U.
template <class Lanes, class Device, class Stored = typename Lanes::Scalar>
struct PointStair {
  using Scalar = typename Lanes::Scalar;
  using Vector = Array<Scalar, Device>;
  using ConstVector = Array<const Scalar, Device>;

  /// x = (D + L)^{-1} b, a sweep of type I from zero.
  template <class Input, class Output>
  void ascend(const Input& b, const Output& x) const {
    withBlockSize(lower.height, [&](auto size) { ascendBlocks<size()>(b.data(), x.data()); });
  }

  /// A sweep of type II, which leaves the ghosts as they are. It may overwrite `scratch`.
  template <class Input, class Output>
  void descend(const Input& b, const Output& x, const Output& scratch) const {
    if (!within.empty()) within.multiplyRows(b.data(), -1, x.data(), scratch.data());
    const auto* const rest = within.empty() ? b.data() : scratch.data();
    withBlockSize(lower.height, [&](auto size) { descendBlocks<size()>(rest, x.data()); });
  }

  /// r = (U + E) x, which after ascend() is A x - b.
  template <class Solution, class Output>
  void findDefectOfAscent(const Solution& x, const Output& r) const {
    const bool withinAlone = upper.empty() && !within.empty();
    if (!withinAlone) upper.multiply(x, r, false);
    if (!within.empty())
      within.multiplyRows(withinAlone ? nullptr : r.data(), 1, x.data(), r.data());
  }

  /// r = A x - b. r may be b.
  template <class Input, class Solution, class Output>
  void findDefect(const Input& b, const Solution& x, const Output& r) const {
    withBlockSize(lower.height,
                  [&](auto size) { defectOfBlocks<size()>(b.data(), x.data(), r.data()); });
    if (!within.empty()) within.multiplyRows(r.data(), 1, x.data(), r.data());
  }

  /// r = r + A^T x, with a share of the sums left in the ghosts.
  void addTransposed(const ConstVector& x, const Vector& r) const {
    const auto L = lower;
    const auto U = upper;
    const auto E = within;
    const auto D = pivots;
    forEach<Device>(
        "Bathmos::transposed product of points", {0, L.numSlots()}, BATHMOS_LAMBDA(int slot) {
          for (int i = 0; i < L.height; ++i) {
            const int own = positionOfSlot(slot, L.height, Lanes::count) + i * Lanes::count;
            Kokkos::atomic_add(&r(own), columnTimes(D.data(), L.height, slot, i, x.data()));
            L.subtractTransposed(slot, i, -x(own), r.data());
            U.subtractTransposed(slot, i, -x(own), r.data());
            if (!E.empty()) E.subtractTransposed(slot, i, -x(own), r.data());
          }
        });
  }

  /// x = x - (D + U)^{-T} r, or with `descending` the same with L. r is overwritten.
  void correctTransposed(const Vector& r, const Vector& x, bool descending) const {
    const auto T = descending ? lower : upper;
    const auto d = inverses;
    sweep<Lanes::width>(
        "Bathmos::transposed sweep of points", descending, BATHMOS_LAMBDA(int first) {
          for (int slot = first; slot < first + Lanes::width; ++slot) {
            Scalar step[largestBlock];
            for (int i = 0; i < T.height; ++i)
              step[i] = columnTimes(d.data(), T.height, slot, i, r.data());
            for (int i = 0; i < T.height; ++i) {
              x(positionOfSlot(slot, T.height, Lanes::count) + i * Lanes::count) -= step[i];
              T.subtractTransposed(slot, i, step[i], r.data());
            }
          }
        });
  }

  /// The spectral radius of D^{-1} (D + E), by some steps of the power method. It errs low.
  double radiusWithinPhases() const {
    using Kernels = VectorKernels<Scalar, Device>;
    constexpr int steps = 16;
    const auto x =
        allocate<Scalar, Device>("Bathmos::power iterate", lower.numSlots() * lower.height);
    const auto y = allocate<Scalar, Device>("Bathmos::power product", x.size());
    const ConstVector d = inverses;
    const int size = lower.height;
    forEach<Device>(
        "Bathmos::rough start", {0, sizeOf(x)}, BATHMOS_LAMBDA(int k) {
          const unsigned scrambled = (k + 1U) * 2654435761U;
          x(k) = static_cast<Scalar>(scrambled * (scrambled >> 15U) >> 20U) - 2048;
        });
    const auto normOfX = [&] { return std::sqrt(Kernels::dot({0, sizeOf(x)}, x, x)); };
    for (int step = 0; step < steps; ++step) {
      const auto shrink = static_cast<Scalar>(1 / normOfX());
      within.multiplyRows(nullptr, 1, x.data(), y.data());
      forEach<Device>(
          "Bathmos::power step", {0, lower.numSlots()}, BATHMOS_LAMBDA(int slot) {
            for (int i = 0; i < size; ++i) {
              Scalar& own = x(positionOfSlot(slot, size, Lanes::count) + i * Lanes::count);
              own = shrink * (own + columnTimes(d.data(), size, slot, i, y.data()));
            }
          });
    }
    return normOfX();
  }

  std::size_t bytes() const {
    return lower.bytes() + upper.bytes() + within.bytes() + bytesOf(pivots, inverses);
  }

  // The rest is public for nvcc's sake.

  template <int Size, class Value>
  void ascendBlocks(const Value* b, Value* x) const {
    using Own = LanesFor<Value, Lanes, Size>;
    const auto L = lower;
    const Scalar* const d = inverses.data();
    // The padding of one run reads the first slot, perhaps before another has replaced a stale NaN.
    for (int i = 0; runsOnHost<Device> && !launches.empty() && i < Size; ++i)
      x[i * Lanes::count] = Value(0);
    sweep<Own::width>(
        "Bathmos::ascend points", false, BATHMOS_LAMBDA(int slot) {
          (Packs<Own, Size>::load(b, slot) - L.template times<Size>(slot, x))
              .times(d, slot)
              .store(x, slot);
        });
  }

  template <int Size, class Value>
  void descendBlocks(const Value* b, Value* x) const {
    using Own = LanesFor<Value, Lanes, Size>;
    const auto L = lower;
    const auto U = upper;
    const Scalar* const d = inverses.data();
    sweep<Own::width>(
        "Bathmos::descend points", true, BATHMOS_LAMBDA(int slot) {
          const auto couplings =
              L.template times<Size>(slot, x, true) + U.template times<Size>(slot, x, true);
          (Packs<Own, Size>::load(b, slot) - couplings).times(d, slot).store(x, slot);
        });
  }

  template <int Size, class Value>
  void defectOfBlocks(const Value* b, const Value* x, Value* r) const {
    using Own = LanesFor<Value, Lanes, Size>;
    using Local = Packs<Own, Size>;
    const auto L = lower;
    const auto U = upper;
    const Scalar* const D = pivots.data();
    forEach<Device>(
        "Bathmos::defect of points", {0, L.numSlots() / Own::width}, BATHMOS_LAMBDA(int pack) {
          const int slot = pack * Own::width;
          const Local couplings = L.template times<Size>(slot, x) + U.template times<Size>(slot, x);
          (Local::load(x, slot).times(D, slot) + couplings - Local::load(b, slot)).store(r, slot);
        });
  }

  /// Column j of a slot's block in a block diagonal, times the slot's numbers in x.
  KOKKOS_INLINE_FUNCTION static Scalar columnTimes(const Scalar* diagonal, int size, int slot,
                                                   int j, const Scalar* x) {
    const Scalar* const column =
        diagonal + positionOfSlot(slot, size * size, Lanes::count) + j * size * Lanes::count;
    const Scalar* const own = x + positionOfSlot(slot, size, Lanes::count);
    Scalar sum = 0;
    for (int i = 0; i < size; ++i) sum += column[i * Lanes::count] * own[i * Lanes::count];
    return sum;
  }

  /// Calls body(slot) for the first slot of each pack, phase by phase.
  template <int Width, class Body>
  void sweep(const char* label, bool descending, const Body& body) const {
    for (int k = 0; k < sizeOf(launches); ++k) {
      const std::vector<Range>& runs = launches[descending ? sizeOf(launches) - 1 - k : k];
      if constexpr (runsOnHost<Device>) {
        announceWidth(sizeOf(runs));
        runShares(label, sizeOf(runs), [&](int run) {
          // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): as in forEachOnHost
          const Body own = body;
          const int step = descending ? -Width : Width;
          int slot = descending ? runs[run].end - Width : runs[run].begin;
          for (int left = runs[run].size() / Width; left > 0; --left, slot += step) own(slot);
        });
      } else {
        forEach<Device>(label, runs[0], body);
      }
    }
  }

  SlicedRows<Lanes, Device, Stored> lower;
  SlicedRows<Lanes, Device, Stored> upper;
  SlicedRows<Lanes, Device, Stored> within;
  ConstVector pivots;  ///< D, which is zero in a slot without a row, as is the next
  ConstVector inverses;
  /// The slots of each launch. A CPU has runs that are not coupled, and a thread sweeps each in
  /// order, phase after phase. A device has one run, which is a phase.
  std::vector<std::vector<Range>> launches;
};

}  // namespace Bathmos::Details
