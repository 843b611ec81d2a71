#pragma once

#include <Bathmos_ParameterTable.hpp>
#include <Bathmos_Proposal.hpp>

namespace Bathmos::Details {

inline constexpr const char* autoMethodKey = "auto: method";

/// The table of AUTO, which passes keys on to these.
ParameterTable autoTableFor(const std::vector<const ParameterTable*>& methods);

/// The method that AUTO's settings name, or that their other keys belong to. Throws an InputError
/// if those are two.
std::optional<Proposal> methodNamedIn(const Settings& settings);

/// A plan's own keys, and those of AUTO's settings that its type takes.
Teuchos::ParameterList keysFor(const Plan& plan, const Settings& settings);

}  // namespace Bathmos::Details
