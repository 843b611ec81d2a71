#pragma once

#include <Bathmos_LineReader.hpp>

#include <Teuchos_ParameterList.hpp>

namespace Bathmos::Details {

/// Whether the lines of a file, from its next on, begin as those of a YAML list do.
bool looksLikeYaml(LineReader& reader);

/// The entries may stand at the top, or under one name. Throws a ListFault.
Teuchos::ParameterList listInYaml(const std::string& text);

std::string asYaml(const Teuchos::ParameterList& list);

}  // namespace Bathmos::Details
