#pragma once

#include <Bathmos_Entries.hpp>

namespace Bathmos::Details {

bool isMatrixMarketBanner(std::string_view line);

/// Reads a Matrix Market file, from its banner on.
Entries readMatrixMarket(LineReader& reader, const Purpose& purpose);

}  // namespace Bathmos::Details
