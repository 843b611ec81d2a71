#pragma once

#include <Bathmos_ResultJson.hpp>
#include <Bathmos_SolveResult.hpp>

#include <string>
#include <vector>

namespace Bathmos::Details {

/// A solve, with the list that asked for it.
struct Run {
  double seconds() const { return result.setupSeconds + result.solveSeconds; }

  std::string label;
  Teuchos::ParameterList list;
  SolveResult result;
  Circumstances on{};
  std::string rightHandSide{};  ///< where it came from
};

/// The runs of a command, with the system and the machine that they ran on.
struct Report {
  std::string system;

  bool isRanking = false;
  std::vector<Run> runs{};  ///< of a ranking, the best first

  bool isSequence() const { return !isRanking && runs.size() > 1; }

  /// The winner of a ranking. Of a sequence, the first that failed, or else the last.
  const Run& foremost() const;
  const SolveResult& best() const { return foremost().result; }

  std::string json() const;
  std::string summary() const;

  /// The summary, apart from a ranking's table, as labels and texts.
  std::vector<std::pair<std::string, std::string>> facts() const;

  /// The ranking, or else the attempts of the solve. The first row has the headings.
  std::vector<std::vector<std::string>> table() const;

  /// Why the solve failed, and what to try next.
  std::string failure() const;
};

}  // namespace Bathmos::Details
