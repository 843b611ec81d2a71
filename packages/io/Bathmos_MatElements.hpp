#pragma once

#include <Bathmos_LineReader.hpp>

namespace Bathmos::Details {

/// Fails unless each element of a file of MATLAB 5 to 7 is whole, and has the bytes for the size
/// that it declares. matio would allocate for any size, and takes a truncated element for whole.
void requireWholeElements(std::string_view file, const LineReader& reader);

}  // namespace Bathmos::Details
