#pragma once

#include <Bathmos_GhostExchange.hpp>
#include <Bathmos_PartSweeps.hpp>
#include <Bathmos_Restriction.hpp>

namespace Bathmos::Details {

/// MULTISPLITTING on one rank's plain views. Everything but the getters is collective.
///
/// A part's iterate y_k is kept as its difference from x, so that an outer step is
/// x = x + omega sum_k E_k e_k, where e_k comes from the sweeps on the residual b - A x.
template <class Scalar, class Device>
class MultisplittingOperator {
 public:
  using Vector = Array<Scalar, Device>;
  using ConstVector = Array<const Scalar, Device>;

  /// A is the overlap of the matrix, with the depth that the options ask for.
  MultisplittingOperator(const ProfiledMatrix<Scalar, Device>& matrix, const Overlap<Scalar>& A,
                         MultisplittingOptions options);
  MultisplittingOperator(const MultisplittingOperator&) = delete;
  MultisplittingOperator& operator=(const MultisplittingOperator&) = delete;

  void factor(const Overlap<Scalar>& A, const RowSizes& sizes);
  void apply(const ConstVector& b, const Vector& x, bool transpose) const;

  void resolve(Settings& settings) const;
  const Teuchos::ParameterList& figures() const { return figures_; }
  std::size_t bytes() const;

 private:
  std::vector<double> chooseOmegas(const Overlap<Scalar>& A) const;
  double estimateCommonOmega(const Overlap<Scalar>& A) const;
  void outerStep(int step, const ConstVector& r, const Vector& e, bool transpose) const;
  void findResidual(const ConstVector& b, const ConstVector& x, const Vector& r,
                    bool transpose) const;

  /// e = sum_k E_k work_k r, where work(in, out) acts on the stack.
  template <class Work>
  void throughParts(const ConstVector& r, const Vector& e, bool transpose, const Work& work) const;

  MultisplittingOptions options_;
  Stack stack_;
  std::unique_ptr<InnerFactors<Scalar, Device>> factors_;
  GhostedVector<Scalar, Device> ghosted_;
  Restriction<Scalar, Device> input_;
  Restriction<Scalar, Device> output_;
  Vector weights_;  ///< of each row, if they are averages
  std::optional<PartSweeps<Scalar, Device>> parts_;
  Vector stackedIn_;
  Vector stackedOut_;
  CompactRows<Scalar, Device> A_;  ///< for several outer steps, and for the exchange
  Richardson<Scalar, Device> outer_;
  Richardson<Scalar, Device> exchanging_;
  std::vector<double> omegas_;  ///< of all K parts
  Teuchos::ParameterList figures_;
};

}  // namespace Bathmos::Details
