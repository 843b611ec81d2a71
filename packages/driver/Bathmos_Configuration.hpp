#pragma once

#include <Bathmos_Arguments.hpp>
#include <Bathmos_Collectives.hpp>
#include <Bathmos_SolveResult.hpp>

#include <Teuchos_ParameterList.hpp>

namespace Bathmos::Details {

struct Configuration {
  std::vector<Teuchos::ParameterList> lists;  ///< for each system in turn
  bool savesForStratimikos = false;
};

/// The parameter lists of a run: the file, if there is one, with the options laid over it. Their
/// file names hold from the working folder, and they have no fault that shows without the matrix.
/// Collective.
Configuration configure(const Comm& comm, const Arguments& arguments);

/// A list that repeats a run from any folder, with what it decided written out if it converged.
Teuchos::ParameterList listThatRepeats(Teuchos::ParameterList list, const SolveResult& result);

std::optional<std::string> textAt(const Teuchos::ParameterList& list, const char* key);

}  // namespace Bathmos::Details
