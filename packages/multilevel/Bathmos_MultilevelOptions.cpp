#include <Bathmos_MultilevelOptions.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_ProfiledMatrix.hpp>
#include <Bathmos_Text.hpp>

namespace Bathmos::Details {

namespace Keys = MultilevelKeys;

namespace {

constexpr const char* ownSmoother = "POINTS";
constexpr const char* ownSolver = "BAND";

std::optional<std::string> typeAt(const Settings& settings, const char* key, const char* own) {
  return settings.type(key) == own ? std::nullopt : std::optional(settings.type(key));
}

}  // namespace

const ParameterTable& multilevelParameters() {
  using P = Parameter;
  static const ParameterTable table{
      "MULTILEVEL",
      "Multigrid on aggregates. For scalar PDEs, solids and coupled flows on any mesh.",
      {P::choice(Keys::coarsening, {"smoothed", "coupled", "lines"}, "auto",
                 "Smoothed aggregation; plain aggregates of whole nodes, under block ILU; or first "
                 "along lines only."),
       P::integer(Keys::coarseSize, "300", "A level with no more rows is the last.").within(1),
       P::integer(Keys::mostLevels, "100",
                  "If these end above the coarse size, the last is only smoothed. 1 leaves a "
                  "symmetric sweep.")
           .within(1),
       P::real(Keys::threshold, "auto",
               "A coupling is strong from this share of the strongest at its two ends. auto is "
               "0.15, or 0.5 under much convection, or 0.25 for the coupled coarsening.")
           .within(0, 1),
       P::real(
           Keys::damping, "0.75",
           "The weight of the Jacobi step that smooths the prolongator. 0 leaves plain "
           "aggregates, as a level with much convection always does. A thin body takes 0.7 of it.")
           .within(0, 1),
       P::choice(Keys::cycle, {"V", "W"}, "W", "W visits a level twice where that costs little."),
       P::choice(Keys::precision, {"single", "mixed", "full"}, "auto",
                 "mixed stores the levels in single precision and computes in full. single also "
                 "rounds the vectors, which CG bears but GMRES does not."),
       P::integer(Keys::rowsPerRank, "500",
                  "A level with fewer rows for each rank moves to fewer ranks.")
           .within(0),
       P::type(Keys::smoother, ownSmoother,
               "The smoother: any type, or the coarsening's own. That is the stair sweeps on "
               "single rows, block ILU, or STAIR's lines."),
       P::input(Keys::smootherKeys, P::Kind::sublist, "The keys of the smoother."),
       P::type(Keys::coarseSolver, ownSolver,
               "What solves the last level: any type, or an exact factor, by LOB or for a solid by "
               "DIRECT."),
       P::input(Keys::coarseKeys, P::Kind::sublist, "The keys of that solver."),
       blockSizeParameter(), coordinatesParameter(), nearNullSpaceParameter()}};
  return table;
}

MultilevelOptions::MultilevelOptions(const Settings& settings)
    : coarsening(settings.choice<CoarseningKind>(Keys::coarsening)),
      coarseSize(*settings.integer(Keys::coarseSize)),
      mostLevels(*settings.integer(Keys::mostLevels)),
      threshold(settings.real(Keys::threshold)),
      damping(*settings.real(Keys::damping)),
      cycle(*settings.choice<CycleKind>(Keys::cycle)),
      precision(settings.choice<Storage>(Keys::precision)),
      rowsPerRank(*settings.integer(Keys::rowsPerRank)),
      smoother(typeAt(settings, Keys::smoother, ownSmoother)),
      coarseSolver(typeAt(settings, Keys::coarseSolver, ownSolver)) {
  const auto requireType = [&](bool named, const char* type, const char* keys) {
    if (!named && settings.sublist(keys).numParams() > 0)
      throw InputError(concat("MULTILEVEL: ", inQuotes(keys), " needs a type as ", inQuotes(type)));
  };
  requireType(smoother.has_value(), Keys::smoother, Keys::smootherKeys);
  requireType(coarseSolver.has_value(), Keys::coarseSolver, Keys::coarseKeys);
}

}  // namespace Bathmos::Details
