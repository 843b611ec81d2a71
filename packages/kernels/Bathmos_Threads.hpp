#pragma once

#include <Bathmos_Range.hpp>

#include <algorithm>
#include <functional>
#include <numeric>
#include <vector>

namespace Bathmos::Details {

// Loops on the host's threads. Each thread takes one share, a run of the indices, so it can keep
// scratch space of its own. A loop within a share stays on its thread.

/// Fewer rows are not worth the scratch space of a thread.
inline constexpr int rowsForAThread = 1000;

/// A pass over fewer numbers is not worth waking a thread.
inline constexpr int numbersForAThread = 16000;

/// The fewest rows for a share whose scratch space, as long as all rows, is summed afterwards.
inline int fewestWithLongScratch(int numRows) {
  constexpr int mostShares = 8;
  return std::max(rowsForAThread, numRows / mostShares);
}

/// Into how many shares to cut so many items, if each is to have at least `fewest`.
int numShares(int items, int fewest = 1);

Range shareOf(Range whole, int share, int count);

bool isInShare();

/// Calls body(share) for each of `count` shares. What the first of them throws, it throws.
void runShares(const char* label, int count, const std::function<void(int share)>& body);

/// Calls body(indices) for each share of a range.
template <class Body>
void forEachShare(const char* label, Range range, const Body& body, int fewest = 1) {
  const int count = numShares(range.size(), fewest);
  runShares(label, count, [&](int share) { body(shareOf(range, share, count)); });
}

/// Calls body(i) for each index. It may hold references.
template <class Body>
void forEachOnHost(const char* label, Range range, const Body& body, int fewest = 1) {
  const auto loop = [&](Range share) {
    // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): no store can change a local copy
    const Body own = body;
    for (int i = share.begin; i < share.end; ++i) own(i);
  };
  forEachShare(label, range, loop, fewest);
}

/// What make(indices) returns for each share of a range, in order.
template <class Make>
auto resultsOfShares(const char* label, Range range, const Make& make, int fewest = 1) {
  std::vector<decltype(make(range))> results(numShares(range.size(), fewest));
  runShares(label, sizeOf(results),
            [&](int share) { results[share] = make(shareOf(range, share, sizeOf(results))); });
  return results;
}

/// The sum of those results.
template <class Make>
double sumOfShares(const char* label, Range range, const Make& make) {
  const auto sums = resultsOfShares(label, range, make, numbersForAThread);
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

/// The largest of them.
template <class Make>
double largestOfShares(const char* label, Range range, const Make& make) {
  const auto each = resultsOfShares(label, range, make, numbersForAThread);
  return *std::max_element(each.begin(), each.end());
}

/// The results, which are vectors, joined into the first.
template <class Make>
auto joinedShares(const char* label, Range range, const Make& make, int fewest = 1) {
  auto parts = resultsOfShares(label, range, make, fewest);
  for (int share = 1; share < sizeOf(parts); ++share)
    parts[0].insert(parts[0].end(), std::make_move_iterator(parts[share].begin()),
                    std::make_move_iterator(parts[share].end()));
  return std::move(parts[0]);
}

}  // namespace Bathmos::Details
