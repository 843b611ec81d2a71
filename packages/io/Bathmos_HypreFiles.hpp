#pragma once

#include <Bathmos_Entries.hpp>

namespace Bathmos::Details {

/// The files PREFIX.00000, PREFIX.00001, ... that a path is the prefix of, or one of.
std::vector<std::string> hypreFilesAt(const std::string& path);

/// Whether a line is the first of such a file: the range of its rows, and for a matrix of its
/// columns.
bool isHypreHeader(std::string_view line, const Purpose& purpose);

/// Reads hypre's IJ text, from the header of the first file on.
Entries readHypre(LineReader& first, const std::vector<std::string>& others,
                  const Purpose& purpose);

}  // namespace Bathmos::Details
