#pragma once

#include <cstddef>
#include <optional>
#include <string>

namespace Bathmos::Details {

/// Whether the other ranks of a machine are about to ask for as much.
enum class MemoryUsers { allRanks, thisRank };

/// While it lives, so many ranks share this machine, or as many as before if those were more.
class SharedMachine {
 public:
  explicit SharedMachine(int ranks);
  ~SharedMachine();
  SharedMachine(const SharedMachine&) = delete;
  SharedMachine& operator=(const SharedMachine&) = delete;

  static int ranks();

 private:
  int before_;
};

/// The bytes that `ulimit` still lets this process map, touched or not. It may be infinite.
double freeAddressSpace();

/// The bytes that this process can still get: its share of the machine's available memory, or less
/// under a limit that is set for it or for a control group that it is in.
double freeMemory(MemoryUsers users);

/// In bytes, from a file whose lines read "Name: 123 kB".
std::optional<double> sizeIn(const char* path, std::string_view name);

/// The bytes that the heap has handed out, or 0 where the C library does not tell.
double heapInUse();

/// Such as "1.5 GB".
std::string inBytes(double bytes);

/// Throws a SetupError, on this rank alone, if `what` would take more than is available `where`.
void requireRoom(double bytes, double available, const char* where, const std::string& what,
                 const std::string& advice);

/// The same for freeMemory().
void requireMemory(double bytes, const std::string& what, const std::string& advice,
                   MemoryUsers users = MemoryUsers::allRanks);

/// Watches factors that grow row by row, and refuses them as soon as the rows so far show that the
/// rest will not fit.
class GrowthCheck {
 public:
  GrowthCheck(int numRows, double bytesPerEntry, const char* advice,
              MemoryUsers users = MemoryUsers::allRanks)
      : numRows_(numRows), bytesPerEntry_(bytesPerEntry), advice_(advice), users_(users) {}

  /// It also enforces the TimeLimit.
  void after(int rowsDone, std::size_t entries);

 private:
  int numRows_;
  double bytesPerEntry_;
  const char* advice_;
  MemoryUsers users_;
  std::size_t nextCheck_ = std::size_t{1} << 21U;
};

}  // namespace Bathmos::Details
