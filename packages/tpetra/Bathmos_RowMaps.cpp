#include <Bathmos_RowMaps.hpp>

#include <Bathmos_Collectives.hpp>
#include <Bathmos_Compatibility.hpp>
#include <Bathmos_Errors.hpp>
#include <Bathmos_Instantiation.hpp>

#include <Tpetra_Import.hpp>
#include <Tpetra_Vector.hpp>

#include <algorithm>
#include <limits>
#include <numeric>

namespace Bathmos::Details {

template <class Map>
std::optional<long long> RowMaps<Map>::gaplessFrom(const Map& map) {
  const auto total = static_cast<long long>(map.getGlobalNumElements());
  if (total == 0 || map.getMaxAllGlobalIndex() - map.getMinAllGlobalIndex() + 1 != total)
    return std::nullopt;
  return map.getMinAllGlobalIndex();
}

template <class Map>
Teuchos::RCP<const Map> RowMaps<Map>::listing(const std::vector<Global>& indices, const Map& like) {
  return Teuchos::rcp(new const Map(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(),
                                    Teuchos::arrayViewFromVector(indices), like.getIndexBase(),
                                    like.getComm()));
}

template <class Map>
Teuchos::RCP<const Map> RowMaps<Map>::inOrder(const Teuchos::RCP<const Map>& map,
                                              const std::function<long long(long long)>& nextCut) {
  const auto comm = map->getComm();
  const auto total = static_cast<long long>(map->getGlobalNumElements());
  if (total == 0) return map;
  const int count = localSize(*map);
  const long long before = sumOverLowerRanks(*comm, count);
  const long long first = std::min(total, nextCut(before));
  const long long share = std::min(total, nextCut(before + count)) - first;
  if (onAnyRank(*comm, share > std::numeric_limits<int>::max()))
    throw InputError("these settings would put more than 2^31 - 1 rows on one rank");

  const auto least = gaplessFrom(*map);
  if (least && map->isContiguous() && *least == map->getIndexBase())
    return Teuchos::rcp(new const Map(total, share, map->getIndexBase(), comm));
  std::vector<Global> indices(share);
  if (least) {
    std::iota(indices.begin(), indices.end(), *least + first);
  } else {
    using Indices =
        Tpetra::Vector<Global, typename Map::local_ordinal_type, Global, typename Map::node_type>;
    Indices held(Teuchos::rcp(new Map(total, count, 0, comm)));
    Indices wanted(Teuchos::rcp(new Map(total, indices.size(), 0, comm)));
    for (int k = 0; k < count; ++k) held.replaceLocalValue(k, map->getGlobalElement(k));
    wanted.doImport(held, *Tpetra::createImport(held.getMap(), wanted.getMap()), Tpetra::INSERT);
    wanted.get1dCopy(Teuchos::arrayViewFromVector(indices));
  }
  return listing(indices, *map);
}

template <class Map>
Teuchos::RCP<const Map> RowMaps<Map>::onOneRank(const Teuchos::RCP<const Map>& map) {
  return inOrder(
      map, [](long long place) { return place == 0 ? 0 : std::numeric_limits<long long>::max(); });
}

#define BATHMOS_INSTANTIATE(Map) template struct RowMaps<Map>;
BATHMOS_FOR_EACH_MAP(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
