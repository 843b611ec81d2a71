#include <Bathmos_Configuration.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_Gallery.hpp>
#include <Bathmos_LineReader.hpp>
#include <Bathmos_ListFile.hpp>
#include <Bathmos_SolveRequest.hpp>
#include <Bathmos_StratimikosList.hpp>
#include <Bathmos_Text.hpp>
#include <Bathmos_Types.hpp>

#include <algorithm>
#include <array>
#include <filesystem>

namespace Bathmos::Details {
namespace {

namespace fs = std::filesystem;
namespace Keys = ListKeys;
using Teuchos::ParameterList;

constexpr std::array systemKeys{Keys::matrixMarketFile, Keys::harwellBoeingFile, Keys::problem};

/// Moves a value of "rhs" that is no keyword to the key for a file.
void sortOutRightHandSide(ParameterList& list) {
  const auto rhs = textAt(list, Keys::rhs);
  if (!rhs) return;
  for (const char* keyword : {"ones", "row-sums", "random", "manufactured"}) {
    if (!sameIgnoringCase(*rhs, keyword)) continue;
    list.set(Keys::rhs, keyword);
    return;
  }
  list.set(Keys::rhsFile, *rhs);
  list.remove(Keys::rhs);
}

/// The message of the InputError that `check` throws, if any.
template <class Check>
std::optional<std::string> faultFoundBy(const Check& check) {
  try {
    check();
  } catch (const InputError& error) {
    return error.what();
  }
  return std::nullopt;
}

ParameterList listInFile(const Comm& comm, const ListFile& file, ParameterList list,
                         const std::string& path) {
  if (const auto fault = faultFoundBy([&] { requireKnownKeys(list); })) file.fail(*fault);
  if (list.isParameter(Keys::rhs) && list.isParameter(Keys::rhsFile))
    file.fail(R"("rhs" and "rhs_mm_file" exclude each other)");
  sortOutRightHandSide(list);
  if (const auto modes = textAt(list, Keys::ifpack2ModesFile)) {
    if (!modes->empty() && !list.isParameter(Keys::modesFile)) list.set(Keys::modesFile, *modes);
    list.remove(Keys::ifpack2ModesFile);
  }
  for (const char* key : Keys::files) {
    const auto name = textAt(list, key);
    if (!name) continue;
    const fs::path beside = fs::path(path).parent_path() / *name;
    std::error_code ignored;
    if (onAnyRank(comm, comm.getRank() == 0 && (fs::exists(beside, ignored) ||
                                                fs::exists(beside.string() + ".00000", ignored))))
      list.set(key, beside.string());
  }
  return list;
}

void applySetting(const std::string& setting, ParameterList& parameters) {
  const std::size_t equals = setting.find('=');
  if (equals == std::string::npos) {
    throw InputError(concat("--set takes KEY=VALUE, not ", inQuotes(setting)));
  }
  const std::string_view text = setting;
  parameters.setEntry(std::string(trim(text.substr(0, equals))),
                      entrySpelt(std::string(trim(text.substr(equals + 1)))));
}

void overrideSystem(const Arguments& arguments, const Arguments::Text& matrix,
                    const Arguments::Text& rhs, ParameterList& list) {
  if (matrix || arguments.problem) {
    for (const char* key : systemKeys) list.remove(key, false);
    list.set(matrix ? Keys::matrixMarketFile : Keys::problem,
             matrix ? *matrix : *arguments.problem);
  }
  if (rhs) {
    list.remove(Keys::rhsFile, false);
    list.set(Keys::rhs, *rhs);
    sortOutRightHandSide(list);
  }
  for (const auto& [key, path] : {std::pair(Keys::guessFile, arguments.guess),
                                  {Keys::triangle, arguments.triangle},
                                  {Keys::coordinatesFile, arguments.coordinates},
                                  {Keys::modesFile, arguments.nearNullSpace},
                                  {Keys::fieldsFile, arguments.fields},
                                  {Keys::gradientFile, arguments.gradient},
                                  {Keys::verticesFile, arguments.vertices},
                                  {Keys::schurFile, arguments.schurMatrix}}) {
    if (path) list.set(key, *path);
  }
  if (list.isParameter(Keys::gradientFile) != list.isParameter(Keys::verticesFile))
    throw InputError("--gradient and --vertices must be given together");
  if (arguments.blockSize) list.setEntry(Keys::blockSize, entrySpelt(*arguments.blockSize));

  const auto given = std::count_if(systemKeys.begin(), systemKeys.end(),
                                   [&](const char* key) { return list.isParameter(key); });
  if (given == 0)
    throw InputError(
        "there is no system to solve: name a matrix file, or give --problem NAME:SIZE");
  if (given > 1) throw InputError(R"(only one of "mm_file", "hb_file" and "problem" may be given)");
}

void overrideMethod(const Arguments& arguments, ParameterList& list) {
  if (arguments.preconditioner) {
    // The list's keys were written for the list's type.
    const auto before = textAt(list, Keys::preconditioner);
    if (before && !sameIgnoringCase(*before, *arguments.preconditioner))
      list.remove(Keys::ifpack2, false);
    list.set(Keys::preconditioner, *arguments.preconditioner);
  }
  const bool none =
      sameIgnoringCase(textAt(list, Keys::preconditioner).value_or(defaultMethod), noMethod);
  if (none && !arguments.settings.empty()) {
    throw InputError(
        concat("--set ", inQuotes(arguments.settings[0]), " has no preconditioner to go to"));
  }
  for (const std::string& setting : arguments.settings)
    applySetting(setting, list.sublist(Keys::ifpack2));

  if (arguments.reuse) list.set(Keys::reuse, *arguments.reuse);
  if (arguments.earlierSolutions)
    list.setEntry(Keys::earlierSolutions, entrySpelt(*arguments.earlierSolutions));
  if (arguments.absoluteTolerance)
    list.setEntry(Keys::absoluteTolerance, entrySpelt(*arguments.absoluteTolerance));
  if (arguments.relativeTo) list.set(Keys::relativeTo, *arguments.relativeTo);
  if (arguments.solver) list.set(Keys::solver, *arguments.solver);
  for (const auto& [key, value] : {std::pair(Keys::tolerance, arguments.tolerance),
                                   std::pair(Keys::maxIterations, arguments.maxIterations),
                                   std::pair(Keys::restart, arguments.restart)}) {
    if (value) list.sublist(Keys::belos).setEntry(key, entrySpelt(*value));
  }
}

void requireValid(const ParameterList& list) {
  requireValidList(list);
  if (const auto problem = textAt(list, Keys::problem)) galleryProblem(*problem);
}

/// A single name serves for all systems.
Arguments::Text nameFor(std::size_t system, const std::vector<std::string>& names) {
  return names.empty() ? Arguments::Text() : names[names.size() == 1 ? 0 : system];
}

std::size_t numSystems(const Arguments& arguments, std::size_t matrices) {
  const std::size_t vectors = arguments.rightHandSides.size();
  if (matrices > 1 && vectors > 1 && matrices != vectors)
    throw InputError(
        concat("there are ", matrices, " matrices, but ", vectors, " right-hand sides"));
  if (std::max(matrices, vectors) > 1 && arguments.command != Arguments::Command::solve)
    throw InputError("only solve takes more than one --matrix or --rhs");
  return std::max({matrices, vectors, std::size_t{1}});
}

}  // namespace

Configuration configure(const Comm& comm, const Arguments& arguments) {
  Configuration configuration;
  ParameterList given;
  std::vector<std::string> matrices = arguments.matrices;
  std::optional<ListFile> file;
  if (arguments.subject && isListFile(comm, *arguments.subject)) {
    std::optional<ParameterList> translated;
    file.emplace(comm, *arguments.subject);
    if (const auto fault = faultFoundBy([&] { translated = fromStratimikos(file->list()); }))
      file->fail(*fault);
    configuration.savesForStratimikos = translated.has_value();
    given = listInFile(comm, *file, translated.value_or(file->list()), *arguments.subject);
  } else {
    if (arguments.subject && (!matrices.empty() || arguments.problem)) {
      onRoot(comm, [&] {
        LineReader reader(*arguments.subject);
        if (reader.opening().empty()) reader.fail("the file is empty");
      });
      throw InputError(concat(*arguments.subject,
                              " is no XML or YAML list, so it excludes --matrix and --problem"));
    }
    if (arguments.subject) matrices = {*arguments.subject};
  }
  if (arguments.layout) configuration.savesForStratimikos = arguments.layout == "stratimikos";
  for (std::size_t system = 0; system < numSystems(arguments, matrices.size()); ++system) {
    ParameterList& list = configuration.lists.emplace_back(given);
    overrideSystem(arguments, nameFor(system, matrices), nameFor(system, arguments.rightHandSides),
                   list);
    overrideMethod(arguments, list);
    if (!list.isParameter(Keys::preconditioner)) list.set(Keys::preconditioner, defaultMethod);
  }
  const auto fault = faultFoundBy([&] { requireValid(configuration.lists[0]); });
  if (!fault) return configuration;
  if (file && fault == faultFoundBy([&] { requireValid(given); })) file->fail(*fault);
  throw InputError(*fault);
}

ParameterList listThatRepeats(ParameterList list, const SolveResult& result) {
  for (const char* key : Keys::files) {
    if (const auto name = textAt(list, key)) list.set(key, fs::absolute(*name).string());
  }
  if (!result.converged) return list;
  const SolveRequest request(list);
  list.set(Keys::preconditioner, result.preconditioner).set(Keys::solver, result.solver);
  list.remove(Keys::ifpack2, false);
  list.sublist(Keys::ifpack2).setParameters(result.parameters);
  list.remove(Keys::belos, false);
  list.sublist(Keys::belos)
      .setParameters(result.solverParameters)
      .set(Keys::tolerance, request.tolerance)
      .set(Keys::maxIterations, request.maxIterations);
  return list;
}

std::optional<std::string> textAt(const ParameterList& list, const char* key) {
  if (!list.isParameter(key)) return std::nullopt;
  return list.get<std::string>(key);
}

}  // namespace Bathmos::Details
