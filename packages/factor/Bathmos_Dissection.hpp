#pragma once

#include <Bathmos_Supervariables.hpp>

namespace Bathmos::Details {

// What METIS finds. Each result is empty in a build without it, or if it fails.

/// The place of each row in a nested dissection, from 1.
std::vector<int> placesInDissection(const QuotientGraph& graph);

/// For each vertex its half, 0 or 1, or 2 if it is in the separator between them.
std::vector<int> bisection(const QuotientGraph& graph);

}  // namespace Bathmos::Details
