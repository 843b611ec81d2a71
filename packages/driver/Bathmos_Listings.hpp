#pragma once

#include <optional>
#include <string>

namespace Bathmos::Details {

/// The keys of one method, or of all, for a terminal or as the reference page.
std::string listParameters(const std::optional<std::string>& type, bool markdown);

std::string listGallery();

}  // namespace Bathmos::Details
