#pragma once

#include <Bathmos_Entries.hpp>

namespace Bathmos::Details {

/// Reads the matrix of a Harwell-Boeing or Rutherford-Boeing file, from its title on, with its
/// right-hand sides. A file without such a header fails as one of no known format.
Entries readHarwellBoeing(LineReader& reader, const Purpose& purpose);

}  // namespace Bathmos::Details
