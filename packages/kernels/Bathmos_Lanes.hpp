#pragma once

#include <Bathmos_Arrays.hpp>

#include <algorithm>
#include <array>
#include <cstring>
#include <type_traits>

namespace Bathmos::Details {

/// `Count` blocks side by side, one to a GPU thread: a pack is a single number, and the threads of
/// a warp read neighbouring addresses.
template <class ScalarType, int Count>
struct ThreadLanes {
  using Scalar = ScalarType;
  using Pack = Scalar;
  static constexpr int count = Count;
  static constexpr int width = 1;

  template <class Stored>
  KOKKOS_FORCEINLINE_FUNCTION static Pack load(const Stored* from) {
    return *from;
  }
  template <class Stored>
  KOKKOS_FORCEINLINE_FUNCTION static void store(Pack pack, Stored* to) {
    *to = static_cast<Stored>(pack);
  }
  KOKKOS_FORCEINLINE_FUNCTION static Pack gather(const Scalar* base, const int* offset) {
    return base[*offset];
  }

  using Lane = int;
  static Pack routed(Pack pack, const Lane* source) { return *source < 0 ? 0 : pack; }
};

#if defined(__GNUC__) && !defined(__CUDACC__) && !defined(__HIPCC__) && \
    !defined(SYCL_LANGUAGE_VERSION)

#define BATHMOS_HAS_VECTOR_TYPES

#if defined(__AVX512F__)
inline constexpr int registerBytes = 64;
#elif defined(__AVX__)
inline constexpr int registerBytes = 32;
#else
inline constexpr int registerBytes = 16;
#endif

/// As many blocks side by side as a CPU's vector register holds: a pack is that register.
template <class ScalarType, int Bytes = registerBytes>
struct HostLanes {
  using Scalar = ScalarType;
  using Pack __attribute__((vector_size(Bytes))) = Scalar;
  static constexpr int count = Bytes / sizeof(Scalar);
  static constexpr int width = count;

  /// Memory may hold a shorter type than the registers do.
  template <class Stored>
  static Pack load(const Stored* from) {
    return widened(from, std::make_integer_sequence<int, width>());
  }
  static Pack load(const Scalar* from) {
    Pack pack;
    std::memcpy(&pack, from, sizeof pack);
    return pack;
  }
  template <class Stored>
  static void store(Pack pack, Stored* to) {
    using Narrow __attribute__((vector_size(width * sizeof(Stored)))) = Stored;
    const Narrow narrow = __builtin_convertvector(pack, Narrow);
    std::memcpy(to, &narrow, sizeof narrow);
  }
  static Pack gather(const Scalar* base, const int* offset) {
    return gather(base, offset, std::make_integer_sequence<int, width>());
  }

  /// Each lane takes the one that `source` names for it, or zero for a negative number.
  using Lane = std::conditional_t<sizeof(Scalar) == sizeof(int), int, long long>;
  static Pack routed(Pack pack, const Lane* source) {
    const auto lanes = HostLanes<Lane, Bytes>::load(source);
#ifdef __clang__
    Pack moved;
    for (int lane = 0; lane < width; ++lane) moved[lane] = pack[lanes[lane] & (width - 1)];
#else
    const Pack moved = __builtin_shuffle(pack, lanes);
#endif
    return lanes < 0 ? Pack{} : moved;
  }

 private:
  template <class Stored, int... Lane>
  static Pack widened(const Stored* from, std::integer_sequence<int, Lane...> /*lanes*/) {
    return Pack{from[Lane]...};
  }

  template <int... Lane>
  static Pack gather(const Scalar* base, const int* offset,
                     std::integer_sequence<int, Lane...> /*lanes*/) {
    return Pack{base[offset[Lane]]...};
  }
};

/// The shortest register that holds so many numbers, or else the longest.
template <class Scalar, int Count, int Bytes = 2 * sizeof(Scalar)>
auto lanesHolding() {
  if constexpr (Count == 1) {
    return ThreadLanes<Scalar, 1>();
  } else if constexpr (Bytes >= Count * sizeof(Scalar) || Bytes == registerBytes) {
    return HostLanes<Scalar, Bytes>();
  } else {
    return lanesHolding<Scalar, Count, 2 * Bytes>();
  }
}

#else

template <class Scalar>
using HostLanes = ThreadLanes<Scalar, 1>;

template <class Scalar, int Count>
ThreadLanes<Scalar, 1> lanesHolding();

#endif

template <class Lanes>
auto numbersIn(typename Lanes::Pack pack) {
  std::array<typename Lanes::Scalar, Lanes::width> numbers;
  Lanes::store(pack, numbers.data());
  return numbers;
}

template <class Lanes>
auto sumOfLanes(typename Lanes::Pack pack) {
  const auto numbers = numbersIn<Lanes>(pack);
  typename Lanes::Scalar sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int lane = 0; lane < Lanes::width; ++lane) sum += numbers[lane];
  return sum;
}

template <class Lanes>
auto largestOfLanes(typename Lanes::Pack pack) {
  const auto numbers = numbersIn<Lanes>(pack);
  return *std::max_element(numbers.begin(), numbers.end());
}

template <class Scalar, class Device>
using DefaultLanes =
    std::conditional_t<runsOnHost<Device>, HostLanes<Scalar>, ThreadLanes<Scalar, 32>>;

}  // namespace Bathmos::Details
