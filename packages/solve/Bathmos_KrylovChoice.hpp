#pragma once

#include <Bathmos_Proposal.hpp>
#include <Bathmos_SolveRequest.hpp>

namespace Bathmos::Details {

inline constexpr const char* flexibleGmres = "FLEXIBLE GMRES";

/// What the choice of a Krylov solver rests on. It is the same on every rank.
struct Prospect {
  Load load;
  bool suitsCg = false;
  bool isFactor = false;        ///< the preconditioner is, and the solver may be a flexible one
  bool rounds = false;          ///< its vectors
  bool hasRivals = false;       ///< a search could move on
  std::optional<Work> apply{};  ///< unless it is another library's
  std::optional<double> likelyIterations{};
  int ranks = 1;
  double freeBytes = HUGE_VAL;  ///< on the rank that has least
};

/// The request with a solver, and with those of its keys that the user has left open. A solver that
/// is named together with a method keeps Belos's defaults. `retry` is the solver of a second try.
SolveRequest withSolverFor(SolveRequest request, const Prospect& prospect,
                           const std::optional<std::string>& retry);

/// The same for a solver of our own ends, as in a search for null vectors.
SolveRequest impatient(SolveRequest request);

}  // namespace Bathmos::Details
