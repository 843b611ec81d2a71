#include <Bathmos_Errors.hpp>
#include <Bathmos_SharedSystem.hpp>

namespace Bathmos::Details {

bool builtWithMumps() { return false; }

// NOLINTBEGIN(performance-unnecessary-value-param): the other definition keeps the entries
std::unique_ptr<SharedSystem> createMumpsSystem(const Teuchos::RCP<const Comm>& /*comm*/,
                                                Triplets /*entries*/, int /*order*/,
                                                bool /*symmetric*/, const char* /*ifSingular*/) {
  throw InputError(std::string("this setting") + needsMumps);
}
// NOLINTEND(performance-unnecessary-value-param)

}  // namespace Bathmos::Details
