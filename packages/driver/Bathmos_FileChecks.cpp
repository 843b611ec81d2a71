#include <Bathmos_FileChecks.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_HypreFiles.hpp>
#include <Bathmos_OutputFile.hpp>
#include <Bathmos_SolveRequest.hpp>
#include <Bathmos_Text.hpp>

#include <algorithm>
#include <set>

namespace Bathmos::Details {
namespace {

namespace fs = std::filesystem;

std::set<std::string> inputsOf(const Teuchos::ParameterList& list) {
  std::set<std::string> paths;
  for (const char* key : ListKeys::files) {
    if (const auto path = textAt(list, key)) paths.insert(*path);
  }
  return paths;
}

std::set<std::string> inputsOf(const Arguments& arguments, const Configuration& configuration) {
  std::set<std::string> named;
  for (const Teuchos::ParameterList& list : configuration.lists) named.merge(inputsOf(list));
  for (const auto& path : {arguments.subject, arguments.in}) {
    if (path) named.insert(*path);
  }
  std::set<std::string> paths = named;
  for (const std::string& path : named) {
    for (const std::string& part : hypreFilesAt(path)) paths.insert(part);
  }
  return paths;
}

bool isPipe(const std::string& path) {
  std::error_code ignored;
  return fs::is_other(path, ignored);
}

std::vector<std::string> outputsOf(const Arguments& arguments, std::size_t numSystems) {
  std::vector<std::string> paths;
  for (const auto& path :
       {arguments.solution, arguments.json == "-" ? std::nullopt : arguments.json,
        arguments.savedXml, arguments.report, arguments.out}) {
    if (path) paths.push_back(*path);
  }
  const bool mayBeNumbered = numSystems > 1 && arguments.solution && !isPipe(*arguments.solution);
  for (std::size_t k = 1; mayBeNumbered && k <= numSystems; ++k)
    paths.push_back(concat(*arguments.solution, '.', k));
  return paths;
}

bool areOneFile(const fs::path& a, const fs::path& b) {
  std::error_code ignored;
  const auto resolved = [&](const fs::path& path) {
    return fs::weakly_canonical(fs::absolute(path, ignored), ignored);
  };
  return fs::equivalent(a, b, ignored) || resolved(a) == resolved(b);
}

}  // namespace

void requireSafeOutputs(const Arguments& arguments, const Configuration& configuration) {
  const std::set<std::string> inputs = inputsOf(arguments, configuration);
  const std::vector<std::string> outputs = outputsOf(arguments, configuration.lists.size());
  for (auto output = outputs.begin(); output != outputs.end(); ++output) {
    if (isPipe(*output)) continue;  // opening and closing one would end it for its reader
    const auto isIt = [&](const std::string& path) { return areOneFile(path, *output); };
    if (std::any_of(inputs.begin(), inputs.end(), isIt))
      throw InputError(*output + ": this output is also an input, which would be lost");
    if (std::any_of(outputs.begin(), output, isIt))
      throw InputError(*output + ": two outputs would go to this file");
    const OutputFile trial(*output);
  }
}

bool readsAPipe(const Teuchos::ParameterList& list) {
  const std::set<std::string> paths = inputsOf(list);
  return std::any_of(paths.begin(), paths.end(), isPipe);
}

}  // namespace Bathmos::Details
