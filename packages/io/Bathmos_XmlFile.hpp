#pragma once

#include <Bathmos_Collectives.hpp>

#include <Teuchos_ParameterList.hpp>

#include <string>

namespace Bathmos::Details {

/// Whether a file begins as XML does. Collective.
bool isXmlFile(const Comm& comm, const std::string& path);

/// The parameter list in an XML file, on every rank. Only rank 0 opens the file.
Teuchos::ParameterList readXmlFile(const Comm& comm, const std::string& path);

std::string asXml(const Teuchos::ParameterList& list);

}  // namespace Bathmos::Details
