#pragma once

// What differs between the releases of Trilinos.

#include <Trilinos_version.h>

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

}  // namespace Bathmos::Details
