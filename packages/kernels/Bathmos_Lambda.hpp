#pragma once

// BATHMOS_LAMBDA(parameters) { body } is a kernel's body, which captures by value.
//
// nvcc wraps such a lambda in a class whose functions all sources share, but which reaches the
// lambda through pointers that each source has for itself. So once two sources have the same
// KOKKOS_LAMBDA, an optimised program calls null pointers. A parameter whose type belongs to the
// source gives each a class of its own.

#include <Kokkos_Core.hpp>

#ifndef __NVCC__

#define BATHMOS_LAMBDA(...) KOKKOS_LAMBDA(__VA_ARGS__)

#else

#define BATHMOS_LAMBDA(...)                           \
  ::Bathmos::Details::CalledAs<void(__VA_ARGS__)>() + \
      KOKKOS_LAMBDA(::Bathmos::Details::ThisSource, __VA_ARGS__)

namespace Bathmos::Details {
namespace {
struct ThisSource {};
}  // namespace

template <class Lambda, class... Parameters>
struct LambdaOfASource {
  KOKKOS_FORCEINLINE_FUNCTION auto operator()(Parameters... parameters) const {
    return lambda({}, parameters...);
  }

  Lambda lambda;
};

template <class Signature>
struct CalledAs;

template <class... Parameters>
struct CalledAs<void(Parameters...)> {
  template <class Lambda>
  LambdaOfASource<Lambda, Parameters...> operator+(Lambda lambda) const {
    return {std::move(lambda)};
  }
};

}  // namespace Bathmos::Details

#endif
