#pragma once

#include <Bathmos_SolveResult.hpp>

#include <string>

namespace Bathmos::Details {

/// A solve, with the system and the machine that it ran on.
struct Report {
  std::string system;
  std::size_t rows = 0;
  std::size_t nonzeros = 0;
  int ranks = 0;
  int threads = 0;
  std::string executionSpace;
  SolveResult result;

  std::string json() const;
  std::string summary() const;

  /// Why the solve failed, and what to try next.
  std::string failure() const;
};

}  // namespace Bathmos::Details
