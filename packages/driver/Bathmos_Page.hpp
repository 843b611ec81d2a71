#pragma once

#include <Bathmos_Pattern.hpp>
#include <Bathmos_Report.hpp>

#include <string>

namespace Bathmos::Details {

/// A report as one HTML page, which has no script and loads nothing. `xml` repeats its best run.
std::string pageOf(const Report& report, const Pattern& pattern, const std::string& xml);

}  // namespace Bathmos::Details
