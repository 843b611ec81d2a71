#pragma once

#include <Bathmos_Entries.hpp>

#include <string>

namespace Bathmos::Details {

/// Reads a file of matrix or vector entries in the format that its first line shows.
Entries readEntries(const std::string& path, const Purpose& purpose);

}  // namespace Bathmos::Details
