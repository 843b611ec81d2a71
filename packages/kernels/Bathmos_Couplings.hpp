#pragma once

#include <Bathmos_CouplingPattern.hpp>
#include <Bathmos_Lanes.hpp>

namespace Bathmos::Details {

/// The vector that the couplings of each Side multiply. Null leaves a side out.
template <class Scalar>
struct CouplingSources {
  const Scalar* ofSide[numSides];
};

/// scale * b - (couplings) * sources, one pack at a time: a right-hand side for BandFactors::solve.
template <class Lanes>
struct CoupledRightHandSide {
  using Scalar = typename Lanes::Scalar;

  Scalar scale;
  const Scalar* b;
  CouplingSources<Scalar> sources;
  const Slab* slabs;
  const int* offsets;
  const Scalar* values;

  KOKKOS_FORCEINLINE_FUNCTION typename Lanes::Pack operator()(int slot) const {
    const int lane = Lanes::width == Lanes::count ? 0 : slot % Lanes::count;
    const Slab& slab = slabs[static_cast<unsigned>(slot) / Lanes::count];
    const Scalar* const value = values + std::size_t{slab.firstValue} * Lanes::count + lane;
    const int* const offset = offsets + std::size_t{slab.firstOffset} * Lanes::count + lane;
    auto sum = scale * Lanes::load(b + slot);
    for (int side = 0; side < numSides; ++side) {
      if (sources.ofSide[side] == nullptr) continue;
      const Scalar* const x = sources.ofSide[side] + (slot - lane);
      for (std::ptrdiff_t term = slab.begin(side); term < slab.end[side]; ++term) {
        sum -= Lanes::load(value + term * Lanes::count) *
               Lanes::gather(x, offset + term * Lanes::count);
      }
    }
    return sum;
  }
};

/// The entries outside the diagonal blocks, interleaved like the blocks themselves.
template <class Scalar, class Device, class Lanes = DefaultLanes<Scalar, Device>>
class Couplings {
 public:
  Couplings(const CouplingPattern& pattern, const BlockLayout& layout,
            const std::vector<int>& phaseOfGhost)
      : slabs_(toDevice<Device>("Bathmos::slabs", pattern.slabs)),
        offsets_(toDevice<Device>("Bathmos::coupling offsets", pattern.offsets)),
        values_(allocate<Scalar, Device>("Bathmos::couplings", pattern.numTerms() * Lanes::count)),
        slotsOfPhase_(toDevice<Device>("Bathmos::slotsOfPhase", layout.slotsOfPhase)),
        phaseOfGhost_(toDevice<Device>("Bathmos::phaseOfGhost", phaseOfGhost)) {}

  /// Takes the values of `rows`, whose pattern is the one given to the constructor.
  void load(const SparseRows<Scalar, Device>& rows, const DeviceLayout<Device>& layout) const {
    copy<false>(rows, layout, nullptr);
  }

  /// Writes them back to their places in that pattern.
  void restore(const SparseRows<Scalar, Device>& rows, const DeviceLayout<Device>& layout,
               const Array<Scalar, Device>& values) const {
    copy<true>(rows, layout, values.data());
  }

  // It is public only because CUDA allows no device lambda in a private function.
  template <bool back>
  void copy(const SparseRows<Scalar, Device>& rows, const DeviceLayout<Device>& layout,
            Scalar* restored) const {
    const SideFinder sideOf{Lanes::count, layout.numSlots(), slotsOfPhase_.data(),
                            phaseOfGhost_.data()};
    const Slab* const slabs = slabs_.data();
    Scalar* const values = values_.data();
    const int* const rowOfSlot = layout.rowOfSlot.data();
    const int* const slotOfColumn = layout.slotOfColumn.data();
    layout.template forEachPack<Lanes>(
        "Bathmos::copy couplings", layout.allBatches(),
        BATHMOS_LAMBDA(const Batch& batch, int lane) {
          for (int i = 0; i < batch.length; ++i) {
            const int first = batch.firstSlot + i * Lanes::count + lane;
            const Slab slab = slabs[first / Lanes::count];
            if (slab.numTerms() == 0) continue;
            Scalar* const own = values + std::size_t{slab.firstValue} * Lanes::count + lane;
            for (std::ptrdiff_t term = 0; !back && term < slab.numTerms(); ++term) {
              Lanes::store(typename Lanes::Pack{}, own + term * Lanes::count);
            }
            for (int member = 0; member < Lanes::width; ++member) {
              const int row = rowOfSlot[first + member];
              if (row < 0) continue;
              std::ptrdiff_t next[numSides] = {slab.begin(0), slab.begin(1), slab.begin(2)};
              for (std::size_t k = rows.start(row), end = rows.start(row + 1); k < end; ++k) {
                const Side side = sideOf(batch, first + member, slotOfColumn[rows.column(k)]);
                if (side == ownBlock) continue;
                Scalar& held = own[next[side]++ * Lanes::count + member];
                (back ? restored[k] : held) = back ? held : rows.value(k);
              }
            }
          }
        });
  }

  CoupledRightHandSide<Lanes> subtractedFrom(Scalar scale, const Scalar* b,
                                             CouplingSources<Scalar> sources) const {
    return {scale, b, sources, slabs_.data(), offsets_.data(), values_.data()};
  }

  std::size_t bytes() const { return bytesOf(slabs_, offsets_, values_, phaseOfGhost_); }

 private:
  Array<const Slab, Device> slabs_;
  Array<const int, Device> offsets_;
  Array<Scalar, Device> values_;
  Array<const Range, Device> slotsOfPhase_;
  Array<const int, Device> phaseOfGhost_;
};

}  // namespace Bathmos::Details
