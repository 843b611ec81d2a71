#pragma once

#include <cstdint>

namespace Bathmos::Details {

/// Bits that look random and depend on the arguments alone, so that a vector drawn by global index
/// is the same on any number of ranks. The mixer is that of SplitMix64.
constexpr std::uint64_t seededBits(long long index, long long stream = 0) {
  auto bits = (static_cast<std::uint64_t>(index) + 1) * 0x9E3779B97F4A7C15U +
              static_cast<std::uint64_t>(stream) * 0xD1B54A32D192ED03U;
  bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9U;
  bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EBU;
  return bits ^ (bits >> 31U);
}

/// The same as a number in [0, 1).
constexpr double seededUniform(long long index, long long stream = 0) {
  return static_cast<double>(static_cast<std::int64_t>(seededBits(index, stream) >> 11U)) * 0x1p-53;
}

}  // namespace Bathmos::Details
