#pragma once

#include <Bathmos_Lanes.hpp>
#include <algorithm>

namespace Bathmos::Details {

/// The numbers that one row has in several columns. A vector of these passes through a sparse
/// kernel as a plain one does, and the matrix is read once for all columns.
template <class Number, int Count>
struct Several {
  static constexpr int count = Count;

#ifdef BATHMOS_HAS_VECTOR_TYPES
  // A vector type that is wider than a register would pass through memory.
  static constexpr int pieceBytes = std::min<int>(registerBytes, Count * sizeof(Number));
  using Piece __attribute__((vector_size(pieceBytes))) = Number;
#else
  using Piece = Number;
#endif
  static constexpr int numPieces = Count * sizeof(Number) / sizeof(Piece);

  Several() = default;
  KOKKOS_FORCEINLINE_FUNCTION Several(Number each) {
    for (Piece& piece : of) piece = each - Piece{};
  }

  KOKKOS_FORCEINLINE_FUNCTION Several& operator+=(const Several& other) {
    for (int k = 0; k < numPieces; ++k) of[k] += other.of[k];
    return *this;
  }
  KOKKOS_FORCEINLINE_FUNCTION Several& operator-=(const Several& other) {
    for (int k = 0; k < numPieces; ++k) of[k] -= other.of[k];
    return *this;
  }
  KOKKOS_FORCEINLINE_FUNCTION friend Several operator*(Several a, const Several& b) {
    for (int k = 0; k < numPieces; ++k) a.of[k] *= b.of[k];
    return a;
  }

  Piece of[numPieces];
};

/// How many columns an entry of a vector holds.
template <class Value>
inline constexpr int columnsIn = 1;
template <class Number, int Count>
inline constexpr int columnsIn<Several<Number, Count>> = Count;

/// A whole slice of rows with such entries, whose loads a CPU then overlaps.
template <class Value, int Count>
struct SliceLanes {
  using Scalar = Value;
  static constexpr int count = Count;
  static constexpr int width = Count;

  struct Pack {
    template <class ValueAt>
    KOKKOS_FORCEINLINE_FUNCTION static Pack from(const ValueAt& valueAt) {
      return from(valueAt, std::make_integer_sequence<int, Count>());
    }
    template <class ValueAt, int... Lane>
    KOKKOS_FORCEINLINE_FUNCTION static Pack from(const ValueAt& valueAt,
                                                 std::integer_sequence<int, Lane...> /*lanes*/) {
      return {{valueAt(Lane)...}};
    }
    KOKKOS_FORCEINLINE_FUNCTION void operator+=(const Pack& other) {
      *this = from([&](int k) { return Value(of[k]) += other.of[k]; });
    }
    KOKKOS_FORCEINLINE_FUNCTION void operator-=(const Pack& other) {
      *this = from([&](int k) { return Value(of[k]) -= other.of[k]; });
    }
    KOKKOS_FORCEINLINE_FUNCTION Pack operator*(const Pack& other) const {
      return from([&](int k) { return of[k] * other.of[k]; });
    }

    Value of[Count];
  };

  template <class Stored>
  KOKKOS_FORCEINLINE_FUNCTION static Pack load(const Stored* from) {
    return Pack::from([&](int k) { return Value(from[k]); });
  }
  KOKKOS_FORCEINLINE_FUNCTION static void store(const Pack& pack, Value* to) {
    for (int k = 0; k < Count; ++k) to[k] = pack.of[k];
  }
  KOKKOS_FORCEINLINE_FUNCTION static Pack gather(const Value* base, const int* offset) {
    return Pack::from([&](int k) { return base[offset[k]]; });
  }
};

/// The lanes that take such entries through rows of blocks that were sliced for `Lanes`. The sums
/// of a slice fit the registers only if its blocks are single rows.
template <class Value, class Lanes, int Height>
using LanesFor = std::conditional_t<
    columnsIn<Value> == 1, Lanes,
    std::conditional_t<Height == 1 && Lanes::width == Lanes::count, SliceLanes<Value, Lanes::count>,
                       ThreadLanes<Value, Lanes::count>>>;

}  // namespace Bathmos::Details
