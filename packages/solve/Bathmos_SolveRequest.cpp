#include <Bathmos_SolveRequest.hpp>

#include <Bathmos_AutoKeys.hpp>
#include <Bathmos_Errors.hpp>
#include <Bathmos_ProfiledMatrix.hpp>
#include <Bathmos_Text.hpp>
#include <Bathmos_Types.hpp>

#include <algorithm>
#include <cmath>

namespace Bathmos::Details {
namespace {

using Teuchos::ParameterEntry;
using Teuchos::ParameterList;

[[noreturn]] void reject(const std::string& key, const std::string& valid,
                         const ParameterEntry& entry) {
  throw InputError(concat(inQuotes(key), " must be ", valid, ", not ", inQuotes(textOf(entry))));
}

std::optional<std::string> wordAt(const ParameterList& list, const char* key) {
  if (!list.isParameter(key)) return std::nullopt;
  return upperCase(trim(list.get<std::string>(key)));
}

std::optional<int> countAt(const ParameterList& list, const char* key, int least) {
  if (!list.isParameter(key)) return std::nullopt;
  const ParameterEntry entry = withTypeOf(ParameterEntry(0), list.getEntry(key));
  if (!entry.isType<int>() || Teuchos::getValue<int>(entry) < least) {
    reject(key, concat("an integer of at least ", least), entry);
  }
  return Teuchos::getValue<int>(entry);
}

std::optional<Reuse> reuseIn(const ParameterList& list) {
  const std::string word = wordAt(list, ListKeys::reuse).value_or("AUTO");
  for (std::size_t k = 0; k < namesOfReuse.size(); ++k) {
    if (sameIgnoringCase(word, namesOfReuse[k])) return static_cast<Reuse>(k);
  }
  if (word != "AUTO")
    reject(ListKeys::reuse, "auto, keep, refresh or rebuild", list.getEntry(ListKeys::reuse));
  return std::nullopt;
}

ParameterList sublistAt(const ParameterList& list, const char* key) {
  return list.isSublist(key) ? list.sublist(key) : ParameterList();
}

}  // namespace

void requireKnownKeys(const ParameterList& list) {
  using namespace ListKeys;
  std::vector<std::string> strings(files.begin(), files.end());
  strings.insert(strings.end(),
                 {ifpack2ModesFile, problem, rhs, triangle, solver, preconditioner, side, reuse});
  std::vector<std::string> valid = strings;
  valid.insert(valid.end(), {belos, ifpack2, expectedIterations, blockSize, earlierSolutions,
                             "Use matrix with const graph", "Reuse Pattern"});
  for (const auto& [key, entry] : entriesOf(list)) {
    if (std::count(valid.begin(), valid.end(), key) == 0) {
      throw InputError(unknownName("key", key, valid));
    }
    if (std::count(strings.begin(), strings.end(), key) > 0 && !entry.isType<std::string>()) {
      reject(key, "a string", entry);
    }
    if ((key == belos || key == ifpack2) && !entry.isList()) reject(key, "a sublist", entry);
  }
}

SolveRequest::SolveRequest(const ParameterList& list) {
  requireKnownKeys(list);
  preconditioner = wordAt(list, ListKeys::preconditioner).value_or(defaultMethod);
  requireKnownType(preconditioner);
  preconditionerParameters = sublistAt(list, ListKeys::ifpack2);
  if (const ParameterTable* table = findMethodTable(preconditioner)) {
    const Settings valid(*table, preconditionerParameters);
    if (table == &autoParameters()) methodNamedIn(valid);
  }
  const auto blockSize = countAt(list, ListKeys::blockSize, 1);
  if (const ParameterTable* table = findMethodTable(preconditioner);
      blockSize && table != nullptr && table->takes(HintKeys::blockSize)) {
    preconditionerParameters.set(HintKeys::blockSize, *blockSize);
    [[maybe_unused]] const Settings valid(*table, preconditionerParameters);
  }
  solver = wordAt(list, ListKeys::solver);
  solverParameters = sublistAt(list, ListKeys::belos);
  expectedIterations = countAt(list, ListKeys::expectedIterations, 0);
  maxIterations = countAt(solverParameters, ListKeys::maxIterations, 0).value_or(maxIterations);
  countAt(solverParameters, ListKeys::restart, 1);
  reuse = reuseIn(list);
  earlierSolutions = countAt(list, ListKeys::earlierSolutions, 0);

  if (const auto side = wordAt(list, ListKeys::side)) {
    if (side != "LEFT" && side != "RIGHT") {
      reject(ListKeys::side, "Left or Right", list.getEntry(ListKeys::side));
    }
    leftSide = side == "LEFT";
  }
  if (const ParameterEntry* entry = solverParameters.getEntryPtr(ListKeys::tolerance)) {
    tolerance = numberIn(*entry).value_or(0);
    if (!std::isfinite(tolerance) || tolerance <= 0) {
      reject(ListKeys::tolerance, "a positive number", *entry);
    }
  }
}

ParameterEntry withTypeOf(const ParameterEntry& model, const ParameterEntry& given) {
  const auto number = numberIn(given);
  if (number && model.isType<double>()) return ParameterEntry(*number);
  if (number && model.isType<float>()) return ParameterEntry(static_cast<float>(*number));
  if (number && model.isType<int>() && isInt(*number)) {
    return ParameterEntry(static_cast<int>(*number));
  }
  return given;
}

}  // namespace Bathmos::Details
