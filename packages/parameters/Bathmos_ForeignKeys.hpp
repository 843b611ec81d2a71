#pragma once

#include <string>
#include <vector>

namespace Bathmos::Details {

bool isForeign(const std::string& key);

/// The message for a key that is not among the valid ones: its translation if it is one of another
/// package of Trilinos, and otherwise the nearest spelling.
std::string unknownKey(const std::string& key, const std::vector<std::string>& valid);

}  // namespace Bathmos::Details
