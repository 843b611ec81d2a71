#pragma once

#include <Bathmos_LineReader.hpp>

#include <Teuchos_ParameterList.hpp>

namespace Bathmos::Details {

/// Whether the lines of a file, from its next on, begin as those of a YAML list do.
bool looksLikeYaml(LineReader& reader);

/// The text of such a file, within the limits of XML.
std::string readYamlText(const std::string& path);

/// By Teuchos. The entries may stand at the top, or under one name.
Teuchos::ParameterList listInYaml(const std::string& text);

std::string asYaml(const Teuchos::ParameterList& list);

}  // namespace Bathmos::Details
