#pragma once

#include <Teuchos_RCP.hpp>

#include <functional>
#include <optional>
#include <vector>

namespace Bathmos::Details {

/// Maps made from the row map of a matrix. Those functions that return one are collective.
template <class Map>
struct RowMaps {
  using Global = typename Map::global_ordinal_type;

  /// The least global index, if the others follow it without gaps.
  static std::optional<long long> gaplessFrom(const Map& map);

  /// A map of these indices, with the communicator and the index base of `like`.
  static Teuchos::RCP<const Map> listing(const std::vector<Global>& indices, const Map& like);

  /// The indices in rising order, dealt out so that a rank whose share began at some place begins
  /// at nextCut(place). Indices with gaps between them count in the order in which the ranks hold
  /// them.
  static Teuchos::RCP<const Map> inOrder(const Teuchos::RCP<const Map>& map,
                                         const std::function<long long(long long)>& nextCut);

  /// All the indices in that order, on the first rank that has any.
  static Teuchos::RCP<const Map> onOneRank(const Teuchos::RCP<const Map>& map);
};

}  // namespace Bathmos::Details
