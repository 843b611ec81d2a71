#include <Bathmos_Contest.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_Progress.hpp>
#include <Bathmos_SolveRequest.hpp>
#include <Bathmos_Text.hpp>
#include <Bathmos_TimeLimit.hpp>
#include <Bathmos_Types.hpp>

#include <algorithm>
#include <cmath>
#include <iostream>

namespace Bathmos::Details {
namespace {

using Teuchos::ParameterList;

struct Contender {
  std::string label;
  std::string type;
  ParameterList keys{};
};

/// Ifpack2's set-ups cannot be interrupted, so KLU is here only where it is sure to be brief.
std::vector<Contender> usualContenders(std::size_t rows, int ranks) {
  constexpr std::size_t largestForKlu = 20000;
  const auto with = [](const char* key, auto value) { return ParameterList().set(key, value); };
  std::vector<Contender> all;
  for (const ParameterTable* table : methodTables()) all.push_back({table->method, table->method});
  all.insert(all.end(), {{"RILUK(0)", "RILUK"},
                         {"RILUK(1)", "RILUK", with("fact: iluk level-of-fill", 1)},
                         {"modified RILUK(1)", "RILUK",
                          with("fact: iluk level-of-fill", 1).set("fact: relax value", 0.97)},
                         {"ILUT(2)", "ILUT", with("fact: ilut level-of-fill", 2.0)},
                         {"CHEBYSHEV(4)", "CHEBYSHEV", with("chebyshev: degree", 4)},
                         {"symmetric Gauss-Seidel", "RELAXATION",
                          with("relaxation: type", "Symmetric Gauss-Seidel")},
                         {"Jacobi", "RELAXATION"}});
  if (ranks > 1) {
    all.push_back({"SCHWARZ with RILUK(0)", "SCHWARZ",
                   with("schwarz: overlap level", 1).set("inner preconditioner name", "RILUK")});
  }
  if (rows <= largestForKlu * ranks) all.push_back({"KLU on each rank", "AMESOS2"});
  return all;
}

bool ranksHigher(const Run& a, const Run& b) {
  const auto merit = [](const Run& run) {
    const double residual = std::isnan(run.result.residual) ? HUGE_VAL : run.result.residual;
    return std::pair(!run.result.converged, run.result.converged ? run.seconds() : residual);
  };
  return merit(a) < merit(b);
}

/// Ifpack2's ILUT writes a line for each zero pivot.
class QuietErrors {
 public:
  QuietErrors() = default;
  QuietErrors(const QuietErrors&) = delete;
  QuietErrors& operator=(const QuietErrors&) = delete;
  ~QuietErrors() { std::cerr.rdbuf(before_); }

 private:
  std::streambuf* before_ = std::cerr.rdbuf(nullptr);
};

}  // namespace

Contest::Contest(const Arguments& arguments, const ParameterList& list) : list_(list) {
  for (const std::string& type : arguments.contenders) {
    requireKnownType(type);
    types_.push_back(upperCase(type));
  }
  if (!arguments.budget) return;
  budget_ = numberIn(*arguments.budget);
  if (!(budget_ > 0.0))
    throw InputError("--budget must be a positive number of seconds, not " +
                     inQuotes(*arguments.budget));
}

std::vector<Run> Contest::contenders(std::size_t rows, int ranks) const {
  std::vector<Contender> all = usualContenders(rows, ranks);
  const auto hasType = [&](const std::string& type) {
    return std::any_of(all.begin(), all.end(),
                       [&](const Contender& one) { return one.type == type; });
  };
  for (const std::string& type : types_) {
    if (!hasType(type)) all.push_back({type, type});
  }
  const SolveRequest own(list_);
  if (own.preconditionerParameters.numParams() > 0 || !hasType(own.preconditioner))
    all.push_back(
        {own.preconditioner + " as in the list", own.preconditioner, own.preconditionerParameters});

  std::vector<Run> runs;
  for (const auto& [label, type, keys] : all) {
    if (!types_.empty() && std::count(types_.begin(), types_.end(), type) == 0) continue;
    ParameterList list = list_;
    list.remove(ListKeys::ifpack2, false);
    list.remove(ListKeys::expectedIterations, false);
    list.set(ListKeys::preconditioner, type).sublist(ListKeys::ifpack2).setParameters(keys);
    runs.push_back({label, list, {}});
  }
  return runs;
}

std::vector<Run> Contest::run(std::size_t rows, int ranks, const Solve& solve) const {
  constexpr double shortest = 2;
  constexpr double longest = 60;
  std::vector<Run> runs = contenders(rows, ranks);
  double fastest = HUGE_VAL;
  for (Run& run : runs) {
    const Subject subject(run.label);
    const QuietErrors quiet;
    const TimeLimit limit(budget_.value_or(std::clamp(5 * fastest, shortest, longest)));
    try {
      run.result = solve(run.list);
    } catch (const InputError& error) {
      run.result.reason = error.what();  // as from a type that this Trilinos was built without
      run.result.cause = error.cause();
      run.result.residual = run.result.scaledResidual = std::nan("");
    }
    if (run.result.converged) fastest = std::min(fastest, run.seconds());
    if (run.result.method != run.result.preconditioner) run.label += " (" + run.result.method + ')';
  }
  std::stable_sort(runs.begin(), runs.end(), ranksHigher);
  return runs;
}

}  // namespace Bathmos::Details
