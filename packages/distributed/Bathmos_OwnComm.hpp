#pragma once

#include <Bathmos_Collectives.hpp>

#include <Teuchos_RCP.hpp>

namespace Bathmos::Details {

/// A duplicate of an application's communicator, on which our messages cannot meet its own. There
/// is one for each, and only the first call for it is collective. A duplicate stands for itself.
Teuchos::RCP<const Comm> ownComm(const Teuchos::RCP<const Comm>& comm);

/// This process alone.
Teuchos::RCP<const Comm> selfComm();

/// How many of the ranks share this one's memory. Collective as ownComm() is.
int ranksOnThisMachine(const Teuchos::RCP<const Comm>& comm);

}  // namespace Bathmos::Details
