#pragma once

#include <string>

namespace Bathmos::Details {

/// The text of an XML file, within the limits, in the part of XML that Teuchos's parser reads. It
/// is in UTF-8 and has no comments and declarations, and each line keeps its number.
std::string readXmlText(const std::string& path);

}  // namespace Bathmos::Details
