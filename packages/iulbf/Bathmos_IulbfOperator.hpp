#pragma once

#include <Bathmos_Arrangement.hpp>
#include <Bathmos_GhostExchange.hpp>
#include <Bathmos_Overlap.hpp>
#include <Bathmos_SparseFactors.hpp>

namespace Bathmos::Details {

struct Biconjugation;

/// IULBF of one rank's rows and their overlap, as restricted additive Schwarz. Everything but the
/// getters is collective.
template <class Scalar, class Device>
class IulbfOperator {
 public:
  using Vector = Array<Scalar, Device>;
  using ConstVector = Array<const Scalar, Device>;

  explicit IulbfOperator(const IulbfOptions& options) : options_(options) {}

  void factor(const Overlap<Scalar>& A);
  void apply(const ConstVector& x, const Vector& y, bool transpose) const;

  Ordering ordering() const { return ordering_; }
  const Teuchos::ParameterList& figures() const { return figures_; }
  std::size_t bytes() const;

 private:
  void keepFactors(Biconjugation& found);
  void keepInverse(const Biconjugation& found);
  void applyLocally(const ConstVector& x, const Vector& y, bool transpose) const;

  IulbfOptions options_;
  Arrangement arrangement_;
  Ordering ordering_ = Ordering::none;  ///< of the rank with the most rows
  Teuchos::ParameterList figures_;

  // The scaling is multiplied into all of these, and the permutations into W and Z.
  SparseFactors<Scalar, Device> factors_;
  Array<const int, Device> rowOfStep_;
  Array<const int, Device> columnOfStep_;
  CompactRows<Scalar, Device> W_;  ///< D^{-1} W
  CompactRows<Scalar, Device> Z_;

  std::optional<GhostedVector<Scalar, Device>> extended_;  ///< if any rank has an overlap
  Vector byStep_;
};

}  // namespace Bathmos::Details
