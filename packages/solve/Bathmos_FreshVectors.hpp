#pragma once

#include <Bathmos_Arrays.hpp>

#include <Tpetra_MultiVector.hpp>

namespace Bathmos::Details {

/// Vectors on the map of others, whose entries are not initialised. On a host they get huge pages.
template <class MultiVector>
MultiVector vectorsLike(const MultiVector& model, std::size_t count) {
  MultiVector fresh = [&] {
    if constexpr (std::is_constructible_v<MultiVector, decltype(model.getMap()), std::size_t,
                                          bool>) {
      return MultiVector(model.getMap(), count, false);
    } else {
      return MultiVector(model.getMap(), false);
    }
  }();
  if constexpr (runsOnHost<typename MultiVector::node_type::device_type>) {
    const auto view = fresh.getLocalViewDevice(Tpetra::Access::OverwriteAll);
    preferHugePages(view.data(), view.span() * sizeof(*view.data()));
  }
  return fresh;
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
