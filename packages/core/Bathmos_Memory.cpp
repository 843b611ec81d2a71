#include <Bathmos_Memory.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_Text.hpp>

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <iomanip>

#ifdef __GLIBC__
#include <malloc.h>
#if __GLIBC_PREREQ(2, 33)
#define BATHMOS_HAS_MALLINFO2
#endif
#endif

namespace Bathmos::Details {

double memoryLimit() {
  double limit =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  rlimit addressSpace{};
  if (getrlimit(RLIMIT_AS, &addressSpace) == 0) {
    limit = std::min(limit, static_cast<double>(addressSpace.rlim_cur));
  }
  double container = 0;
  if (std::ifstream("/sys/fs/cgroup/memory.max") >> container) limit = std::min(limit, container);
  return limit;
}

double heapInUse() {
#ifdef BATHMOS_HAS_MALLINFO2
  const auto heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
#else
  return 0;
#endif
}

std::string inBytes(double bytes) {
  constexpr std::array units{"B", "kB", "MB", "GB", "TB", "PB"};
  std::size_t unit = 0;
  for (; bytes >= 999.5 && unit + 1 < units.size(); ++unit) bytes /= 1000;
  return concat(std::setprecision(3), bytes, ' ', units[unit]);
}

void requireMemory(double bytes, const std::string& what, const std::string& advice) {
  const double limit = memoryLimit();
  if (bytes <= limit) return;
  throw SetupError(concat(what, " would take about ", inBytes(bytes), " of memory, and there are ",
                          inBytes(limit), "; ", advice));
}

}  // namespace Bathmos::Details
