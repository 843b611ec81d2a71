#include <Bathmos_Memory.hpp>

#include <Bathmos_ControlGroups.hpp>
#include <Bathmos_Errors.hpp>
#include <Bathmos_Text.hpp>
#include <Bathmos_TimeLimit.hpp>

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>
#include <iomanip>
#include <optional>
#include <utility>

#ifdef __GLIBC__
#include <malloc.h>
#if __GLIBC_PREREQ(2, 33)
#define BATHMOS_HAS_MALLINFO2
#endif
#endif

namespace Bathmos::Details {

namespace {

thread_local int ranksOnThisMachine = 1;

}  // namespace

std::optional<double> sizeIn(const char* path, std::string_view name) {
  std::ifstream file(path);
  double kilobytes = 0;
  for (std::string word; file >> word;) {
    if (word == name && file >> kilobytes) return 1024 * kilobytes;
  }
  return std::nullopt;
}

SharedMachine::SharedMachine(int ranks)
    : before_(std::exchange(ranksOnThisMachine, std::max(ranks, ranksOnThisMachine))) {}

SharedMachine::~SharedMachine() { ranksOnThisMachine = before_; }

int SharedMachine::ranks() { return ranksOnThisMachine; }

double freeAddressSpace() {
  double bytes = HUGE_VAL;
  for (const auto& [resource, inUse] :
       {std::pair(RLIMIT_AS, "VmSize:"), {RLIMIT_DATA, "VmData:"}}) {
    if (rlimit limit{}; getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
      bytes = std::min(bytes, static_cast<double>(limit.rlim_cur) -
                                  sizeIn("/proc/self/status", inUse).value_or(0));
    }
  }
  return std::max(bytes, 0.0);
}

double freeMemory(MemoryUsers users) {
  const double ranks = users == MemoryUsers::allRanks ? ranksOnThisMachine : 1;
  const double physical =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  double bytes = sizeIn("/proc/meminfo", "MemAvailable:").value_or(physical) / ranks;
  if (const auto room = roomInControlGroups()) bytes = std::min(bytes, *room / ranks);
  return std::clamp(bytes, 0.0, freeAddressSpace());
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

void requireRoom(double bytes, double available, const char* where, const std::string& what,
                 const std::string& advice) {
  if (bytes <= available) return;
  throw SetupError(Cause::tooLarge,
                   concat(what, " would take about ", inBytes(bytes), " of memory, and ",
                          inBytes(available), " are free ", where),
                   advice);
}

void requireMemory(double bytes, const std::string& what, const std::string& advice,
                   MemoryUsers users) {
  constexpr double notWorthAsking = 1e7;
  if (bytes >= notWorthAsking) requireRoom(bytes, freeMemory(users), "for this rank", what, advice);
}

void GrowthCheck::after(int rowsDone, std::size_t entries) {
  constexpr int rowsPerLookAtTheClock = 64;
  if (rowsDone % rowsPerLookAtTheClock == 0) TimeLimit::enforce();
  if (entries < nextCheck_) return;
  nextCheck_ = entries + entries / 4;
  requireMemory(bytesPerEntry_ * static_cast<double>(entries) / rowsDone * numRows_,
                "the sparse factors", advice_, users_);
}

}  // namespace Bathmos::Details
