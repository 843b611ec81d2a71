#pragma once

#include <Bathmos_FrontFactor.hpp>

namespace Bathmos::Details {

/// An edge of the tree that leads to another rank.
struct TreeLink {
  int child;
  int rank;
  std::vector<int> rows;  ///< that the child has left
};

template <class Real>
struct OwnFront {
  FrontFactor<Real> factor;
  std::vector<TreeLink> fromChildren;
  std::vector<TreeLink> toParent;  ///< one at most
};

/// The factors of one rank's fronts, in the order in which they were made.
template <class Real>
struct OwnFactors {
  /// Delayed pivots may take more than was foreseen.
  Real* room(std::size_t size, std::size_t foreseen) {
    if (chunks.empty() || used + size > chunks.back().size()) {
      chunks.emplace_back(std::max(size, chunks.empty() ? foreseen : foreseen / 8));
      used = 0;
    }
    stored += size;
    return chunks.back().data() + std::exchange(used, used + size);
  }

  std::vector<OwnFront<Real>> fronts;
  std::vector<AlignedNumbers<Real>> chunks;
  std::size_t used = 0;  ///< of the last chunk
  std::size_t stored = 0;
  long long delays = 0;
};

}  // namespace Bathmos::Details
