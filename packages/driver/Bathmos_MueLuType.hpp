#pragma once

namespace Bathmos::Details {

/// Makes MueLu one of the types that a list may name, if this Trilinos has it.
void registerMueLu();

}  // namespace Bathmos::Details
