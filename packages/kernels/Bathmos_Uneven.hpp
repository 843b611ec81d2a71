#pragma once

#include <Bathmos_Launch.hpp>

namespace Bathmos::Details {

// For work whose cost differs from one stretch of the indices to the next, as it does with the
// numbering of a mesh. A thread takes the next chunk when it is free.

/// Calls body(indices) for each chunk of a range, on the host.
template <class Body>
void forEachChunk(const char* label, Range range, const Body& body, int fewest = 1) {
  constexpr int chunksForAThread = 16;
  const int threads = numShares(range.size(), fewest);
  const int count = threads == 1 ? 1 : threads * chunksForAThread;
  runShares(label, count, [&](int chunk) { body(shareOf(range, chunk, count)); });
}

/// As forEachOnHost().
template <class Body>
void forEachInChunks(const char* label, Range range, const Body& body) {
  forEachChunk(label, range, [&](Range chunk) {
    // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): as in forEachOnHost
    const Body own = body;
    for (int i = chunk.begin; i < chunk.end; ++i) own(i);
  });
}

/// As forEach().
template <class Device, class Body>
void forEachUnevenly(const char* label, Range range, const Body& body) {
  if constexpr (runsOnHost<Device>) {
    announceWidth(range.size());
    forEachInChunks(label, range, body);
  } else {
    forEach<Device>(label, range, body);
  }
}

}  // namespace Bathmos::Details
