#pragma once

#include <string>
#include <string_view>

namespace Bathmos::Details {

/// The text of an XML file, within the limits, in the part of XML that Teuchos's parser reads. It
/// is in UTF-8 and has no comments and declarations, and each line keeps its number.
std::string readXmlText(const std::string& path);

/// The text with each of the `special` characters as a numeric reference of XML and HTML.
std::string withReferences(std::string_view text, std::string_view special);

}  // namespace Bathmos::Details
