#pragma once

#include <Bathmos_BlockLayout.hpp>
#include <Bathmos_SparseRows.hpp>

#include <cstdint>
#include <vector>

namespace Bathmos::Details {

/// Where an entry's column lies, seen from its row: in a block of an earlier, the same or a later
/// phase, or in the row's own block.
enum Side : int { earlierPhase, samePhase, laterPhase, ownBlock };
inline constexpr int numSides = 3;

/// Tells the side of an entry from its slots.
struct SideFinder {
  int lanes;
  int numSlots;
  const Range* slotsOfPhase;
  const int* phaseOfGhost;

  KOKKOS_FORCEINLINE_FUNCTION Side operator()(const Batch& batch, int slot, int other) const {
    if (inSameBlock(batch, lanes, slot, other)) return ownBlock;
    if (other >= numSlots) {
      const int phase = phaseOfGhost[other - numSlots];
      if (phase == batch.phase) return samePhase;
      return phase < batch.phase ? earlierPhase : laterPhase;
    }
    if (other < slotsOfPhase[batch.phase].begin) return earlierPhase;
    return other < slotsOfPhase[batch.phase].end ? samePhase : laterPhase;
  }
};

/// The couplings of the rows that stand side by side in a batch, padded to a common number of
/// terms. A term is one value and one offset for each lane.
struct Slab {
  std::uint32_t firstValue;   ///< in terms
  std::uint32_t firstOffset;  ///< in terms
  int end[numSides];          ///< the terms of a side end here, and those of the next begin

  KOKKOS_FORCEINLINE_FUNCTION int begin(int side) const { return side == 0 ? 0 : end[side - 1]; }
  KOKKOS_FORCEINLINE_FUNCTION int numTerms() const { return end[numSides - 1]; }
};

/// The pattern of the entries outside the diagonal blocks.
///
/// A column is stored as its distance from the slab's first slot, and a slab shares the offsets of
/// one shortly before it if they are equal. On a grid that leaves almost no indices to read.
struct CouplingPattern {
  CouplingPattern(const Graph& graph, const BlockLayout& layout,
                  const std::vector<int>& phaseOfGhost);

  std::vector<Slab> slabs;
  std::vector<int> offsets;
  std::size_t termsOnSide[numSides] = {};

  std::size_t numTerms() const { return termsOnSide[0] + termsOnSide[1] + termsOnSide[2]; }
};

}  // namespace Bathmos::Details
