#include <Bathmos_Arrays.hpp>

#include <memory>
#include <numeric>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace Bathmos::Details {

void preferHugePages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t hugePage = std::size_t{2} << 20U;
  if (std::align(hugePage, hugePage, data, bytes) != nullptr)
    madvise(data, bytes - bytes % hugePage, MADV_HUGEPAGE);
#endif
}

void makePages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_POPULATE_WRITE
  constexpr std::size_t step = std::size_t{64} << 10U;  // a multiple of any small page
  constexpr int fewest = 4;
  if (std::align(step, step, data, bytes) == nullptr) return;
  const Range steps{0, static_cast<int>(bytes / step)};
  if (numShares(steps.size(), fewest) == 1) return;
  const auto populate = [&](Range share) {
    madvise(static_cast<char*>(data) + share.begin * step, share.size() * step,
            MADV_POPULATE_WRITE);
  };
  forEachShare("Bathmos::make pages", steps, populate, fewest);
#endif
}

std::vector<int> firstIntegers(int count) {
  auto integers = longVector<int>(count);
  std::iota(integers.begin(), integers.end(), 0);
  return integers;
}

std::vector<int> placesIn(const std::vector<int>& list, int numIndices) {
  auto places = longVector(numIndices, -1);
  for (int place = 0; place < sizeOf(list); ++place) places[list[place]] = place;
  return places;
}

}  // namespace Bathmos::Details
