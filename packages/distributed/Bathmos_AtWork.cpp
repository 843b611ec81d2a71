#include <Bathmos_AtWork.hpp>

#include <Bathmos_OwnComm.hpp>
#include <Bathmos_Threads.hpp>

#include <cmath>
#include <limits>

namespace Bathmos::Details {
namespace {

/// The pool has a thread for each core that the process may use, and other ranks may use those too.
int shareOfBlasThreads() {
  static const int all = numBlasThreads();
  return SharedMachine::ranks() == 1 ? std::numeric_limits<int>::max()
                                     : std::max(1, all / SharedMachine::ranks());
}

}  // namespace

AtWork::AtWork(const Teuchos::RCP<const Comm>& comm)
    : machine_(ranksOnThisMachine(comm)), blas_(shareOfBlasThreads()) {}

void requireBlasBuffers(const Comm& comm) {
  constexpr double bytesOfABuffer = 140e6;
  static bool mapped = false;
  failTogether(comm, [] {
    const double room = mapped || !hasBlasBuffers() ? HUGE_VAL : freeAddressSpace();
    if (std::isinf(room)) return;
    const int callers = numShares(std::numeric_limits<int>::max());
    requireRoom(callers * bytesOfABuffer, room, "for this rank", "the buffers of OpenBLAS",
                "raise the limit of ulimit");
    mapBlasBuffers(callers);
    mapped = true;
  });
}

}  // namespace Bathmos::Details
