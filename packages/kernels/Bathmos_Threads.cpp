#include <Bathmos_Threads.hpp>

#include <Bathmos_BlasThreads.hpp>
#include <Bathmos_TrapsOff.hpp>

#include <Kokkos_Core.hpp>

#include <algorithm>
#include <atomic>
#include <exception>
#include <optional>

namespace Bathmos::Details {
namespace {

using Host = Kokkos::DefaultHostExecutionSpace;

thread_local bool inShare = false;

}  // namespace

int numShares(int items, int fewest) {
  return inShare ? 1 : std::clamp<int>(items / fewest, 1, Host().concurrency());
}

Range shareOf(Range whole, int share, int count) {
  const auto cut = [&](long long k) {
    return whole.begin + static_cast<int>(k * whole.size() / count);
  };
  return {cut(share), cut(share + 1)};
}

bool isInShare() { return inShare; }

void runShares(const char* label, int count, const std::function<void(int share)>& body) {
  std::optional<BlasThreadLimit> blas;
  if (!inShare && Host().concurrency() > 1) blas.emplace(1);
  if (inShare || (count == 1 && !Kokkos::Profiling::profileLibraryLoaded())) {
    for (int share = 0; share < count; ++share) body(share);
    return;
  }
  std::vector<std::exception_ptr> failures(count);
  const auto guarded = [&](int share) {
    const TrapsOff trapsOff;
    inShare = true;
    try {
      body(share);
    } catch (...) {
      failures[share] = std::current_exception();
    }
    inShare = false;
  };
  // With a share for each thread, the same indices stay with the same core and its memory.
  const int threads = std::min<int>(count, Host().concurrency());
  std::atomic<int> next = threads;
  Kokkos::parallel_for(
      label, Kokkos::RangePolicy<Host, Kokkos::IndexType<int>>(0, threads, Kokkos::ChunkSize(1)),
      [&](int first) {
        for (int share = first; share<count; share = count> threads ? next++ : count)
          guarded(share);
      });
  for (const std::exception_ptr& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }
}

}  // namespace Bathmos::Details
