#pragma once

#include <Bathmos_Components.hpp>
#include <Bathmos_SchurInverse.hpp>

namespace Bathmos::Details {

/// The inverse of a block factorisation, or of some of its factors. Everything is collective.
template <class Scalar, class Device>
class BlockFactors final : public Part<Scalar, Device> {
 public:
  using Solver = KeptSolver<Scalar, Device>;

  /// It factors the solvers, which must outlive it. The first field keeps the user's numbers of
  /// fields only if `nests`.
  BlockFactors(const ProfiledMatrix<Scalar, Device>& A, const std::array<Field, 2>& fields,
               const FieldsOptions& options, Solver& first, Solver& second, bool nests);

  void apply(Panel<const Scalar, Device> X, Panel<Scalar, Device> Y, bool transpose) const override;
  std::size_t bytes() const override;

  /// Resolves the settings, and adds the details.
  void report(Summary& summary) const;

 private:
  using Vector = Array<Scalar, Device>;

  void solveFirst(bool transpose) const;
  void applyToFields(bool transpose) const;

  BlockForm form_;
  SchurKind kind_;
  int steps_;
  double sign_;
  long long secondRows_;
  /// The blocks in the execution space, as far as they are needed there.
  std::optional<SparseOperator<Scalar, Device>> F_;
  std::optional<SparseOperator<Scalar, Device>> G_;
  std::optional<SparseOperator<Scalar, Device>> B_;
  FirstInverse<Scalar, Device> first_;
  OwnedPart<Scalar, Device> schur_;
  std::array<Array<const int, Device>, 2> rows_;
  std::array<Vector, 2> x_;
  std::array<Vector, 2> y_;
  Vector residual_;
  Vector step_;
  Vector multipliers_;
};

}  // namespace Bathmos::Details
