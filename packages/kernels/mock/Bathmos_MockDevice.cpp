#include <Bathmos_MockDevice.hpp>

#include <sys/mman.h>

#include <algorithm>
#include <map>
#include <new>
#include <utility>

namespace Bathmos::Details {
namespace {

constexpr std::size_t reserved = std::size_t{16} << 30U;

/// One range of addresses under one protection key, which opens or closes it without a system call.
struct Arena {
  Arena() {
    madvise(base, reserved, MADV_NOHUGEPAGE);  // the census weighs a launch by its pages
    if (key >= 0) pkey_mprotect(base, reserved, PROT_READ | PROT_WRITE, key);
  }

  int key = pkey_alloc(0, PKEY_DISABLE_ACCESS);
  char* base = static_cast<char*>(mmap(nullptr, reserved, PROT_READ | PROT_WRITE,
                                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0));
  std::map<std::size_t, std::size_t> gaps{{0, reserved}};  ///< from where each begins to its end

  std::size_t inUse = 0;
  std::size_t capacity = reserved;
  int accesses = 0;
};

Arena& arena() {
  static Arena only;
  return only;
}

std::size_t aligned(std::size_t bytes) {
  constexpr std::size_t alignment = 256;
  return (bytes + alignment - 1) / alignment * alignment;
}

}  // namespace

MockMemory::Access::Access() {
  if (arena().accesses++ == 0 && isGuarded()) pkey_set(arena().key, 0);
}

MockMemory::Access::~Access() {
  if (--arena().accesses == 0 && isGuarded()) pkey_set(arena().key, PKEY_DISABLE_ACCESS);
}

bool MockMemory::isGuarded() { return arena().key >= 0; }

void* MockMemory::allocate(std::size_t bytes) {
  Arena& all = arena();
  bytes = aligned(bytes);
  const auto gap = std::find_if(all.gaps.begin(), all.gaps.end(), [&](const auto& found) {
    return found.second - found.first >= bytes;
  });
  if (bytes > freeBytes() || gap == all.gaps.end()) throw std::bad_alloc();
  const auto [begin, end] = std::pair(*gap);
  all.gaps.erase(gap);
  if (begin + bytes < end) all.gaps.emplace(begin + bytes, end);
  all.inUse += bytes;
  const Access access;

  return std::memset(all.base + begin, 0xFF, bytes);
}

void MockMemory::release(void* block, std::size_t bytes) {
  Arena& all = arena();
  all.inUse -= aligned(bytes);
  const std::size_t begin = static_cast<char*>(block) - all.base;
  std::size_t end = begin + aligned(bytes);
  if (const auto next = all.gaps.extract(end)) end = next.mapped();
  const auto after = all.gaps.lower_bound(begin);
  const bool joins = after != all.gaps.begin() && std::prev(after)->second == begin;
  all.gaps[joins ? std::prev(after)->first : begin] = end;
}

std::size_t MockMemory::freeBytes() {
  return arena().capacity - std::min(arena().capacity, arena().inUse);
}

std::size_t MockMemory::setCapacity(std::size_t bytes) {
  return std::exchange(arena().capacity, bytes);
}

}  // namespace Bathmos::Details
