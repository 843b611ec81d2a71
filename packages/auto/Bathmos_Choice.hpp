#pragma once

#include <Bathmos_ParameterTable.hpp>

#include <optional>
#include <string>

namespace Bathmos::Details {

struct Traits;

inline constexpr const char* autoMethodKey = "auto: method";
inline constexpr const char* choiceDetail = "choice";

const ParameterTable& autoParameters();

/// The direct solver has no keys, and is reached only through AUTO.
const ParameterTable& directParameters();

struct Choice {
  const ParameterTable* method;
  std::string cause;  ///< completes "..., because"
  Teuchos::ParameterList keys{};
};

/// The method that AUTO's settings name, or that their other keys belong to. Throws an InputError
/// if those are two.
std::optional<Choice> choiceOfKeys(const Settings& settings);

/// The rules of docs/choosing.md. Collective.
Choice choiceFor(const Traits& A, const Settings& settings);

}  // namespace Bathmos::Details
