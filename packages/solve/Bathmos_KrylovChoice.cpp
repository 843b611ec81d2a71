#include <Bathmos_KrylovChoice.hpp>

#include <algorithm>

namespace Bathmos::Details {
namespace {

constexpr int usualRestart = 50;
constexpr int longestRestart = 150;
constexpr int usualPatience = 100;
constexpr int restartOfAFactor = 15;

/// An iteration, in vectors.
double lengthOf(const Prospect& prospect) {
  return (*prospect.apply + prospect.load.product()) / std::max(prospect.load.rows, 1.0);
}

/// Over many cheap iterations, GMRES would spend more on its basis than BiCGStab on its further
/// applies.
bool basisOutweighs(const Prospect& prospect) {
  return prospect.apply && prospect.likelyIterations > 3 * usualRestart &&
         lengthOf(prospect) < 2 * usualRestart;
}

std::string solverFor(const SolveRequest& request, const Prospect& prospect) {
  if (prospect.isFactor && (prospect.rounds || !prospect.suitsCg)) return flexibleGmres;
  if (prospect.suitsCg) return "CG";
  return basisOutweighs(prospect) && !request.solverParameters.isParameter(ListKeys::restart)
             ? "BICGSTAB"
             : "GMRES";
}

/// A restart forgets what took longest to learn, so the basis may grow until it costs as much as
/// the rest.
int restartFor(const Prospect& prospect) {
  const double fitting =
      prospect.freeBytes / 2 / (sizeof(double) * std::max(prospect.load.rows, 1.0));
  return static_cast<int>(
      std::clamp<double>(std::min(lengthOf(prospect), fitting), usualRestart, longestRestart));
}

}  // namespace

SolveRequest withSolverFor(SolveRequest request, const Prospect& prospect,
                           const std::optional<std::string>& retry) {
  // The modified orthogonalisation reads the basis once and not four times, but has a reduction for
  // each vector.
  constexpr int fewRanks = 8;
  const bool isOpen = !request.solver;
  if (isOpen) request.solver = retry.value_or(solverFor(request, prospect));
  const auto setIfOpen = [&](const char* key, const auto& value) {
    if (!request.solverParameters.isParameter(key)) request.solverParameters.set(key, value);
  };
  if (request.solver == "GMRES" && prospect.apply && (isOpen || prospect.hasRivals)) {
    setIfOpen(ListKeys::restart, restartFor(prospect));
    if (prospect.ranks <= fewRanks) setIfOpen("Orthogonalization", "IMGS");
  }
  if (request.solver == flexibleGmres) setIfOpen("Flexible Gmres", true);
  if (request.solver == flexibleGmres && prospect.isFactor)
    setIfOpen(ListKeys::restart, restartOfAFactor);
  if (prospect.hasRivals || (isOpen && (request.solver == "BICGSTAB" || prospect.isFactor)))
    request.patience = prospect.isFactor
                           ? restartOfAFactor
                           : std::max<int>(usualPatience, prospect.likelyIterations.value_or(0));
  return request;
}

SolveRequest impatient(SolveRequest request) {
  request.solverParameters = {};
  request.leftSide.reset();
  request.patience = usualPatience;
  return request;
}

}  // namespace Bathmos::Details
