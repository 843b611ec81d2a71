#include <Bathmos_Report.hpp>

#include <Bathmos_Memory.hpp>
#include <Bathmos_ParameterTable.hpp>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace Bathmos::Details {
namespace {

using Json = nlohmann::ordered_json;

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

std::string counted(long long count, const char* noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace

std::string Report::json() const {
  const Json object{{"converged", result.converged},
                    {"reason", result.reason},
                    {"iterations", result.iterations},
                    {"residual", result.residual},
                    {"setup_seconds", result.setupSeconds},
                    {"solve_seconds", result.solveSeconds},
                    {"rows", rows},
                    {"nonzeros", nonzeros},
                    {"ranks", ranks},
                    {"threads", threads},
                    {"execution_space", executionSpace},
                    {"solver", result.solver},
                    {"preconditioner", result.preconditioner},
                    {"parameters", toJson(result.parameters)},
                    {"preconditioner_bytes", result.preconditionerBytes},
                    {"details", toJson(result.details)},
                    {"history", result.history}};
  return object.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

std::string Report::summary() const {
  std::string text;
  const auto line = [&](const char* label, const std::string& content) {
    if (!content.empty()) text += fmt::format("{:<10}{}\n", label, content);
  };
  line("matrix", fmt::format("{}: {} rows, {} entries", system, rows, nonzeros));
  line("machine", fmt::format("{}, {} each ({})", counted(ranks, "rank"),
                              counted(threads, "thread"), executionSpace));
  line("method", fmt::format("{} with {}, {}", result.solver, result.preconditioner,
                             inBytes(static_cast<double>(result.preconditionerBytes))));
  line("settings", oneLine(result.parameters));
  line("details", oneLine(result.details));
  line("time",
       fmt::format("{:.3g} s set-up + {:.3g} s solve", result.setupSeconds, result.solveSeconds));
  line("result", fmt::format("{} after {}, true residual {:.2e}",
                             result.converged ? "converged" : "NOT converged",
                             counted(result.iterations, "iteration"), result.residual));
  return text;
}

std::string Report::failure() const {
  if (result.converged) return result.reason;
  const bool advises = result.reason.find("; ") != std::string::npos;
  if (result.iterations == 0 || advises) return "not converged: " + result.reason;
  return fmt::format(
      "not converged: {}. Try a higher --max-iters, --restart or --tol, or another --prec. The "
      "most robust is IULBF, with a smaller \"iulbf: drop tolerance\" if need be.",
      result.reason);
}

}  // namespace Bathmos::Details
