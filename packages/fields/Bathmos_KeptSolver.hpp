#pragma once

#include <Bathmos_Chosen.hpp>

namespace Bathmos::Details {

/// An inner solver behind the preparing step. It outlives a set-up, and so keeps its analysis.
template <class Scalar, class Device>
class KeptSolver final : public Operator<Scalar, Device> {
 public:
  /// A smoother of the whole matrix needs no second preparing step.
  KeptSolver(const InnerSolver<Scalar, Device>& solver, const char* role, bool prepares = true)
      : method_(solver.maker(solver.type, solver.keys)), role_(role) {
    if (prepares)
      method_ = std::make_unique<Chosen<Scalar, Device>>(method_->settings(), solver.maker);
  }

  void factor(const ProfiledMatrix<Scalar, Device>& A) {
    underName(concat(role_, ": ", method_->type()), [&] { method_->factor(A); });
    isFactored_ = true;
  }

  void apply(Panel<const Scalar, Device> X, Panel<Scalar, Device> Y,
             bool transpose) const override {
    method_->apply(X, Y, transpose);
  }

  /// Until the next factor(), it counts for nothing.
  void setAside() { isFactored_ = false; }
  std::size_t bytes() const override { return isFactored_ ? method_->bytes() : 0; }
  std::optional<Summary> summary() const {
    return isFactored_ ? std::optional(method_->summary()) : std::nullopt;
  }

 private:
  std::unique_ptr<Method<Scalar, Device>> method_;
  const char* role_;
  bool isFactored_ = false;
};

}  // namespace Bathmos::Details
