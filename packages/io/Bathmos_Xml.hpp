#pragma once

#include <Teuchos_ParameterList.hpp>

#include <string>
#include <string_view>

namespace Bathmos::Details {

/// Throws a ListFault.
Teuchos::ParameterList listInXml(const std::string& text);

std::string asXml(const Teuchos::ParameterList& list);

/// The text with each of the `special` characters as a numeric reference of XML and HTML.
std::string withReferences(std::string_view text, std::string_view special);

}  // namespace Bathmos::Details
