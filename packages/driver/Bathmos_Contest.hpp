#pragma once

#include <Bathmos_Arguments.hpp>
#include <Bathmos_Report.hpp>

#include <functional>
#include <optional>

namespace Bathmos::Details {

/// The runs of `bathmos compare`.
class Contest {
 public:
  using Solve = std::function<SolveResult(const Teuchos::ParameterList& list)>;

  /// Throws an InputError for an unknown type or a bad budget.
  Contest(const Arguments& arguments, const Teuchos::ParameterList& list);

  /// Runs each under its time budget and ranks them: the converged by time, then the others by
  /// their residual.
  std::vector<Run> run(std::size_t rows, int ranks, const Solve& solve) const;

 private:
  std::vector<Run> contenders(std::size_t rows, int ranks) const;

  Teuchos::ParameterList list_;
  std::vector<std::string> types_;
  std::optional<double> budget_;
};

}  // namespace Bathmos::Details
