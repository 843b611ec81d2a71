#include <Bathmos_Report.hpp>

#include <Bathmos_Memory.hpp>
#include <Bathmos_Stop.hpp>
#include <Bathmos_Summary.hpp>
#include <Bathmos_Text.hpp>

#include <fmt/format.h>

#include <cstring>

namespace Bathmos::Details {
namespace {

std::vector<std::string> rowOf(std::size_t place, const std::string& label,
                               const Attempt& attempt) {
  return {std::to_string(place),
          label,
          attempt.solver,
          fmt::format("{:.3g}", attempt.setupSeconds),
          fmt::format("{:.3g}", attempt.solveSeconds),
          std::to_string(attempt.iterations),
          inBytes(static_cast<double>(attempt.preconditionerBytes)),
          fmt::format("{:.1e}", attempt.residual),
          faultOf(attempt)};
}

constexpr std::size_t widthOfATerminal = 80;

/// The text after a head, broken between words and set in as far as that. A word is never broken.
std::string wrapped(const std::string& head, const std::string& text) {
  std::string lines = head;
  std::size_t column = head.size();
  std::istringstream words(text);
  for (std::string word; std::getline(words, word, ' ');) {
    const bool isFirst = lines.size() == head.size();
    const bool breaks = !isFirst && column + 1 + word.size() > widthOfATerminal;
    lines += (breaks ? '\n' + std::string(head.size(), ' ') : isFirst ? "" : " ") + word;
    column = (breaks || isFirst ? head.size() : column + 1) + word.size();
  }
  return lines + '\n';
}

/// An outcome that is a sentence goes below its row.
std::string aligned(const std::vector<std::vector<std::string>>& table) {
  std::vector<std::size_t> widths(table[0].size());
  for (const auto& row : table) {
    for (std::size_t k = 0; k < row.size(); ++k) widths[k] = std::max(widths[k], row[k].size());
  }
  std::string text;
  for (const auto& row : table) {
    std::string line;
    for (std::size_t k = 0; k + 1 < row.size(); ++k)
      line += fmt::format("{:<{}}  ", row[k], widths[k]);
    const std::string last = printable(row.back());
    text += last.size() <= std::strlen("converged")
                ? line + last + '\n'
                : std::string(trim(line)) + '\n' + wrapped(std::string(widths[0] + 2, ' '), last);
  }
  return text;
}

Json toJson(const Run& run) {
  Json object = toJson(run.on, run.result);
  object["right_hand_side"] = run.rightHandSide;
  return object;
}

/// What solves each field, and below it, set in, what solves its own fields.
std::vector<std::pair<std::string, std::string>> branchesOf(Teuchos::ParameterList details) {
  std::vector<std::pair<std::string, std::string>> lines;
  for (const std::string side : {"first", "second"}) {
    if (!details.isSublist(side + "_field")) continue;
    Teuchos::ParameterList& field = details.sublist(side + "_field");
    lines.emplace_back(side, field.get(choiceDetail, ""));
    for (const auto& [label, choice] : branchesOf(field)) lines.emplace_back("  " + label, choice);
  }
  return lines;
}

std::string accuracyOf(const Attempt& result) {
  constexpr int few = 4;
  const double error = result.errorEstimate;
  const auto digits = static_cast<int>(std::min<double>(few, -std::log10(error)));
  return fmt::format("about {:.0e} of the solution{}", error,
                     digits == few ? ""
                     : digits == 0 ? ", so NO digit is sure"
                                   : concat(", so only ", counted(digits, "digit"),
                                            digits == 1 ? " is" : " are", " sure"));
}

}  // namespace

std::string Report::json() const {
  Json object = toJson(foremost());
  if (isRanking) {
    object["winner"] = best().converged ? Json(runs.front().label) : Json();
    for (const Run& run : runs) {
      object["results"].push_back({{"name", run.label}});
      object["results"].back().update(toJson(run));
    }
  }
  for (const Run& run : isSequence() ? runs : std::vector<Run>()) {
    object["solves"].push_back({{"matrix", run.label}});
    object["solves"].back().update(toJson(run));
  }
  return textOfJson(object);
}

const Run& Report::foremost() const {
  if (!isSequence()) return runs.front();
  return *std::find_if(runs.begin(), runs.end() - 1, [](const Run& run) {
    return !run.result.converged || !run.result.withinExpected;
  });
}

std::vector<std::pair<std::string, std::string>> Report::facts() const {
  const SolveResult& result = best();
  std::vector<std::pair<std::string, std::string>> lines;
  const auto add = [&](const char* label, const std::string& text) {
    if (!text.empty()) lines.emplace_back(label, printable(text));
  };
  const auto& [rows, nonzeros, ranks, threads, executionSpace] = foremost().on;
  add("matrix", fmt::format("{}: {} rows, {} entries", isSequence() ? foremost().label : system,
                            rows, nonzeros));
  add("rhs", foremost().rightHandSide);
  add("machine", fmt::format("{}, {} each ({})", counted(ranks, "rank"), counted(threads, "thread"),
                             executionSpace));
  if (isRanking && !result.converged) return lines;
  Teuchos::ParameterList details = result.details;
  add(isRanking ? "winner" : "method",
      fmt::format("{} with {}, {}", result.solver,
                  isRanking ? runs.front().label : result.preconditioner,
                  inBytes(static_cast<double>(result.preconditionerBytes))));
  for (const char* sentence :
       {foundDetail, triedDetail, choiceDetail, modesDetail, fasterDetail, guessDetail}) {
    add(sentence, details.get(sentence, ""));
    details.remove(sentence);
  }
  for (const auto& [label, choice] : branchesOf(details)) add(label.c_str(), choice);
  Teuchos::ParameterList settings = result.parameters;
  for (const char* side : {"first", "second"}) {
    if (details.remove(concat(side, "_field"), false))
      settings.remove(concat("fields: ", side, " parameters"), false);
  }
  add("settings", oneLine(settings));
  add("details", oneLine(details));
  add("time",
      fmt::format("{:.3g} s set-up + {:.3g} s solve", result.setupSeconds, result.solveSeconds));
  add("result",
      fmt::format("{} after {}, true residual {:.1e}, scaled {:.1e}",
                  result.converged ? "converged" : "NOT converged",
                  counted(result.iterations, "iteration"), result.residual, result.scaledResidual));
  add("error", accuracyOf(result));
  return lines;
}

std::vector<std::vector<std::string>> Report::table() const {
  std::vector<std::vector<std::string>> lines{{isRanking      ? "rank"
                                               : isSequence() ? "solve"
                                                              : "attempt",
                                               "preconditioner", "solver", "set-up/s", "solve/s",
                                               "iterations", "memory", "residual", "outcome"}};
  if (isRanking) {
    for (const Run& run : runs) lines.push_back(rowOf(lines.size(), run.label, run.result));
  } else if (isSequence()) {
    for (const Run& run : runs)
      lines.push_back(
          rowOf(lines.size(), run.result.method + " (" + run.result.reuse + ")", run.result));
  } else {
    for (const Attempt& attempt : best().attempts)
      lines.push_back(rowOf(lines.size(), attempt.method, attempt));
  }
  return lines;
}

std::string Report::summary() const {
  std::string text =
      isRanking || isSequence() || best().attempts.size() > 1 ? aligned(table()) + '\n' : "";
  for (const auto& [label, fact] : facts()) text += wrapped(fmt::format("{:<10}", label), fact);
  return text;
}

std::string Report::failure() const {
  const SolveResult& result = best();
  if (result.converged) return result.reason;
  if (isRanking) return "none converged; the table gives the causes, and --budget more time";

  if (result.iterations == 0 || (!result.advice.empty() && result.cause != Cause::iterationLimit))
    return "not converged: " + result.reason;
  return "not converged: " + result.reason + ". Try a higher --max-iters, --restart or --tol.";
}

}  // namespace Bathmos::Details
