#pragma once

#include <Bathmos_Criteria.hpp>

#include <Teuchos_ParameterList.hpp>

#include <string>

namespace Bathmos::Details {

/// What a list holds for MueLu, at its top or as "user data", goes under our keys. A hint that the
/// type has no use for is left out.
Teuchos::ParameterList withOurHints(Teuchos::ParameterList list, const std::string& type);

/// The list of a solve, from one in which the keys of Belos and of the preconditioner may also
/// stand at the top.
Teuchos::ParameterList solveListFrom(const Teuchos::ParameterList& flat);

/// The same for a stand-in for Belos, which measures against the residual of the guess. It throws
/// the InputErrors that do not depend on the matrix.
Teuchos::ParameterList solveListInPlaceOfBelos(const Teuchos::ParameterList& flat);

/// All four, from the list of a solve.
Criteria criteriaIn(const Teuchos::ParameterList& list);

/// The main keys of a stand-in for Belos, with their defaults.
Teuchos::ParameterList defaultsInPlaceOfBelos();

}  // namespace Bathmos::Details
