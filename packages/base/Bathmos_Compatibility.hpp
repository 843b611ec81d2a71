#pragma once

// What differs between the releases of Trilinos.

#include <Trilinos_version.h>
#include <Kokkos_Core.hpp>

#if __has_include(<Tpetra_KokkosCompat_ClassicNodeAPI_Wrapper.hpp>)
#include <Tpetra_KokkosCompat_ClassicNodeAPI_Wrapper.hpp>
#else
#include <KokkosCompat_ClassicNodeAPI_Wrapper.hpp>
#endif

namespace Bathmos::Details {

#if __has_include(<Tpetra_KokkosCompat_ClassicNodeAPI_Wrapper.hpp>)
namespace Nodes = Tpetra::KokkosCompat;
#else
namespace Nodes = Kokkos::Compat;
#endif

/// The number of a map's indices on this rank.
template <class Map>
int localSize(const Map& map) {
#if TRILINOS_MAJOR_MINOR_VERSION < 130400
  return static_cast<int>(map.getNodeNumElements());
#else
  return static_cast<int>(map.getLocalNumElements());
#endif
}

/// A view of another's memory. Tpetra takes only one that counts its references, so it gets the
/// count of a view of its own.
template <class View>
View borrowedView(typename View::value_type* entries, std::size_t size) {
  const View counted("Bathmos::borrowed", 1);
  const View inPlace(entries, size);
#if KOKKOS_VERSION < 40700 || defined(KOKKOS_ENABLE_IMPL_VIEW_LEGACY)
  return View(counted.impl_track(), inPlace.impl_map());
#else
  return View(typename View::data_handle_type(counted.data_handle(), entries), inPlace.mapping());
#endif
}

}  // namespace Bathmos::Details
