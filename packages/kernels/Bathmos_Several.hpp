#pragma once

#include <Bathmos_Lanes.hpp>

namespace Bathmos::Details {

/// The numbers that one row has in several columns. A vector of these passes through a sparse
/// kernel as a plain one does, and the matrix is read once for all columns.
template <class Number, int Count>
struct Several {
  static constexpr int count = Count;

  Several() = default;
  KOKKOS_FORCEINLINE_FUNCTION Several(Number each) : of(each - Numbers{}) {}

  KOKKOS_FORCEINLINE_FUNCTION Several& operator+=(const Several& other) {
    of = of + other.of;
    return *this;
  }
  KOKKOS_FORCEINLINE_FUNCTION Several& operator-=(const Several& other) {
    of = of - other.of;
    return *this;
  }
  KOKKOS_FORCEINLINE_FUNCTION friend Several operator*(Several a, const Several& b) {
    a.of = a.of * b.of;
    return a;
  }

#ifdef BATHMOS_HAS_VECTOR_TYPES
  using Numbers __attribute__((vector_size(Count * sizeof(Number)), aligned(16))) = Number;
#else
  struct Numbers {
    template <class NumberAt>
    KOKKOS_FORCEINLINE_FUNCTION static Numbers from(const NumberAt& numberAt) {
      Numbers result;
      for (int j = 0; j < Count; ++j) result.at[j] = numberAt(j);
      return result;
    }
    KOKKOS_FORCEINLINE_FUNCTION friend Numbers operator+(const Numbers& a, const Numbers& b) {
      return from([&](int j) { return a.at[j] + b.at[j]; });
    }
    KOKKOS_FORCEINLINE_FUNCTION friend Numbers operator-(const Numbers& a, const Numbers& b) {
      return from([&](int j) { return a.at[j] - b.at[j]; });
    }
    KOKKOS_FORCEINLINE_FUNCTION friend Numbers operator-(Number a, const Numbers& b) {
      return from([&](int j) { return a - b.at[j]; });
    }
    KOKKOS_FORCEINLINE_FUNCTION friend Numbers operator*(const Numbers& a, const Numbers& b) {
      return from([&](int j) { return a.at[j] * b.at[j]; });
    }
    KOKKOS_FORCEINLINE_FUNCTION Number& operator[](int j) { return at[j]; }
    KOKKOS_FORCEINLINE_FUNCTION Number operator[](int j) const { return at[j]; }

    Number at[Count];
  };
#endif

  Numbers of;
};

/// How many columns an entry of a vector holds.
template <class Value>
inline constexpr int columnsIn = 1;
template <class Number, int Count>
inline constexpr int columnsIn<Several<Number, Count>> = Count;

/// The lanes that take such entries through rows that were sliced for `Lanes`.
template <class Value, class Lanes>
using LanesFor = std::conditional_t<columnsIn<Value> == 1, Lanes, ThreadLanes<Value, Lanes::count>>;

}  // namespace Bathmos::Details
