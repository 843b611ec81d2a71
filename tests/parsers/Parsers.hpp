#pragma once

#include <string>
#include <string_view>

namespace Bathmos::Testing {

/// Reads bytes as a file of a kind: "matrix", "vectors" or "xml". It returns the message if they
/// are refused, and throws if the reading or the refusal breaks a promise.
std::string parse(std::string_view kind, std::string_view bytes);

}  // namespace Bathmos::Testing
