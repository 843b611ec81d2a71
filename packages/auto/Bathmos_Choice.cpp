#include <Bathmos_Choice.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_LobOptions.hpp>
#include <Bathmos_Maker.hpp>
#include <Bathmos_MultilevelOptions.hpp>
#include <Bathmos_Mumps.hpp>
#include <Bathmos_ProfiledMatrix.hpp>
#include <Bathmos_Types.hpp>

namespace Bathmos::Details {
namespace {

constexpr const char* stair = "STAIR";
constexpr const char* lob = "LOB";
constexpr const char* mic = "MIC-SMW";
constexpr const char* iulbf = "IULBF";
constexpr const char* multilevel = "MULTILEVEL";
constexpr const char* fields = "FIELDS";

// Shares of the rows.
constexpr double few = 0.01;
constexpr double half = 0.5;
constexpr double most = 0.7;
constexpr double nearlyAll = 0.99;

// Up to so many rows, incomplete factors are cheap. They fill up sooner in 3D.
constexpr long long smallIn2d = 20000;
constexpr long long smallIn3d = 10000;

// Levels beat LOB on a mesh, and on a grid in 3D.
constexpr long long fewestForLevels = 5000;

constexpr double longestRowOfPenalties = 60;
constexpr double mostSkewOfADiffusion = 0.15;

// A direct factor. Below the fewest rows it needs no estimate, and beyond the most, one rank
// should not hold a vector.
constexpr long long fewestForDirect = 2000;
constexpr long long mostEntriesIfTiny = 100000;
constexpr long long mostForDirect = 2000000;
constexpr double cheapWorkForEachEntry = 3500;  // takes about as long as the analysis
constexpr double bearableWorkForEachEntry = 30000;
constexpr double workOfWavesForEachEntry = 3e6;  // of the real form, where WAVES does not suit
constexpr double bearableWorkIfSmall = 1e11;

// Beyond these, an aggregate is too large a part of a wavelength.
constexpr double mostDeficitOfWaves = 0.12;
constexpr double mostDeficitOfStandingWaves = 0.04;

constexpr double longRow = 15;

std::string extentOf(const Grid& grid) {
  return concat(grid.extent[0], " x ", grid.extent[1],
                grid.dimension() == 3 ? concat(" x ", grid.extent[2]) : "");
}

/// Like linear elements in two dimensions: short rows, and small separators.
template <class Scalar>
bool isPlanar(const MatrixProfile<Scalar>& A) {
  constexpr double longestRow = 10;
  return A.shares().entriesPerRow <= longestRow &&
         A.factorsWithin(2 * cheapWorkForEachEntry * A.numEntries());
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
  const bool convective = A.skewness() > mostSkewOfADiffusion;
  if (const std::optional<Grid>& grid = A.grid()) {
    if (grid->dimension() == 2 || grid->reach > 1 || convective || rows.heavilyMixed > half)
      return std::nullopt;
    return "the matrix is a diffusion on a grid of " + extentOf(*grid);
  }
  if (convective && isPlanar(A)) return std::nullopt;
  return A.meshLike() ? std::optional("the matrix is a differential operator on a mesh")
                      : std::nullopt;
}

template <class Scalar>
bool suitsDirect(const MatrixProfile<Scalar>& A, double work) {
  return builtWithMumps() && A.numRows() >= fewestForDirect && A.numRows() <= mostForDirect &&
         A.factorsWithin(work);
}

/// Levels are slow on a shell, and a shell has small separators.
template <class Scalar>
Choice choiceForSystem(const MatrixProfile<Scalar>& A, const NodeLabels& nodes) {
  const bool continuum = nodes.size == nodes.dimension;
  const double work =
      (continuum ? cheapWorkForEachEntry : bearableWorkForEachEntry) * A.numEntries();
  if ((!continuum || A.numRows() < smallSystem) && suitsDirect(A, work))
    return {directType, "the body is small or thin", {}, multilevel};
  return {multilevel,
          concat("the matrix is ", nodes.isSolid() ? "like the stiffness of a body" : "a system",
                 ", with ", nodes.size, " unknowns at a node")};
}

/// One cycle, or where the matrix is like a mass matrix, one sweep.
template <class Scalar, class Device>
Choice choiceForField(const ProfiledMatrix<Scalar, Device>& A) {
  Teuchos::ParameterList keys;
  if (!A.profile.symmetric())
    keys.set(MultilevelKeys::cycle, "V");  // a second visit feeds the instability of convection
  if (A.profile.shares().diffusive >= half || A.hints.tellsModes())
    return {multilevel, "the field is like a diffusion", keys};
  if (const auto nodes = A.nodes(); nodes && nodes->isSolid())
    return {multilevel, "the field is like a body"};
  return {multilevel, "a sweep suits the field",
          Teuchos::ParameterList().set(MultilevelKeys::mostLevels, 1)};
}

/// Convection costs FIELDS several times the iterations, and a factor nothing.
template <class Scalar>
Choice choiceForSaddlePoint(const MatrixProfile<Scalar>& A) {
  if ((A.numRows() <= smallIn2d || !A.symmetric()) &&
      suitsDirect(A, (A.symmetric() ? 1 : 2) * cheapWorkForEachEntry * A.numEntries()))
    return {directType, "the matrix is a saddle point, and its factor is cheap", {}, fields};
  return {fields, "the matrix is a saddle point"};
}

/// Whether it is like a Helmholtz equation with some ten points to a wavelength. In the real form
/// of a symmetric matrix, the imaginary part counts as convection.
template <class Scalar>
bool carriesWaves(const MatrixProfile<Scalar>& A) {
  const RowShares& rows = A.shares();
  if (!builtWithMumps() || A.numRows() < fewestForLevels || rows.outweighed <= half ||
      rows.deficit > mostDeficitOfWaves || rows.heavilyMixed > half || rows.zeroDiagonal > 0)
    return false;
  if (!A.complexForm() && (rows.inBlocks >= most || !A.symmetric())) return false;
  return A.skewness() <= mostSkewOfADiffusion && A.meshLike();
}

/// Nothing damps the waves of a real matrix, so the errors of their phases add up.
template <class Scalar>
Choice choiceForWaves(const MatrixProfile<Scalar>& A) {
  const bool slow = !A.complexForm() && A.shares().deficit > mostDeficitOfStandingWaves;
  const double work = slow ? bearableWorkForEachEntry : cheapWorkForEachEntry / 2;
  if (suitsDirect(A, work * A.numEntries()))
    return {directType, "the matrix carries waves, and its factor is cheap", {}, wavesType};
  return {wavesType, "the matrix carries waves that its mesh resolves well", {}, directType};
}

/// The preparing step has found no real matrix to stand in for this one.
template <class Scalar>
Choice choiceForComplex(const MatrixProfile<Scalar>& A) {
  if (suitsDirect(A, workOfWavesForEachEntry * A.numEntries()))
    return {directType, "the matrix is complex and indefinite"};
  return {iulbf, "the matrix is complex and indefinite"};
}

template <class Scalar>
Choice iterativeChoiceFor(const MatrixProfile<Scalar>& A, const Hints& hints) {
  const RowShares& rows = A.shares();
  const std::optional<Grid>& grid = A.grid();
  const long long small = grid && grid->dimension() == 3 ? smallIn3d : smallIn2d;
  const bool ranksHoldRegions = !A.scattered() || mayGatherForLob(A.numRows(), A.numRanks());

  if (rows.zeroDiagonal > 0) return {iulbf, "the diagonal has zeros"};
  if (rows.tinyDiagonal > few && !A.looksDefinite())
    return {iulbf, "the diagonal has tiny entries"};
  if (A.numRows() <= small && !A.looksDefinite() && !causeForLevels(A))
    return {iulbf, "the matrix is small, and not symmetric with a positive diagonal"};
  if (rows.stronglyDominant >= nearlyAll) return {stair, "the diagonal is strongly dominant"};
  if (const auto cause = causeForLevels(A)) return {multilevel, *cause};
  if (hints.tellsModes() && A.numRows() >= fewestForLevels && A.looksDefinite())
    return {multilevel, "a near null space is given"};
  if (rows.inBlocks >= most && A.looksDefinite())
    return {stair, "the matrix looks like a definite system of PDEs"};
  const bool scalar = ranksHoldRegions && rows.inBlocks < most;
  if (scalar && grid) return {lob, "the matrix is a stencil on a grid of " + extentOf(*grid)};
  const bool mesh = ranksHoldRegions && A.meshLike();
  if (scalar && mesh && rows.diffusive >= most)
    return {lob, "the matrix is a differential operator on a mesh"};
  if (!mesh && (rows.dominant >= nearlyAll || A.looksDefinite()))
    return {stair, "the couplings are scattered, and the diagonal is sound"};
  if (A.looksDefinite() && rows.entriesPerRow > longRow)
    return {stair, "the matrix looks definite, with long rows"};
  if (A.looksDefinite()) return {mic, "the matrix looks definite, with short rows"};
  return {iulbf, "the matrix has no structure that a cheaper method relies on"};
}

/// A device would wait for LOB's capacitance system, which the host solves, and for the narrow
/// levels of MIC-SMW's triangles.
template <class Scalar>
Choice adaptedToDevice(const Choice& choice, const MatrixProfile<Scalar>& A) {
  if (choice.type == mic) return {stair, "the matrix looks definite, and lines suit a device"};
  const RowShares& rows = A.shares();
  const bool diffusion = rows.diffusive >= most && rows.outweighed <= half &&
                         rows.heavilyMixed <= half && A.skewness() <= mostSkewOfADiffusion &&
                         (!A.grid() || A.grid()->reach == 1);
  if (choice.type != lob || A.numRows() < fewestForLevels || !diffusion) return choice;
  return {multilevel, "the matrix is a diffusion, and levels suit a device"};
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
        {Parameter::choice(autoMethodKey, names, "auto",
                           "The method; MUMPS is a direct solver, and WAVES is for the Helmholtz "
                           "equation. A key of one method also chooses it.")},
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
      if (!method->has(key) || isHint(key)) continue;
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

template <class Scalar, class Device>
Choice choiceFor(const ProfiledMatrix<Scalar, Device>& matrix) {
  const MatrixProfile<Scalar>& A = matrix.profile;
  if (!matrix.hints.edges && !matrix.hints.ofField && carriesWaves(A)) return choiceForWaves(A);
  if (A.complexForm() && !A.looksDefinite() && !matrix.hints.edges) return choiceForComplex(A);
  if (matrix.hints.edges) return {fields, "a discrete gradient is given"};
  if (matrix.hints.schur) return {fields, "a Schur matrix is given"};
  if (matrix.hints.ofField && !A.sizes().anyZeroDiagonal) return choiceForField(matrix);
  if (A.numRows() >= fewestForDirect && A.secondField()) return choiceForSaddlePoint(A);
  if (matrix.hints.fields && !A.looksDefinite()) return {fields, "the fields are given"};
  if (A.numRows() >= fewestForDirect && A.shares().stronglyDominant < nearlyAll &&
      !A.sizes().anyNegativeDiagonal) {
    const auto nodes = matrix.nodes();
    if (nodes && (nodes->isSolid() || (nodes->size > 1 && A.looksDefinite())))
      return choiceForSystem(A, *nodes);
  }
  Choice choice = iterativeChoiceFor(A, matrix.hints);
  if (!runsOnHost<Device>) choice = adaptedToDevice(choice, A);
  const bool hasLevels = choice.type == multilevel || choice.type == lob;
  if (hasLevels ? A.shares().outweighed <= half : A.shares().stronglyDominant >= nearlyAll)
    return choice;
  const bool small = !hasLevels && A.numRows() < smallSystem;
  if (!suitsDirect(A, small ? bearableWorkIfSmall : cheapWorkForEachEntry * A.numEntries()))
    return choice;
  return {directType,
          hasLevels ? "the matrix is indefinite, and its factor is cheap"
                    : "no multilevel method suits the matrix, and its factor is cheap",
          {},
          choice.type};
}

template <class Scalar, class Device>
bool isTiny(const ProfiledMatrix<Scalar, Device>& A) {
  const bool hasFields = A.hints.ofField || A.hints.edges || A.hints.schur || A.hints.fields;
  return builtWithMumps() && !hasFields && A.globalRows < fewestForDirect &&
         A.globalEntries() <= mostEntriesIfTiny;
}

template <class Scalar>
bool mayHaveEdgeElements(const MatrixProfile<Scalar>& A) {
  const RowShares& rows = A.shares();
  return A.numRows() >= fewestForLevels && A.looksDefinite() && rows.dominant < half &&
         rows.inBlocks < few && rows.heavilyMixed > half && rows.diffusive < half && A.meshLike();
}

/// Where levels fail on a mesh, as on an equation of fourth order or in closed eddies, LOB and
/// IULBF are slow too.
template <class Scalar>
bool factorsNext(const MatrixProfile<Scalar>& A) {
  const double bearable = std::max(bearableWorkIfSmall, bearableWorkForEachEntry * A.numEntries());
  return A.numRows() <= smallSystem || carriesWaves(A) ||
         (mayCoarsen(A) && !A.grid() && suitsDirect(A, bearable));
}

template <class Scalar>
bool mayCoarsen(const MatrixProfile<Scalar>& A) {
  const RowShares& rows = A.shares();
  return A.numRows() > smallIn2d && rows.zeroDiagonal == 0 && rows.diffusive >= most &&
         (rows.inBlocks < most || rows.tied >= most);
}

/// The weights are times in nanoseconds, measured on two cores. Only their ratios matter much.
template <class Scalar>
std::optional<int> iterationsBeforeDirect(const MatrixProfile<Scalar>& A) {
  constexpr double unnoticed = 1.2e8;
  if (A.numRows() >= smallSystem || !suitsDirect(A, bearableWorkIfSmall)) return std::nullopt;
  const double entries = std::max<double>(A.numEntries(), A.numRows());
  const double direct =
      120 * entries + 1500.0 * A.numRows() + A.directWork(bearableWorkIfSmall) / 30;
  return static_cast<int>(std::max(direct / 2, unnoticed) / (3 * entries + 30.0 * A.numRows()));
}

std::optional<Choice> choiceAfter(const Choice& failed, const SetupError& error) {
  if (failed.type == iulbf) return std::nullopt;
  return Choice{failed.second.empty() ? iulbf : failed.second,
                concat("the first choice failed (", error.what(), ')')};
}

#define BATHMOS_INSTANTIATE(Scalar, Device)                    \
  template bool isTiny(const ProfiledMatrix<Scalar, Device>&); \
  template Choice choiceFor(const ProfiledMatrix<Scalar, Device>&);
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)
#define BATHMOS_INSTANTIATE_FOR(Scalar)                            \
  template bool mayHaveEdgeElements(const MatrixProfile<Scalar>&); \
  template bool factorsNext(const MatrixProfile<Scalar>&);         \
  template bool mayCoarsen(const MatrixProfile<Scalar>&);          \
  template std::optional<int> iterationsBeforeDirect(const MatrixProfile<Scalar>&);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE_FOR)

}  // namespace Bathmos::Details
