#pragma once

#include <Bathmos_Entries.hpp>

#include <map>

namespace Bathmos::Details {

/// A named array of a file.
struct Variable {
  long long rows;
  long long columns;
  bool isSparse;
  std::function<Entries(const Purpose&)> read;
};

/// A field of a struct is named "struct.field".
using Variables = std::map<std::string, Variable>;

/// Reads the one that is meant, by its shape and its name. A matrix comes with its right-hand side.
Entries readAmong(const Variables& variables, const Purpose& purpose, const LineReader& reader);

}  // namespace Bathmos::Details
