#pragma once

#include "Bench.hpp"

#include <vector>

namespace Bathmos::Bench {

/// One setting of Ifpack2, with a solver that suits it.
struct Peer {
  std::string label;
  std::string type;
  Teuchos::ParameterList parameters;
  std::string solver{};
  bool needsBlockMatrix = false;

  SolveResult run(const Case& system, int maxIterations) const;
};

Peer schwarzWithRiluk(int level, double relax, int overlap);
Peer schwarzWithIlut(double fill, int overlap);

bool isSymmetric(const Case& system);

/// The settings worth trying on a system, the likely winners first.
std::vector<Peer> peersFor(const Case& system);

}  // namespace Bathmos::Bench
