#pragma once

#include <Bathmos_History.hpp>
#include <Bathmos_Search.hpp>
#include <Bathmos_SolveRequest.hpp>
#include <Bathmos_Stop.hpp>
#include <Bathmos_TpetraTypes.hpp>

#include <functional>
#include <string>
#include <vector>

namespace Bathmos::Details {

/// What Belos says of one run. Nothing here is a verdict.
struct KrylovRun {
  int iterations = 0;
  bool claimsConvergence = false;
  std::optional<Stop> failure;
  History history;
};

/// Is shown the course of a run. It may end that, with a reason.
struct Referee {
  std::function<std::optional<Stop>(const Course&)> during;
  std::function<void(const Course&)> after;
};

/// One of Belos's solvers, with its parameters checked.
template <class MatrixType>
class Krylov {
 public:
  using Operator = typename TypesOf<MatrixType>::Operator;
  using MultiVector = typename TypesOf<MatrixType>::MultiVector;

  /// Is told what the solver shows. GMRES pays for each iterate with an apply.
  struct Observer {
    std::function<void(double)> onResidual;
    std::function<void(const MultiVector&)> onIterate;
  };

  /// Throws an InputError for an unknown solver or key, or a value that Belos rejects.
  Krylov(const std::string& name, const SolveRequest& request, Referee referee = {});

  const std::string& name() const { return name_; }

  /// Whether it needs a symmetric matrix and preconditioner.
  bool needsSymmetry() const;

  /// Those that are not Belos's defaults, without the tolerance and the iteration limit.
  const Teuchos::ParameterList& parameters() const { return parameters_; }

  /// How many columns a run may take.
  int widestPanel() const;

  /// Iterates on A x = b from x = 0, for columns of one size. M may be null.
  KrylovRun run(const Teuchos::RCP<const Operator>& A, const Teuchos::RCP<const Operator>& M,
                MultiVector& x, const MultiVector& b, double tolerance, int maxIterations,
                const Observer& observer = {}) const;

 private:
  /// Whether it runs on BelosVectors.
  bool isCommon() const;
  template <class MakeSolver, class Vectors>
  KrylovRun runOn(const MakeSolver& makeSolver, const Teuchos::RCP<const Operator>& A,
                  const Teuchos::RCP<const Operator>& M, Vectors& x, const Vectors& b,
                  double tolerance, const Observer& observer) const;
  void requireRoom(const MultiVector& b) const;
  Teuchos::ParameterList parametersFor(double tolerance, int maxIterations) const;

  std::string name_;
  Teuchos::ParameterList valid_;
  Teuchos::ParameterList parameters_;
  bool leftSide_;
  std::optional<int> patience_;
  Referee referee_;
};

}  // namespace Bathmos::Details
