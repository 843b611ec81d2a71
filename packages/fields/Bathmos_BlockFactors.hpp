#pragma once

#include <Bathmos_Components.hpp>
#include <Bathmos_SchurInverse.hpp>

namespace Bathmos::Details {

/// A block factorisation, or some of its factors. Everything is collective.
template <class Scalar, class Device>
class BlockFactors final : public Operator<Scalar, Device> {
 public:
  using Solver = KeptSolver<Scalar, Device>;

  /// It factors the solvers, which must outlive it, and decides what the options leave open.
  BlockFactors(Blocks<Scalar, Device> blocks, const Layout& layout, const Hints& hints,
               FieldsOptions& options, Solver& first, Solver& second);

  void apply(Panel<const Scalar, Device> X, Panel<Scalar, Device> Y,
             bool transpose) const override {
    whole_->apply(X, Y, transpose);
  }
  std::size_t bytes() const override;

  int components() const { return first_.components; }

 private:
  FirstInverse<Scalar, Device> first_;
  OwnedOperator<Scalar, Device> repeated_;
  OwnedOperator<Scalar, Device> schur_;
  OwnedOperator<Scalar, Device> whole_;
};

}  // namespace Bathmos::Details
