#include <Bathmos_ForeignKeys.hpp>

#include <Bathmos_Text.hpp>

#include <algorithm>

namespace Bathmos::Details {
namespace {

struct Translation {
  const char* theirs;  ///< a key, or up to its colon a family of them
  const char* owner;
  const char* ours;
};

constexpr const char* levels = "MueLu or ML";
constexpr const char* ifpack = "Ifpack2 or Ifpack";
constexpr const char* aztec = "AztecOO";
constexpr const char* none = nullptr;

/// The first that matches counts.
const std::vector<Translation> translations{
    {"number of equations", levels, R"("block size", which is found if you leave it out)"},
    {"PDE equations", levels, R"("block size", which is found if you leave it out)"},
    {"Coordinates", levels, R"("coordinates")"},
    {"Nullspace", levels, R"("near null space")"},
    {"null space:", levels, R"("near null space")"},
    {"user data", levels, R"("coordinates" and "near null space")"},
    {"aggregation: drop tol", levels, R"("multilevel: threshold", on another scale)"},
    {"aggregation: threshold", levels, R"("multilevel: threshold", on another scale)"},
    {"aggregation: damping factor", levels, R"("multilevel: damping", on another scale)"},
    {"sa: damping factor", levels, R"("multilevel: damping", on another scale)"},
    {"multigrid algorithm", levels, R"("multilevel: coarsening")"},
    {"max levels", levels, R"("multilevel: max levels")"},
    {"cycle type", levels, R"("multilevel: cycle")"},
    {"prec type", levels, R"("multilevel: cycle")"},
    {"coarse: max size", levels, R"("multilevel: coarse size")"},
    {"coarse: type", levels, R"("multilevel: coarse solver")"},
    {"smoother: type", levels, R"("multilevel: smoother")"},
    {"smoother: params", levels, R"("multilevel: smoother parameters")"},
    {"repartition: min rows per proc", levels, R"("multilevel: rows per rank")"},
    {"repartition: min per proc", levels, R"("multilevel: rows per rank")"},
    {"reuse: type", levels, R"("reuse", in the list of a Solver)"},
    {"semicoarsen:", levels, R"("multilevel: coarsening" = lines)"},
    {"refmaxwell:", levels, R"("gradient" and "vertices", of FIELDS)"},
    {"aggregation:", levels, none},
    {"coarse:", levels, none},
    {"problem:", levels, none},
    {"repartition:", levels, none},
    {"sa:", levels, none},
    {"smoother:", levels, none},
    {"transpose:", levels, none},
    {"verbosity", levels, none},
    {"ML output", levels, none},
    {"default values", levels, none},
    {"fact: drop tolerance", ifpack, R"("iulbf: drop tolerance")"},
    {"fact: ilut level-of-fill", ifpack, R"("iulbf: max fill")"},
    {"fact: iluk level-of-fill", ifpack, R"("mic: level of fill")"},
    {"fact: level-of-fill", ifpack, R"("mic: level of fill")"},
    {"fact: relax value", ifpack, R"("mic: relax")"},
    {"schwarz: overlap level", ifpack, R"("multisplitting: overlap" or "iulbf: overlap")"},
    {"chebyshev: degree", ifpack, R"("stair: steps", with "stair: polynomial" = Chebyshev)"},
    {"relaxation: sweeps", ifpack, R"("multisplitting: sweeps")"},
    {"partitioner:", ifpack, "the type STAIR, which finds its lines"},
    {"chebyshev:", ifpack, none},
    {"fact:", ifpack, none},
    {"relaxation:", ifpack, none},
    {"schwarz:", ifpack, none},
    {"Aztec Solver", aztec, R"("solver_type")"},
    {"Tolerance", aztec, R"("Convergence Tolerance")"},
    {"Max Iterations", aztec, R"("Maximum Iterations")"},
    {"Size of Krylov Subspace", aztec, R"("Num Blocks")"},
    {"Convergence Test", aztec, R"("relative_to")"},
    {"Aztec Preconditioner", aztec, R"("Ifpack2::Preconditioner")"}};

auto translationOf(const std::string& key) {
  const std::string family = key.substr(0, key.find(':') + 1);
  return std::find_if(translations.begin(), translations.end(), [&](const auto& known) {
    return key == known.theirs || family == known.theirs;
  });
}

}  // namespace

bool isForeign(const std::string& key) { return translationOf(key) != translations.end(); }

std::string unknownKey(const std::string& key, const std::vector<std::string>& valid) {
  const auto found = translationOf(key);
  if (found == translations.end()) return unknownName("key", key, valid);
  return concat(inQuotes(key), " is a key of ", found->owner, "; ",
                found->ours == none ? "Bathmos needs nothing in its place, so remove it"
                                    : concat("the nearest of Bathmos is ", found->ours));
}

}  // namespace Bathmos::Details
