#pragma once

#include <Bathmos_Arrays.hpp>

#include <Tpetra_MultiVector.hpp>

namespace Bathmos::Details {

/// Vectors on the map of others, whose entries are not initialised, not even in the host's mirror
/// of a device's. On the host they get huge pages.
template <class MultiVector>
MultiVector vectorsLike(const MultiVector& model, std::size_t count) {
  using Both = typename MultiVector::dual_view_type;
  const auto unfilled = Kokkos::view_alloc(Kokkos::WithoutInitializing, "Bathmos::vectors");
  const typename Both::t_dev entries(unfilled, model.getLocalLength(), count);
  typename Both::t_host mirror;
  if constexpr (std::is_same_v<typename Both::t_dev::memory_space,
                               typename Both::t_host::memory_space>) {
    mirror = entries;
  } else {
    mirror = typename Both::t_host(unfilled, model.getLocalLength(), count);
  }
  if constexpr (std::is_same_v<typename Both::t_host::memory_space, Kokkos::HostSpace>)
    preferHugePages(mirror.data(), mirror.span() * sizeof(*mirror.data()));
  return MultiVector(model.getMap(), Both(entries, mirror));
}

template <class MultiVector>
MultiVector copyOf(const MultiVector& X) {
  MultiVector copy = vectorsLike(X, X.getNumVectors());
  copy.assign(X);
  return copy;
}

template <class MultiVector>
MultiVector zerosLike(const MultiVector& model, std::size_t count = 1) {
  MultiVector zeros = vectorsLike(model, count);
  zeros.putScalar(0);
  return zeros;
}

}  // namespace Bathmos::Details
