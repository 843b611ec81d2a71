#include <Bathmos_Choice.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_LobOptions.hpp>
#include <Bathmos_Types.hpp>

namespace Bathmos::Details {
namespace {

constexpr const char* stair = "STAIR";
constexpr const char* lob = "LOB";
constexpr const char* mic = "MIC-SMW";
constexpr const char* iulbf = "IULBF";
constexpr const char* multilevel = "MULTILEVEL";

// Shares of the rows.
constexpr double few = 0.01;
constexpr double half = 0.5;
constexpr double most = 0.7;
constexpr double nearlyAll = 0.99;

// Up to so many rows, incomplete factors are cheap. They fill up sooner in 3D.
constexpr long long smallIn2d = 20000;
constexpr long long smallIn3d = 10000;

// Levels beat LOB on a mesh, and on a grid in 3D with more than the plainest stencil.
constexpr long long fewestForLevels = 5000;
constexpr double plainestStencil = 8;
constexpr double roughCoefficient = 100;
constexpr double longestRowOfPenalties = 60;
constexpr double mostSkewForLevels = 0.15;  // beyond that their iterations are erratic

constexpr double longRow = 15;
constexpr double shiftOfSingularLob = 1e-10;

std::string extentOf(const Grid& grid) {
  return concat(grid.extent[0], " x ", grid.extent[1],
                grid.dimension() == 3 ? concat(" x ", grid.extent[2]) : "");
}

/// Why levels suit the matrix, if they do.
template <class Scalar>
std::optional<std::string> causeForLevels(const MatrixProfile<Scalar>& A) {
  const RowShares& rows = A.shares();
  if (A.numRows() < fewestForLevels || rows.diffusive < most || rows.outweighed > half)
    return std::nullopt;
  if (rows.inBlocks >= most) {
    const bool penalties =
        rows.tied >= most && rows.entriesPerRow <= longestRowOfPenalties && A.looksDefinite();
    return penalties ? std::optional("the matrix looks like a discontinuous Galerkin method")
                     : std::nullopt;
  }
  if (rows.heavilyMixed > half || A.skewness() > mostSkewForLevels) return std::nullopt;
  if (const std::optional<Grid>& grid = A.grid()) {
    const bool plain = rows.entriesPerRow <= plainestStencil &&
                       rows.largestDiagonal <= roughCoefficient * rows.leastDiagonal;
    if (grid->dimension() == 2 || grid->reach > 1 || plain) return std::nullopt;
    return "the matrix is a wide or rough stencil on a grid of " + extentOf(*grid);
  }
  return A.meshLike() ? std::optional("the matrix is a differential operator on a mesh")
                      : std::nullopt;
}

template <class Scalar>
Choice lobFor(const MatrixProfile<Scalar>& A, const std::string& cause) {
  if (!A.rowsSumToZero()) return {lob, cause};
  return {lob, cause + "; with a shift, since its rows sum to zero",
          Teuchos::ParameterList().set(LobKeys::shift, shiftOfSingularLob)};
}

}  // namespace

const ParameterTable& autoParameters() {
  static const ParameterTable table = [] {
    const std::vector<const ParameterTable*> methods = allMethodTables();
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
    choice = {methods[*named]->method, concat(inQuotes(autoMethodKey), " names it")};
  for (const std::string& key : keysOf(settings.list())) {
    for (const ParameterTable* method : methods) {
      if (!method->has(key) || method->find(key).kind == Parameter::Kind::vectors) continue;
      if (!choice) choice = {method->method, concat(inQuotes(key), " is its key")};
      if (choice->type == method->method) continue;
      throw InputError(concat("AUTO: ", inQuotes(key), " is a key of ", method->method,
                              ", but the method is ", choice->type, ", because ", choice->cause));
    }
  }
  return choice;
}

Teuchos::ParameterList keysFor(const Choice& choice, const Settings& settings) {
  Teuchos::ParameterList keys = choice.keys;
  for (const ParameterTable* method : autoParameters().passedOn) {
    for (const auto& [key, entry] : entriesOf(settings.list())) {
      if (method->method == choice.type && method->has(key)) keys.setEntry(key, entry);
    }
  }
  return keys;
}

template <class Scalar>
Choice choiceFor(const MatrixProfile<Scalar>& A, const Hints& hints) {
  const RowShares& rows = A.shares();
  const std::optional<Grid>& grid = A.grid();
  const long long small = grid && grid->dimension() == 3 ? smallIn3d : smallIn2d;
  const bool ranksHoldRegions = !A.scattered() || mayGatherForLob(A.numRows(), A.numRanks());

  if (rows.zeroDiagonal > 0) return {iulbf, "the diagonal has zeros"};
  if (rows.tinyDiagonal > few && !A.looksDefinite())
    return {iulbf, "the diagonal has tiny entries"};
  if (hints.nearNullSpace) return lobFor(A, "a near null space is given");
  if (A.numRows() <= small && !A.looksDefinite())
    return {iulbf, "the matrix is small, and not symmetric with a positive diagonal"};
  if (rows.stronglyDominant >= nearlyAll) return {stair, "the diagonal is strongly dominant"};
  if (const auto cause = causeForLevels(A)) return {multilevel, *cause};
  if (rows.inBlocks >= most && A.looksDefinite())
    return {stair, "the matrix looks like a definite system of PDEs"};
  const bool scalar = ranksHoldRegions && rows.inBlocks < most;
  if (scalar && grid) return lobFor(A, "the matrix is a stencil on a grid of " + extentOf(*grid));
  const bool mesh = ranksHoldRegions && A.meshLike();
  if (scalar && mesh && rows.diffusive >= most)
    return lobFor(A, "the matrix is a differential operator on a mesh");
  if (!mesh && (rows.dominant >= nearlyAll || A.looksDefinite()))
    return {stair, "the couplings are scattered, and the diagonal is sound"};
  if (A.looksDefinite() && rows.entriesPerRow > longRow)
    return {stair, "the matrix looks definite, with long rows"};
  if (A.looksDefinite()) return {mic, "the matrix looks definite, with short rows"};
  return {iulbf, "the matrix has no structure that a cheaper method relies on"};
}

std::optional<Choice> choiceAfter(const Choice& failed, const SetupError& error) {
  if (failed.type == iulbf) return std::nullopt;
  return Choice{iulbf, concat("the first choice failed (", error.what(), ')')};
}

#define BATHMOS_INSTANTIATE(Scalar) \
  template Choice choiceFor(const MatrixProfile<Scalar>&, const Hints&);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
