#pragma once

#include "Bench.hpp"

#include <Bathmos_SolveRequest.hpp>

#include <vector>

namespace Bathmos::Bench {

/// One setting of another library, with a solver that suits it.
struct Peer {
  std::string label;
  std::string type;
  Teuchos::ParameterList parameters;
  std::string solver{};
  bool needsBlockMatrix = false;

  /// For a library other than Ifpack2, in place of the type.
  std::function<SolveResult(const Peer& peer, const Case& system, int maxIterations)>
      runElsewhere{};

  SolveResult run(const Case& system, int maxIterations) const;

  /// Times a set-up, and a solve by Belos with the preconditioner that it returns.
  using SetUp =
      std::function<Teuchos::RCP<const Tpetra::Operator<double>>(const SolveRequest& request)>;
  SolveResult underBelos(const Case& system, int maxIterations, const SetUp& setUp) const;
};

Peer schwarzWithRiluk(int level, double relax, int overlap);
Peer schwarzWithIlut(double fill, int overlap);

bool isSymmetric(const Case& system);

// The settings worth trying on a system, the likely winners first.
std::vector<Peer> ifpack2For(const Case& system);
std::vector<Peer> mueLuFor(const Case& system);
/// If that file of rigid-body modes exists, it deals out the system's rows in whole nodes.
std::vector<Peer> mueLuWithModesFor(Case& system, const std::string& modesFile);
std::vector<Peer> boomerAmgFor(const Case& system);
std::vector<Peer> cuSparseFor(const Case& system);

/// Solves one system of a sequence, from the guess in x.
using Stepper = std::function<SolveResult(const Case& system, MultiVector& x)>;

/// With CG, and a new set-up every so many steps.
Stepper boomerAmgStepper(bool aggressive, int every);

}  // namespace Bathmos::Bench
