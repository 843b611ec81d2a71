#pragma once

#include <Bathmos_Stopwatch.hpp>

#include <ostream>
#include <streambuf>
#include <string>
#include <vector>

namespace Bathmos::Details {

/// Takes the residual history from Belos's brief log, the one source that all its solvers share.
/// Belos writes it on rank 0 of MPI_COMM_WORLD only.
class BelosLog final : public std::streambuf {
 public:
  /// The log goes on to `echo`, unless that is null: every `frequency`th iteration, or none for 0.
  BelosLog(std::ostream* echo, int frequency) : echo_(echo), frequency_(frequency) {}

  const std::vector<double>& residuals() const { return residuals_; }

  /// When each was logged.
  const std::vector<double>& seconds() const { return seconds_; }

 private:
  int_type overflow(int_type character) override;
  void takeLine();

  std::ostream* echo_;
  int frequency_;
  std::string line_;
  std::vector<double> residuals_;
  std::vector<double> seconds_;
  Stopwatch stopwatch_;
};

}  // namespace Bathmos::Details
