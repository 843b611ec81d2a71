#pragma once

#include <Bathmos_Arguments.hpp>
#include <Bathmos_Collectives.hpp>
#include <Bathmos_SolveResult.hpp>

#include <Teuchos_ParameterList.hpp>

namespace Bathmos::Details {

/// The parameter list of a run: the XML file, if there is one, with the options laid over it. Its
/// file names hold from the working folder, and it has no fault that shows without the matrix.
/// Collective.
Teuchos::ParameterList configure(const Comm& comm, const Arguments& arguments);

/// A list that repeats a run from any folder, with what it decided written out if it converged.
Teuchos::ParameterList listThatRepeats(Teuchos::ParameterList list, const SolveResult& result);

std::optional<std::string> textAt(const Teuchos::ParameterList& list, const char* key);

}  // namespace Bathmos::Details
