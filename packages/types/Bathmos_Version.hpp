#pragma once

#include <bathmos_version.h>

namespace Bathmos {

/// Of the library that is linked, as "1.2.3". The macros BATHMOS_VERSION, and
/// BATHMOS_VERSION_MAJOR, _MINOR and _PATCH, give that of the headers.
const char* version();

/// The options of the build, and what it was built with, as lines of "name: value".
const char* configuration();

}  // namespace Bathmos
