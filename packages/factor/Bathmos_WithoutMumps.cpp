#include <Bathmos_Errors.hpp>
#include <Bathmos_MumpsFactors.hpp>

namespace Bathmos::Details {

bool builtWithMumps() { return false; }

// NOLINTBEGIN(performance-unnecessary-value-param): the other definition keeps them
std::unique_ptr<MumpsFactors> MumpsFactors::analyse(const Teuchos::RCP<const Comm>& /*comm*/,
                                                    Triplets /*entries*/, int /*order*/,
                                                    bool /*symmetric*/, MumpsPlan /*plan*/) {
  throw InputError(std::string("this setting") + needsMumps);
}
// NOLINTEND(performance-unnecessary-value-param)

}  // namespace Bathmos::Details
