#pragma once

#include <Bathmos_Components.hpp>
#include <Bathmos_SchurInverse.hpp>
#include <Bathmos_Split.hpp>

namespace Bathmos::Details {

/// A block factorisation, or some of its factors, as a Split. Everything is collective.
template <class Scalar, class Device>
class BlockFactors final : public Operator<Scalar, Device> {
 public:
  using Solver = KeptSolver<Scalar, Device>;

  /// It factors the solvers, which must outlive it. The first field keeps the user's numbers of
  /// fields only if `nests`.
  BlockFactors(const ProfiledMatrix<Scalar, Device>& A, const Layout& layout,
               const FieldsOptions& options, Solver& first, Solver& second, bool nests);

  void apply(Panel<const Scalar, Device> X, Panel<Scalar, Device> Y,
             bool transpose) const override {
    split_->apply(X, Y, transpose);
  }
  std::size_t bytes() const override;

  SchurKind kind() const { return kind_; }
  int components() const { return first_.components; }

 private:
  SchurKind kind_;
  FirstInverse<Scalar, Device> first_;
  OwnedOperator<Scalar, Device> repeated_;
  OwnedOperator<Scalar, Device> schur_;
  std::optional<Split<Scalar, Device>> split_;
};

}  // namespace Bathmos::Details
