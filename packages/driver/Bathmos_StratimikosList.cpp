#include <Bathmos_StratimikosList.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_FlatList.hpp>
#include <Bathmos_ParameterTable.hpp>
#include <Bathmos_SolveRequest.hpp>
#include <Bathmos_Text.hpp>
#include <Bathmos_Types.hpp>
#include <array>

namespace Bathmos::Details {
namespace {

namespace Keys = ListKeys;
using Teuchos::ParameterList;

constexpr const char* ownType = "Bathmos";

/// Stratimikos's names of Belos's solvers, after ours.
constexpr std::array<std::pair<const char*, const char*>, 11> solverNames{
    {{"GMRES", "Pseudo Block GMRES"},
     {"CG", "Pseudo Block CG"},
     {"FLEXIBLE GMRES", "Block GMRES"},
     {"BLOCK GMRES", "Block GMRES"},
     {"BLOCK CG", "Block CG"},
     {"BICGSTAB", "BiCGStab"},
     {"FIXED POINT", "Fixed Point"},
     {"GCRODR", "GCRODR"},
     {"MINRES", "MINRES"},
     {"TFQMR", "TFQMR"},
     {"RCG", "RCG"}}};

std::string wordAt(const ParameterList& list, const char* key, const char* otherwise) {
  return list.isParameter(key) ? textOf(list.getEntry(key)) : otherwise;
}

ParameterList sublistAt(ParameterList list, std::initializer_list<std::string> path) {
  for (const std::string& name : path)
    list = list.isSublist(name) ? ParameterList(list.sublist(name)) : ParameterList();
  return list;
}

void collect(const ParameterList& list, const std::string& name,
             std::vector<std::pair<std::string, ParameterList>>& found) {
  if (list.isParameter("Linear Solver Type") || list.isSublist("Linear Solver Types") ||
      list.isSublist("Preconditioner Types")) {
    if (found.empty() || !Teuchos::haveSameValues(found[0].second, list))
      found.emplace_back(name, list);
    return;
  }
  for (const std::string& key : keysOf(list)) {
    if (list.isSublist(key)) collect(list.sublist(key), key, found);
  }
}

void takeAztec(const ParameterList& solve, ParameterList& ours) {
  const ParameterList settings = sublistAt(solve, {"AztecOO Settings"});
  ours.set(Keys::solver, wordAt(settings, "Aztec Solver", "GMRES"));
  ParameterList& belos = ours.sublist(Keys::belos)
                             .set(Keys::tolerance, 1e-6)
                             .set(Keys::maxIterations, 400)
                             .set(Keys::restart, 300);
  if (solve.isParameter("Tolerance")) belos.setEntry(Keys::tolerance, solve.getEntry("Tolerance"));
  if (solve.isParameter("Max Iterations"))
    belos.setEntry(Keys::maxIterations, solve.getEntry("Max Iterations"));
  if (settings.isParameter("Size of Krylov Subspace"))
    belos.setEntry(Keys::restart, settings.getEntry("Size of Krylov Subspace"));
}

void takeSolver(const ParameterList& theirs, ParameterList& ours) {
  const std::string library = wordAt(theirs, "Linear Solver Type", "Belos");
  const ParameterList settings = sublistAt(theirs, {"Linear Solver Types", library});
  if (library == "AztecOO") return takeAztec(sublistAt(settings, {"Forward Solve"}), ours);
  if (library != "Belos")
    throw InputError(concat(R"("Linear Solver Type" must be Bathmos, Belos or AztecOO, not )",
                            inQuotes(library)));
  const std::string type = wordAt(settings, "Solver Type", "Pseudo Block GMRES");
  ours.set(Keys::solver, type);
  for (const auto& [own, name] : solverNames) {
    if (type == name) ours.set(Keys::solver, own);
  }
  ParameterList& belos =
      ours.sublist(Keys::belos).setParameters(sublistAt(settings, {"Solver Types", type}));
  belos.remove("Block Size", false);  // the columns are grouped here
  if (!belos.isParameter(Keys::maxIterations)) belos.set(Keys::maxIterations, 1000);
  if (!belos.isParameter(Keys::restart)) belos.set(Keys::restart, 300);
}

void takePreconditioner(const ParameterList& theirs, ParameterList& ours) {
  std::string type = wordAt(theirs, "Preconditioner Type", "None");
  ParameterList keys = sublistAt(theirs, {"Preconditioner Types", type});
  if (type == "Ifpack2") {
    const ParameterList outer = std::exchange(keys, sublistAt(keys, {"Ifpack2 Settings"}));
    type = wordAt(outer, "Prec Type", "ILUT");
    constexpr const char* overlap = "schwarz: overlap level";
    if (sameIgnoringCase(type, "SCHWARZ") && outer.isParameter("Overlap") &&
        !keys.isParameter(overlap))
      keys.setEntry(overlap, outer.getEntry("Overlap"));
  }
  ours.set(Keys::preconditioner, type == "MueLu-Tpetra" ? mueLuType
                                 : type == ownType      ? defaultMethod
                                                        : type)
      .sublist(Keys::ifpack2)
      .setParameters(keys);
}

ParameterList fromOwnType(const ParameterList& theirs) {
  const std::string type = wordAt(theirs, "Preconditioner Type", "None");
  ParameterList flat;
  if (type == ownType || findMethodTable(type) != nullptr)
    flat = sublistAt(theirs, {"Preconditioner Types", type})
               .set(Keys::preconditioner, type == ownType ? defaultMethod : type);
  return solveListInPlaceOfBelos(
      flat.setParameters(sublistAt(theirs, {"Linear Solver Types", ownType})));
}

ParameterList asOwnType(const ParameterList& ours) {
  ParameterList theirs;
  ParameterList& keys =
      theirs.set("Linear Solver Type", ownType).sublist("Linear Solver Types").sublist(ownType);
  keys.set(Keys::relativeTo, "rhs");
  for (const char* key :
       {Keys::solver, Keys::belos, Keys::preconditioner, Keys::ifpack2, Keys::side, Keys::reuse,
        Keys::earlierSolutions, Keys::absoluteTolerance, Keys::relativeTo}) {
    if (ours.isParameter(key)) keys.setEntry(key, ours.getEntry(key));
  }
  return theirs;
}

}  // namespace

std::optional<ParameterList> fromStratimikos(const ParameterList& input) {
  std::vector<std::pair<std::string, ParameterList>> found;
  collect(input, input.name(), found);
  if (found.empty()) return std::nullopt;
  if (found.size() > 1)
    throw InputError(concat(inQuotes(found[1].first), " is a second Stratimikos list, after ",
                            inQuotes(found[0].first), "; keep the one that is meant"));
  if (wordAt(found[0].second, "Linear Solver Type", "") == ownType)
    return fromOwnType(found[0].second);
  ParameterList ours;
  takeSolver(found[0].second, ours);
  takePreconditioner(found[0].second, ours);
  return ours;
}

ParameterList toStratimikos(const ParameterList& ours) {
  if (ours.isParameter(Keys::relativeTo) || ours.isParameter(Keys::absoluteTolerance))
    return asOwnType(ours);
  const SolveRequest request(ours);
  std::string solver = request.solver.value_or("GMRES");
  for (const auto& [own, name] : solverNames) {
    if (solver == own) solver = name;
  }
  ParameterList theirs;
  ParameterList& belos =
      theirs.set("Linear Solver Type", "Belos").sublist("Linear Solver Types").sublist("Belos");
  belos.set("Solver Type", solver)
      .sublist("Solver Types")
      .sublist(solver)
      .setParameters(request.solverParameters);
  const std::string& type = request.preconditioner;
  const std::string library = type == noMethod                   ? "None"
                              : type == mueLuType                ? "MueLu"
                              : findMethodTable(type) != nullptr ? type
                                                                 : "Ifpack2";
  theirs.set("Preconditioner Type", library);
  if (type == noMethod) return theirs;
  ParameterList& keys = theirs.sublist("Preconditioner Types").sublist(library);
  (library == "Ifpack2" ? keys.set("Prec Type", type).sublist("Ifpack2 Settings") : keys)
      .setParameters(request.preconditionerParameters);
  return theirs;
}

}  // namespace Bathmos::Details
