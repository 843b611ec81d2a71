#include <Bathmos_SolveRequest.hpp>

#include <Bathmos_AutoKeys.hpp>
#include <Bathmos_Errors.hpp>
#include <Bathmos_ForeignKeys.hpp>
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

std::optional<double> toleranceAt(const ParameterList& list, const char* key) {
  const ParameterEntry* const entry = list.getEntryPtr(key);
  if (entry == nullptr) return std::nullopt;
  const auto number = numberIn(*entry);
  if (!number) reject(key, "a positive number", *entry);
  return number;
}

std::optional<RelativeTo> measureIn(const ParameterList& list) {
  const auto word = wordAt(list, ListKeys::relativeTo);
  if (!word) return std::nullopt;
  if (word != "RHS" && word != "GUESS")
    reject(ListKeys::relativeTo, "rhs or guess", list.getEntry(ListKeys::relativeTo));
  return word == "RHS" ? RelativeTo::rhs : RelativeTo::guess;
}

std::vector<std::string> keysOfText() {
  using namespace ListKeys;
  std::vector<std::string> keys(files.begin(), files.end());
  keys.insert(keys.end(), {ifpack2ModesFile, problem, rhs, triangle, solver, preconditioner, side,
                           reuse, relativeTo});
  return keys;
}

}  // namespace

std::vector<std::string> topKeys() {
  using namespace ListKeys;
  std::vector<std::string> keys = keysOfText();
  keys.insert(keys.end(), {belos, ifpack2, expectedIterations, blockSize, earlierSolutions,
                           absoluteTolerance, "Use matrix with const graph", "Reuse Pattern"});
  return keys;
}

void requireKnownKeys(const ParameterList& list) {
  using namespace ListKeys;
  const std::vector<std::string> strings = keysOfText();
  const std::vector<std::string> valid = topKeys();
  for (const auto& [key, entry] : entriesOf(list)) {
    if (std::count(valid.begin(), valid.end(), key) == 0) {
      throw InputError(unknownKey(key, valid));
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
  countAt(solverParameters, ListKeys::restart, 1);
  reuse = reuseIn(list);
  earlierSolutions = countAt(list, ListKeys::earlierSolutions, 0);

  if (const auto side = wordAt(list, ListKeys::side)) {
    if (side != "LEFT" && side != "RIGHT") {
      reject(ListKeys::side, "Left or Right", list.getEntry(ListKeys::side));
    }
    leftSide = side == "LEFT";
  }
  take({toleranceAt(solverParameters, ListKeys::tolerance),
        toleranceAt(list, ListKeys::absoluteTolerance), measureIn(list),
        countAt(solverParameters, ListKeys::maxIterations, 0)});
}

void SolveRequest::take(const Criteria& criteria) {
  tolerance = criteria.tolerance.value_or(tolerance);
  absoluteTolerance = criteria.absoluteTolerance.value_or(absoluteTolerance);
  relativeTo = criteria.relativeTo.value_or(relativeTo);
  maxIterations = criteria.maxIterations.value_or(maxIterations);
  const auto require = [](bool holds, const char* key, const char* valid, double given) {
    if (!holds || !std::isfinite(given))
      throw InputError(concat(inQuotes(key), " must be ", valid, ", not \"", given, '"'));
  };
  require(absoluteTolerance >= 0, ListKeys::absoluteTolerance, "a positive number, or 0",
          absoluteTolerance);
  require(tolerance > 0 || (tolerance == 0 && absoluteTolerance > 0), ListKeys::tolerance,
          "a positive number", tolerance);
  require(maxIterations >= 0, ListKeys::maxIterations, "an integer of at least 0", maxIterations);
}

ParameterEntry withTypeOf(const ParameterEntry& model, const ParameterEntry& given) {
  const auto number = numberIn(given);
  if (number && model.isType<double>()) return ParameterEntry(*number);
  if (number && model.isType<float>()) return ParameterEntry(static_cast<float>(*number));
  if (const auto flag = flagIn(given); flag && model.isType<bool>()) return ParameterEntry(*flag);
  if (number && model.isType<int>() && isInt(*number)) {
    return ParameterEntry(static_cast<int>(*number));
  }
  return given;
}

ParameterEntry entrySpelt(const std::string& text) {
  const ParameterEntry word(text);
  if (const auto flag = flagIn(word)) return ParameterEntry(*flag);
  if (const auto number = numberIn(text)) {
    const bool whole = text.find_first_of(".eE") == std::string::npos;
    return whole ? withTypeOf(ParameterEntry(0), ParameterEntry(*number)) : ParameterEntry(*number);
  }
  const auto list = numbersIn(word);
  return list && list->columns == 1 ? ParameterEntry(Teuchos::Array<double>(list->values)) : word;
}

}  // namespace Bathmos::Details
