#include <Bathmos_Arrays.hpp>

#include <memory>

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

}  // namespace Bathmos::Details
