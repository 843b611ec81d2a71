#include <Bathmos_Configuration.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_Gallery.hpp>
#include <Bathmos_SolveRequest.hpp>
#include <Bathmos_Text.hpp>
#include <Bathmos_Types.hpp>
#include <Bathmos_XmlFile.hpp>

#include <algorithm>
#include <array>
#include <filesystem>

namespace Bathmos::Details {
namespace {

namespace fs = std::filesystem;
namespace Keys = ListKeys;
using Teuchos::ParameterEntry;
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

ParameterList listInFile(const Comm& comm, const XmlFile& file, const std::string& path) {
  ParameterList list = file.list();
  if (const auto fault = faultFoundBy([&] { requireKnownKeys(list); })) file.fail(*fault);
  if (list.isParameter(Keys::rhs) && list.isParameter(Keys::rhsFile))
    file.fail(R"("rhs" and "rhs_mm_file" exclude each other)");
  sortOutRightHandSide(list);
  for (const char* key : Keys::files) {
    const auto name = textAt(list, key);
    if (!name) continue;
    const fs::path beside = fs::path(path).parent_path() / *name;
    std::error_code ignored;
    if (onAnyRank(comm, comm.getRank() == 0 && fs::exists(beside, ignored)))
      list.set(key, beside.string());
  }
  return list;
}

/// The value with the type that its spelling suggests.
ParameterEntry typed(const std::string& text) {
  const ParameterEntry word(text);
  if (const auto flag = flagIn(word)) return ParameterEntry(*flag);
  if (const auto number = numberIn(text)) {
    const bool whole = text.find_first_of(".eE") == std::string::npos;
    return whole ? withTypeOf(ParameterEntry(0), ParameterEntry(*number)) : ParameterEntry(*number);
  }
  const auto list = numbersIn(word);
  return list && list->columns == 1 ? ParameterEntry(Teuchos::Array<double>(list->values)) : word;
}

void applySetting(const std::string& setting, ParameterList& parameters) {
  const std::size_t equals = setting.find('=');
  if (equals == std::string::npos) {
    throw InputError(concat("--set takes KEY=VALUE, not ", inQuotes(setting)));
  }
  const std::string_view text = setting;
  parameters.setEntry(std::string(trim(text.substr(0, equals))),
                      typed(std::string(trim(text.substr(equals + 1)))));
}

void overrideSystem(const Arguments& arguments, const Arguments::Text& matrix,
                    ParameterList& list) {
  if (matrix || arguments.problem) {
    for (const char* key : systemKeys) list.remove(key, false);
    list.set(matrix ? Keys::matrixMarketFile : Keys::problem,
             matrix ? *matrix : *arguments.problem);
  }
  if (arguments.rhs) {
    list.remove(Keys::rhsFile, false);
    list.set(Keys::rhs, *arguments.rhs);
    sortOutRightHandSide(list);
  }
  for (const auto& [key, path] : {std::pair(Keys::guessFile, arguments.guess),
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
  if (arguments.blockSize) list.setEntry(Keys::blockSize, typed(*arguments.blockSize));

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
      sameIgnoringCase(textAt(list, Keys::preconditioner).value_or(noMethod), noMethod);
  if (none && !arguments.settings.empty()) {
    throw InputError(
        concat("--set ", inQuotes(arguments.settings[0]), " has no preconditioner to go to"));
  }
  for (const std::string& setting : arguments.settings)
    applySetting(setting, list.sublist(Keys::ifpack2));

  if (arguments.solver) list.set(Keys::solver, *arguments.solver);
  for (const auto& [key, value] : {std::pair(Keys::tolerance, arguments.tolerance),
                                   std::pair(Keys::maxIterations, arguments.maxIterations),
                                   std::pair(Keys::restart, arguments.restart)}) {
    if (value) list.sublist(Keys::belos).setEntry(key, typed(*value));
  }
}

void requireValid(const ParameterList& list) {
  requireValidList(list);
  if (const auto problem = textAt(list, Keys::problem)) galleryProblem(*problem);
}

}  // namespace

ParameterList configure(const Comm& comm, const Arguments& arguments) {
  ParameterList list;
  Arguments::Text matrix = arguments.matrix;
  std::optional<XmlFile> file;
  if (arguments.subject && isXmlFile(comm, *arguments.subject)) {
    list = listInFile(comm, file.emplace(comm, *arguments.subject), *arguments.subject);
  } else {
    if (arguments.subject && (matrix || arguments.problem)) {
      throw InputError(
          concat(*arguments.subject, " is no XML list, so it excludes --matrix and --problem"));
    }
    if (arguments.subject) matrix = arguments.subject;
    list.set(Keys::preconditioner, defaultMethod);
  }
  overrideSystem(arguments, matrix, list);
  overrideMethod(arguments, list);
  if (!list.isParameter(Keys::preconditioner)) list.set(Keys::preconditioner, noMethod);

  const auto fault = faultFoundBy([&] { requireValid(list); });
  if (!fault) return list;
  if (file && fault == faultFoundBy([&] { requireValid(file->list()); })) file->fail(*fault);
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
