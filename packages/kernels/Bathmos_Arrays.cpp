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
  if (std::align(hugePage, hugePage, data, bytes) != nullptr) {
    madvise(data, bytes - bytes % hugePage, MADV_HUGEPAGE);
  }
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
