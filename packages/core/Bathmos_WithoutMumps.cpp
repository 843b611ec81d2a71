#include <Bathmos_Errors.hpp>
#include <Bathmos_SharedSystem.hpp>

namespace Bathmos::Details {

bool builtWithMumps() { return false; }

std::unique_ptr<SharedSystem> createMumpsSystem(const Teuchos::RCP<const Comm>& /*comm*/,
                                                const std::vector<Element>& /*elements*/,
                                                int /*order*/, bool /*symmetric*/) {
  throw InputError(needsMumps);
}

}  // namespace Bathmos::Details
