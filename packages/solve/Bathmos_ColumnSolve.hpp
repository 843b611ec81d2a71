#pragma once

#include <Bathmos_Diagnosis.hpp>
#include <Bathmos_NullSpace.hpp>
#include <Bathmos_Refinement.hpp>

namespace Bathmos::Details {

/// One column of an attempt. If the matrix is singular, it solves for as much of b as can be
/// reached, and then judges by all of b. Everything is collective.
template <class MatrixType, class Types = TypesOf<MatrixType>>
class ColumnSolve {
 public:
  using Vector = VectorOf<MatrixType>;
  using Null = NullSpace<MatrixType>;
  using Weights = RowWeights<typename Types::Scalar>;

  /// What the columns share, which must outlive them. The pointers may be null.
  struct Setting {
    const SystemMatrix<MatrixType>& system;
    const Findings& findings;
    const ErrorGauge<typename Types::Scalar>* gauge;
    const Null* null;
    Goal goal;
  };

  /// x and b are views.
  ColumnSolve(const Setting& setting, const Vector& x, const Vector& b)
      : setting_(setting),
        x_(x),
        b_(b),
        reachable_(projects() ? projection(b) : b),
        weights_(freshWeights()),
        refinement_(projects() ? setting.null->matrix(product()) : product(), x_, reachable_,
                    goalOfProjection(), setting.findings, &weights_, setting.gauge,
                    setting.system.isItsEntries() && !projects() ? &setting.system : nullptr),
        residuals_(refinement_.residuals()) {}

  Refinement<MatrixType>& refinement() { return refinement_; }
  const Refinement<MatrixType>& refinement() const { return refinement_; }
  const Residuals& residuals() const { return residuals_; }
  double errorEstimate() const { return std::max(hiddenError_, refinement_.errorEstimate()); }

  /// Why it has not converged.
  const std::optional<Stop>& stop() const { return stop_; }

  /// Whether it has failed by null vectors that are none.
  bool wasMisled() const { return misled_; }

  /// M keeps clear of the null vectors, and the tools' own does not.
  void finish(const Krylov<MatrixType>& krylov, const typename Null::Operator& M,
              const typename Null::Tools& tools) {
    refinement_.iterate(krylov, M);
    residuals_ = refinement_.residuals();
    if (!refinement_.converged()) stop_ = refinement_.stop();
    if (!projects() || safeNorm(b_) == 0) return;
    Weights weights = freshWeights();
    Verdict<MatrixType> verdict(b_, setting_.goal.tolerance, setting_.goal.absolute, &weights);
    Vector r = vectorsLike(b_, 1);
    const auto passes = [&] {
      product()->apply(x_, r);
      r.update(1, b_, -1);
      return verdict.passes(residuals_ = verdict.of(x_, r));
    };
    if (passes() && !stop_ && !verdict.suffices(residuals_) && hidesAnError(r)) return mislead();
    if (verdict.passes(residuals_) || stop_) return;
    if (setting_.null->frame().cohesion().anyBlurred && safeNorm(reachable_) > 0) {
      setting_.null->shift(x_, r, tools);
      refinement_.takeSolution();
      refinement_.iterate(krylov, M);
      if (passes() && refinement_.converged()) return;
    }
    Vector doubled = unreachable();
    doubled.scale(2);
    if (!refinement_.converged() || verdict.passes(verdict.of(x_, doubled))) return mislead();
    stop_ = inconsistency(r, weights);
  }

 private:
  bool projects() const { return setting_.null != nullptr && setting_.null->limitsTheRange(); }
  const typename Null::Operator& product() const { return setting_.system.product(); }

  /// A cluster behind a very weak link may have passed for a null vector.
  bool hidesAnError(const Vector& r) {
    const Imbalance imbalance = setting_.gauge->imbalance(onHost(r), onHost(x_));
    hiddenError_ = std::min(1.0, imbalance.beyondRounding);
    return hiddenError_ > std::sqrt(setting_.goal.tolerance);
  }

  void mislead() {
    misled_ = true;
    stop_ = Stop{Cause::stagnation, "the iteration stagnated along a nearly null vector"};
  }

  Weights freshWeights() const {
    const auto& rows = setting_.system.rows();
    return {rows.hostRows, rows, rows.profile, setting_.findings};
  }

  Vector projection(const Vector& b) const {
    Vector inside = copyOf(b);
    setting_.null->project(inside);
    return inside;
  }

  Vector unreachable() const {
    Vector beyond = copyOf(b_);
    beyond.update(-1, reachable_, 1);
    return beyond;
  }

  /// What cannot be reached may take up some of the tolerance.
  Goal goalOfProjection() const {
    Goal goal = setting_.goal;
    if (!projects()) return goal;
    const double share = safeNorm(unreachable()) / safeNorm(b_) / goal.tolerance;
    if (share >= 1) return goal;
    const double left = std::sqrt(std::max(0.01, 1 - share * share));
    goal.tolerance *= left;
    goal.absolute *= left;
    return goal;
  }

  /// It names the row with the largest residual.
  Stop inconsistency(const Vector& r, const Weights& weights) const {
    const auto& rows = setting_.system.rows();
    const Clusters& parts = setting_.null->frame().parts();
    std::vector<double> sizes = hostColumn(r);
    const bool isScaled = residuals_.plain <= setting_.goal.tolerance;
    for (int row = 0; row < sizeOf(sizes); ++row)
      sizes[row] = std::abs(sizes[row]) * (isScaled ? weights.weights()[row] : 1);
    const std::string culprit = aboutTheLargest(sizes, *rows.comm, [&](int row) {
      return rows.profile.sizes().of(row) == 0
                 ? concat(rows.rowName(row), " is empty, and its right-hand side is not")
                 : concat("the equations of the part with ", rows.rowName(row), ", which has ",
                          counted(std::llround(parts.rows[parts.of[row]]), "row"),
                          ", contradict each other");
    });
    return {Cause::singularMatrix,
            concat("the matrix is singular and the system inconsistent: ", culprit,
                   "; x is the least-squares solution"),
            "balance the right-hand side there, or add a boundary condition"};
  }

  const Setting& setting_;
  Vector x_;
  Vector b_;
  Vector reachable_;
  Weights weights_;
  Refinement<MatrixType> refinement_;
  Residuals residuals_;
  std::optional<Stop> stop_;
  double hiddenError_ = 0;
  bool misled_ = false;
};

}  // namespace Bathmos::Details
