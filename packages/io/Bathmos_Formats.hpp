#pragma once

#include <Bathmos_Entries.hpp>

#include <string>

namespace Bathmos::Details {

/// Whether a file that begins so is surely no list, nor any other text that we read.
bool isBinaryOrForeign(std::string_view opening);

/// Reads a file of matrix or vector entries in the format that its content shows.
Entries readEntries(const std::string& path, const Purpose& purpose);

}  // namespace Bathmos::Details
