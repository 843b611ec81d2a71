#include <Bathmos_AutoKeys.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_Hints.hpp>
#include <Bathmos_Maker.hpp>

namespace Bathmos::Details {

ParameterTable autoTableFor(const std::vector<const ParameterTable*>& methods) {
  std::vector<std::string> names;
  names.reserve(methods.size());
  for (const ParameterTable* method : methods) names.push_back(method->method);
  return {defaultMethod,
          "Tries the method that promises most, and leaves it if another would be faster. It takes "
          "that method's keys too.",
          {Parameter::choice(autoMethodKey, names, "auto",
                             "The method. A key of one method also chooses it.")},
          methods};
}

std::optional<Proposal> methodNamedIn(const Settings& settings) {
  const auto& methods = settings.table().passedOn;
  std::optional<Proposal> named;
  if (const auto index = settings.choice<std::size_t>(autoMethodKey))
    named = {{methods[*index]->method}, concat(inQuotes(autoMethodKey), " names it")};
  for (const std::string& key : keysOf(settings.list())) {
    for (const ParameterTable* method : methods) {
      if (!method->has(key) || isHint(key)) continue;
      if (!named) named = {{method->method}, concat(inQuotes(key), " is its key")};
      if (named->plan.type == method->method) continue;
      throw InputError(concat("AUTO: ", inQuotes(key), " is a key of ", method->method,
                              ", but the method is ", named->plan.type, ", because ",
                              named->cause));
    }
  }
  return named;
}

Teuchos::ParameterList keysFor(const Plan& plan, const Settings& settings) {
  Teuchos::ParameterList keys = plan.keys;
  for (const ParameterTable* method : settings.table().passedOn) {
    for (const auto& [key, entry] : entriesOf(settings.list())) {
      if (method->method == plan.type && method->has(key)) keys.setEntry(key, entry);
    }
  }
  return keys;
}

}  // namespace Bathmos::Details
