#pragma once

#include <string>

namespace Bathmos::Details {

/// The most bytes that this process could hold: the machine's memory, or a lower limit set for it.
double memoryLimit();

/// The bytes that the heap has handed out, or 0 where the C library does not tell.
double heapInUse();

/// Such as "1.5 GB".
std::string inBytes(double bytes);

/// Throws a SetupError, on this rank alone, if `what` would take more than memoryLimit().
void requireMemory(double bytes, const std::string& what, const std::string& advice);

}  // namespace Bathmos::Details
