#include <Bathmos_CouplingPattern.hpp>

#include <algorithm>
#include <array>
#include <limits>
#include <stdexcept>

namespace Bathmos::Details {
namespace {

/// The offsets of one slab on one side, term by term.
class SideTerms {
 public:
  void clear() { offsets_.clear(); }

  /// Padding repeats a real column of its term: a product with zero is then zero whatever stale
  /// numbers the rest of the vector holds.
  void set(int term, int lane, int lanes, int offset) {
    const std::size_t first = static_cast<std::size_t>(term) * lanes;
    if (first == offsets_.size()) offsets_.resize(first + lanes, offset);
    offsets_[first + lane] = offset;
  }

  const std::vector<int>& offsets() const { return offsets_; }

 private:
  std::vector<int> offsets_;
};

using SlabTerms = std::array<SideTerms, numSides>;

void collectTerms(const Graph& graph, const BlockLayout& layout, const SideFinder& sideOf,
                  const Batch& batch, int firstSlot, SlabTerms& terms) {
  for (auto& side : terms) side.clear();
  for (int lane = 0; lane < layout.lanes; ++lane) {
    const int row = layout.rowOfSlot[firstSlot + lane];
    if (row < 0) continue;
    std::array<int, numSides> count{};
    for (const int column : graph.neighbours(row)) {
      const int other = layout.slotOfColumn[column];
      const Side side = sideOf(batch, firstSlot + lane, other);
      if (side != ownBlock) terms[side].set(count[side]++, lane, layout.lanes, other - firstSlot);
    }
  }
}

/// Where `run` begins among the offsets: at those of a recent slab if they are equal, else
/// appended.
std::uint32_t appendOrShare(const std::vector<int>& run, int lanes, const std::vector<Slab>& slabs,
                            std::vector<int>& offsets) {
  constexpr int longestPeriod = 4;
  for (int back = 1; back <= std::min(longestPeriod, sizeOf(slabs)); ++back) {
    const Slab& earlier = slabs[slabs.size() - back];
    const int* const own = offsets.data() + std::size_t{earlier.firstOffset} * lanes;
    if (std::equal(run.begin(), run.end(), own, own + std::ptrdiff_t{earlier.numTerms()} * lanes))
      return earlier.firstOffset;
  }
  offsets.insert(offsets.end(), run.begin(), run.end());
  return static_cast<std::uint32_t>((offsets.size() - run.size()) / lanes);
}

}  // namespace

CouplingPattern::CouplingPattern(const Graph& graph, const BlockLayout& layout,
                                 const std::vector<int>& phaseOfGhost) {
  const int lanes = layout.lanes;
  const SideFinder sideOf{lanes, layout.numSlots(), layout.slotsOfPhase.data(),
                          phaseOfGhost.data()};
  slabs.reserve(layout.numSlots() / lanes);
  SlabTerms terms;
  std::vector<int> run;
  for (const Batch& batch : layout.batches) {
    for (int i = 0; i < batch.length; ++i) {
      collectTerms(graph, layout, sideOf, batch, batch.firstSlot + i * lanes, terms);
      Slab slab{static_cast<std::uint32_t>(numTerms()), 0, {}};
      run.clear();
      for (int side = 0; side < numSides; ++side) {
        run.insert(run.end(), terms[side].offsets().begin(), terms[side].offsets().end());
        slab.end[side] = sizeOf(run) / lanes;
        termsOnSide[side] += slab.end[side] - slab.begin(side);
      }
      slab.firstOffset = appendOrShare(run, lanes, slabs, offsets);
      slabs.push_back(slab);
    }
  }
  if (numTerms() > std::numeric_limits<std::uint32_t>::max()) {
    throw std::length_error("one rank holds too many entries; use more ranks");
  }
}

}  // namespace Bathmos::Details
