#include <Bathmos_Choice.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_IulbfOptions.hpp>
#include <Bathmos_LobOptions.hpp>
#include <Bathmos_MicOptions.hpp>
#include <Bathmos_MultisplittingOptions.hpp>
#include <Bathmos_StairOptions.hpp>
#include <Bathmos_Traits.hpp>

namespace Bathmos::Details {
namespace {

std::string extentOf(const Grid& grid) {
  return concat(grid.extent[0], " x ", grid.extent[1],
                grid.dimension() == 3 ? concat(" x ", grid.extent[2]) : "");
}

Choice lobFor(const Traits& A, const std::string& cause) {
  if (!A.rowsSumToZero()) return {&lobParameters(), cause};
  return {&lobParameters(), cause + "; with a shift, since its rows sum to zero",
          Teuchos::ParameterList().set(LobKeys::shift, 1e-10)};
}

}  // namespace

const ParameterTable& directParameters() {
  static const ParameterTable table{"MUMPS", "A sparse direct solver.", {}};
  return table;
}

const ParameterTable& autoParameters() {
  static const ParameterTable table = [] {
    const std::vector<const ParameterTable*> methods{
        &stairParameters(),          &lobParameters(),   &micParameters(), &iulbfParameters(),
        &multisplittingParameters(), &directParameters()};
    std::vector<std::string> names;
    names.reserve(methods.size());
    for (const ParameterTable* method : methods) names.push_back(method->method);
    return ParameterTable{
        "AUTO",
        "Looks at the matrix and picks a method. It takes that method's keys too.",
        {Parameter::choice(
            autoMethodKey, names, "auto",
            "The method; MUMPS is a direct solver. A key of one method also chooses it.")},
        methods};
  }();
  return table;
}

std::optional<Choice> choiceOfKeys(const Settings& settings) {
  const auto& methods = autoParameters().passedOn;
  std::optional<Choice> choice;
  if (const auto named = settings.choice<std::size_t>(autoMethodKey))
    choice = {methods[*named], concat(inQuotes(autoMethodKey), " names it")};
  for (const std::string& key : keysOf(settings.list())) {
    for (const ParameterTable* method : methods) {
      if (!method->has(key) || method->find(key).kind == Parameter::Kind::vectors) continue;
      if (!choice) choice = {method, concat(inQuotes(key), " is its key")};
      if (choice->method == method) continue;
      throw InputError(concat("AUTO: ", inQuotes(key), " is a key of ", method->method,
                              ", but the method is ", choice->method->method, ", because ",
                              choice->cause));
    }
  }
  return choice;
}

Choice choiceFor(const Traits& A, const Settings& settings) {
  // Incomplete factors fill up sooner in 3D.
  const long long small = A.grid && A.grid->dimension() == 3 ? 10000 : 20000;
  constexpr double most = 0.7;
  constexpr double nearlyAll = 0.99;
  const ParameterTable* const stair = &stairParameters();
  const ParameterTable* const iulbf = &iulbfParameters();
  const bool ranksHoldRegions = !A.scattered || mayGatherForLob(A.rows, A.ranks);

  if (A.zeroDiagonal > 0) return {iulbf, "the diagonal has zeros"};
  if (A.tinyDiagonal > 0.01 && !A.looksDefinite()) return {iulbf, "the diagonal has tiny entries"};
  if (settings.list().isParameter(LobKeys::nearNullSpace))
    return lobFor(A, "a near null space is given");
  if (A.rows <= small && !A.looksDefinite())
    return {iulbf, "the matrix is small, and not symmetric with a positive diagonal"};
  if (A.stronglyDominant >= nearlyAll) return {stair, "the diagonal is strongly dominant"};
  if (A.inBlocks >= most && A.looksDefinite())
    return {stair, "the matrix looks like a definite system of PDEs"};
  const bool scalar = ranksHoldRegions && A.inBlocks < most;
  if (scalar && A.grid)
    return lobFor(A, "the matrix is a stencil on a grid of " + extentOf(*A.grid));
  const bool mesh = ranksHoldRegions && A.meshLike();
  if (scalar && mesh && A.diffusive >= most)
    return lobFor(A, "the matrix is a differential operator on a mesh");
  if (!mesh && (A.dominant >= nearlyAll || A.looksDefinite()))
    return {stair, "the couplings are scattered, and the diagonal is sound"};
  if (A.looksDefinite() && A.entriesPerRow > 15)
    return {stair, "the matrix looks definite, with long rows"};
  if (A.looksDefinite()) return {&micParameters(), "the matrix looks definite, with short rows"};
  return {iulbf, "the matrix has no structure that a cheaper method relies on"};
}

}  // namespace Bathmos::Details
