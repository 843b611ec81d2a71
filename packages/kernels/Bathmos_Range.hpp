#pragma once

#include <Kokkos_Macros.hpp>

namespace Bathmos::Details {

/// A half-open range of indices.
struct Range {
  int begin = 0;
  int end = 0;

  KOKKOS_INLINE_FUNCTION int size() const { return end - begin; }
  KOKKOS_INLINE_FUNCTION bool contains(int index) const {
    return static_cast<unsigned>(index - begin) < static_cast<unsigned>(size());
  }
};

/// The last of `count` rising keys that is at most `bound`. The first is.
template <class KeyAt>
KOKKOS_INLINE_FUNCTION int lastAtMost(int bound, int count, const KeyAt& keyAt) {
  Range open{0, count};
  while (open.size() > 1) {
    const int middle = open.begin + open.size() / 2;
    (keyAt(middle) <= bound ? open.begin : open.end) = middle;
  }
  return open.begin;
}

template <class Container>
int sizeOf(const Container& container) {
  return static_cast<int>(container.size());
}

}  // namespace Bathmos::Details
