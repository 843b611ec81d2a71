#include "Bench.hpp"

#include <Bathmos_Types.hpp>

#include <Tpetra_Core.hpp>

#include <filesystem>
#include <map>

namespace Bathmos::Bench {
namespace {

struct Options {
  explicit Options(const std::vector<std::string>& words) {
    for (std::size_t k = 0; k < words.size(); ++k) {
      if (k + 1 < words.size() && (words[k] == "--prec" || words[k] == "--peer")) {
        (words[k] == "--prec" ? methods : libraries).push_back(upperCase(words[k + 1]));
        ++k;
      } else {
        cases.push_back(words[k]);
      }
    }
    if (libraries.empty()) libraries = {"IFPACK2", "MUELU", "BOOMERAMG"};
    if (cases.empty()) cases = {"problems", "schwarz", "bandwidth", "scaling", "reading"};
    if (!methods.empty()) return;
    for (const ParameterTable* table : methodTables()) methods.push_back(table->method);
  }

  std::vector<std::string> cases;
  std::vector<std::string> methods;
  std::vector<std::string> libraries;
};

/// Each problem at its usual size, with a tenth of the rows, and at about the largest size that
/// fits in 24 GB and still can reach its tolerance.
const std::map<std::string, std::vector<std::string>> problemSets{
    {"problems",
     {"poisson2d:1024", "periodic3:1024", "convection2:1024", "anisotropic:1024", "biharmonic:256",
      "mesh2d:700", "helmholtz-drift:48", "poisson3d:100", "rough3d:100"}},
    {"small",
     {"poisson2d:324", "periodic3:324", "convection2:324", "anisotropic:324", "biharmonic:81",
      "mesh2d:221", "helmholtz-drift:22", "poisson3d:46", "rough3d:46"}},
    {"large",
     {"poisson2d:7000", "periodic3:7000", "convection2:5600", "anisotropic:7000", "biharmonic:900",
      "mesh2d:6000", "helmholtz-drift:150", "poisson3d:320", "rough3d:320"}}};

void run(const Teuchos::RCP<const Comm>& comm, const std::string& name, const Options& options) {
  if (const auto set = problemSets.find(name); set != problemSets.end()) {
    for (const std::string& problem : set->second) run(comm, problem, options);
  } else if (name == "bandwidth") {
    measureBandwidth(comm);
  } else if (name == "scaling") {
    measureScaling(comm, options.methods);
  } else if (name == "traffic") {
    measureTraffic(comm, options.methods);
  } else if (name == "libraries") {
    compareWithLibraries(comm);
  } else if (name == "reading") {
    measureReading(comm);
  } else if (name == "schwarz") {
    compareWithSchwarz(Case(comm, "convection2:1024"));
  } else if (std::filesystem::is_directory(name)) {
    compareOnCollection(comm, name);
  } else {
    compare(Case(comm, name), options.methods, options.libraries);
  }
}

}  // namespace
}  // namespace Bathmos::Bench

int main(int argc, char** argv) {
  using namespace Bathmos::Bench;
  const Options options({argv + 1, argv + argc});
  const Tpetra::ScopeGuard trilinos(&argc, &argv);
  const auto comm = Tpetra::getDefaultComm();
  try {
    const std::map<std::string, decltype(&exportProblem)> commands{
        {"system", measureApplication}, {"export", exportProblem}, {"sequences", measureSequences}};
    if (const auto command = commands.find(options.cases[0]); command != commands.end()) {
      command->second(comm, {options.cases.begin() + 1, options.cases.end()});
      return 0;
    }
    for (const std::string& name : options.cases) run(comm, name, options);
  } catch (const std::exception& error) {
    say(*comm, "bench: {}", error.what());
    return 2;
  }
  return 0;
}
