#include <Bathmos_FlatList.hpp>

#include <Bathmos_Hints.hpp>
#include <Bathmos_SolveRequest.hpp>
#include <Bathmos_Text.hpp>
#include <Bathmos_Types.hpp>

#include <algorithm>

namespace Bathmos::Details {

using Teuchos::ParameterEntry;
using Teuchos::ParameterList;

ParameterList withOurHints(ParameterList list, const std::string& type) {
  if (list.isSublist("user data")) list.setParameters(ParameterList(list.sublist("user data")));
  list.remove("user data", false);
  for (const auto& [theirs, ours] : {std::pair("Coordinates", HintKeys::coordinates),
                                     {"Nullspace", HintKeys::nearNullSpace},
                                     {"number of equations", HintKeys::blockSize}}) {
    if (list.isParameter(theirs)) list.setEntry(ours, list.getEntry(theirs));
    list.remove(theirs, false);
  }
  const ParameterTable* const table = findMethodTable(type);
  for (const std::string& key : keysOf(list)) {
    if (isHint(key) && (table == nullptr || !table->takes(key))) list.remove(key);
  }
  return list;
}

ParameterList solveListFrom(const ParameterList& flat) {
  const ParameterEntry* const type = flat.getEntryPtr(ListKeys::preconditioner);
  const auto entries =
      entriesOf(withOurHints(flat, type == nullptr ? defaultMethod : textOf(*type)));
  const std::vector<std::string> top = topKeys();
  const auto isAtHome = [&](const std::string& key) {
    return std::count(top.begin(), top.end(), key) > 0;
  };
  ParameterList list;
  for (const auto& [key, entry] : entries) {
    if (isAtHome(key)) list.setEntry(key, entry);
  }
  requireKnownKeys(list);
  for (const auto& [key, entry] : entries) {
    if (isAtHome(key)) continue;
    const bool isOfBelos = key[0] >= 'A' && key[0] <= 'Z';
    list.sublist(isOfBelos ? ListKeys::belos : ListKeys::ifpack2).setEntry(key, entry);
  }
  return list;
}

ParameterList solveListInPlaceOfBelos(const ParameterList& flat) {
  ParameterList list = flat;
  list.remove("VerboseObject", false);
  list.remove("Block Size", false);  // the columns are grouped here
  if (!list.isParameter(ListKeys::relativeTo)) list.set(ListKeys::relativeTo, "guess");
  list = solveListFrom(list);
  requireValidList(list);
  return list;
}

Criteria criteriaIn(const ParameterList& list) {
  const SolveRequest request(list);
  return {request.tolerance, request.absoluteTolerance, request.relativeTo, request.maxIterations};
}

ParameterList defaultsInPlaceOfBelos() {
  const SolveRequest defaults{ParameterList()};
  return ParameterList("Bathmos")
      .set(ListKeys::tolerance, defaults.tolerance)
      .set(ListKeys::maxIterations, defaults.maxIterations)
      .set(ListKeys::absoluteTolerance, defaults.absoluteTolerance)
      .set(ListKeys::relativeTo, "guess")
      .set(ListKeys::preconditioner, defaults.preconditioner)
      .set(ListKeys::reuse, "auto");
}

}  // namespace Bathmos::Details
