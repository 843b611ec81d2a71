#pragma once

#include <Bathmos_Collectives.hpp>

#include <Teuchos_RCP.hpp>

#include <ostream>
#include <string>
#include <vector>

namespace Bathmos::Details {

enum ExitStatus : int { succeeded = 0, notConverged = 1, badInput = 2 };

/// The `bathmos` program. Every rank returns the same status, and only rank 0 prints.
ExitStatus runProgram(const Teuchos::RCP<const Comm>& comm, const std::vector<std::string>& words,
                      std::ostream& out, std::ostream& err);

}  // namespace Bathmos::Details
