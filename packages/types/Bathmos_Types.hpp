#pragma once

#include <Bathmos_Maker.hpp>
#include <Bathmos_ParameterTable.hpp>

#include <string>
#include <vector>

namespace Bathmos::Details {

inline constexpr const char* noMethod = "NONE";

const ParameterTable& autoParameters();

/// The tables of Bathmos's own types: AUTO, and the methods.
std::vector<const ParameterTable*> methodTables();

/// The table of a type in any letter case, or null if the type is not one of Bathmos's own.
const ParameterTable* findMethodTable(const std::string& type);

/// Throws an InputError that names the nearest type, unless the factory knows this one.
void requireKnownType(const std::string& type);

}  // namespace Bathmos::Details
