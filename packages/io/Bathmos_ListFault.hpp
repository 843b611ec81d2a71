#pragma once

#include <stdexcept>
#include <string>

namespace Bathmos::Details {

inline constexpr int deepestList = 64;

/// What is wrong with the text of a parameter list.
struct ListFault : std::runtime_error {
  ListFault(long long at, const std::string& cause) : std::runtime_error(cause), line(at) {}

  long long line;  ///< from 1, and 0 if it is not known
};

}  // namespace Bathmos::Details
