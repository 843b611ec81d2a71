#pragma once

#include <Bathmos_Compatibility.hpp>
#include <Bathmos_OwnComm.hpp>

#include <Teuchos_DataAccess.hpp>
#include <Tpetra_Map.hpp>

namespace Bathmos::Details {

/// The same indices on another communicator. Collective.
template <class Map>
Teuchos::RCP<const Map> onComm(const Map& map, const Teuchos::RCP<const Comm>& comm) {
  const auto toBeCounted = Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid();
  if (map.isContiguous() && map.isDistributed())
    return Teuchos::rcp(
        new const Map(toBeCounted, std::size_t{1} * localSize(map), map.getIndexBase(), comm));
  std::vector<typename Map::global_ordinal_type> indices(localSize(map));
  for (int k = 0; k < localSize(map); ++k) indices[k] = map.getGlobalElement(k);
  return Teuchos::rcp(
      new const Map(toBeCounted, Teuchos::arrayViewFromVector(indices), map.getIndexBase(), comm));
}

/// An application's map on our own communicator. If every rank holds all of it, each works alone.
/// The result stays with the map, and only the first call for it is collective.
template <class Map>
Teuchos::RCP<const Map> ownMap(Teuchos::RCP<const Map> map) {
  constexpr const char* name = "Bathmos::own map";
  if (map->getComm()->getSize() == 1) return map;
  if (const auto known = Teuchos::get_optional_extra_data<Teuchos::RCP<const Map>>(map, name);
      !known.is_null())
    return *known;
  // Tpetra calls no map of one row distributed.
  const bool replicated = !map->isDistributed() && map->getGlobalNumElements() > 0 &&
                          onEveryRank(*map->getComm(), localSize(*map) > 0);
  const auto comm = replicated ? selfComm() : ownComm(map->getComm());
  if (comm.get() == map->getComm().get()) return map;
  auto own = onComm(*map, comm);
  Teuchos::set_extra_data(own, name, Teuchos::inOutArg(map));
  return own;
}

/// A view of the same entries.
template <class MultiVector>
MultiVector onOwnMap(const MultiVector& vectors) {
  MultiVector view(vectors, Teuchos::View);
  view.replaceMap(ownMap(vectors.getMap()));
  return view;
}

}  // namespace Bathmos::Details
