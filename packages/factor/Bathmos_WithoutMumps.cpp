#include <Bathmos_Errors.hpp>
#include <Bathmos_Mumps.hpp>

namespace Bathmos::Details {

bool builtWithMumps() { return false; }

// NOLINTNEXTLINE(performance-unnecessary-value-param): the other definition keeps the entries
std::unique_ptr<Mumps> Mumps::factor(const Teuchos::RCP<const Comm>& /*comm*/, Triplets /*entries*/,
                                     int /*order*/, bool /*symmetric*/, AnalysisHints /*hints*/) {
  throw InputError(std::string("this setting") + needsMumps);
}

}  // namespace Bathmos::Details
