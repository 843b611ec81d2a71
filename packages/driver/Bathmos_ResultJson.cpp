#include <Bathmos_ResultJson.hpp>

#include <Bathmos_ParameterTable.hpp>

namespace Bathmos::Details {
namespace {

Json toJson(const Teuchos::ParameterList& list) {
  Json object = Json::object();
  for (const auto& [key, entry] : entriesOf(list)) {
    if (entry.isList()) {
      object[key] = toJson(list.sublist(key));
    } else if (entry.isType<bool>()) {
      object[key] = list.get<bool>(key);
    } else if (entry.isType<int>()) {
      object[key] = list.get<int>(key);
    } else if (entry.isType<long long>()) {
      object[key] = list.get<long long>(key);
    } else if (entry.isType<double>()) {
      object[key] = list.get<double>(key);
    } else if (entry.isType<Teuchos::Array<int>>()) {
      object[key] = list.get<Teuchos::Array<int>>(key).toVector();
    } else if (entry.isType<Teuchos::Array<double>>()) {
      object[key] = list.get<Teuchos::Array<double>>(key).toVector();
    } else {
      object[key] = textOf(entry);
    }
  }
  return object;
}

Json toJson(const Attempt& attempt) {
  return {{"converged", attempt.converged},
          {"reason", attempt.reason},
          {"iterations", attempt.iterations},
          {"residual", attempt.residual},
          {"scaled_residual", attempt.scaledResidual},
          {"error_estimate", attempt.errorEstimate},
          {"setup_seconds", attempt.setupSeconds},
          {"solve_seconds", attempt.solveSeconds},
          {"solver", attempt.solver},
          {"method", attempt.method}};
}

}  // namespace

Json toJson(const Circumstances& on, const SolveResult& result) {
  Json object = toJson(result);
  object.update({{"rows", on.rows},
                 {"nonzeros", on.nonzeros},
                 {"ranks", on.ranks},
                 {"threads", on.threads},
                 {"execution_space", on.executionSpace},
                 {"preconditioner", result.preconditioner},
                 {"parameters", toJson(result.parameters)},
                 {"preconditioner_bytes", result.preconditionerBytes},
                 {"details", toJson(result.details)},
                 {"reuse", result.reuse},
                 {"attempts", Json::array()},
                 {"history", result.history}});
  for (const Attempt& attempt : result.attempts) object["attempts"].push_back(toJson(attempt));
  return object;
}

std::string textOfJson(const Json& object) {
  return object.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace Bathmos::Details
