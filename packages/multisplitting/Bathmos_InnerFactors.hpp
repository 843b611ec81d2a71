#pragma once

#include <Bathmos_ProfiledMatrix.hpp>
#include <Bathmos_Stack.hpp>

namespace Bathmos::Details {

/// The matrices B_k of one rank's parts, on vectors of their stack.
template <class Scalar, class Device>
class InnerFactors {
 public:
  virtual ~InnerFactors() = default;

  /// `sizes` has the 1-norm of each of its rows.
  virtual void factor(const Overlap<Scalar>& A, const std::vector<double>& sizes) = 0;

  /// Multiplies each B_k^{-1} by a number, until the next factor().
  virtual void relax(const std::vector<double>& omegas) = 0;

  /// x must not be b.
  virtual void solve(const Array<const Scalar, Device>& b, const Array<Scalar, Device>& x,
                     bool transpose) const = 0;

  /// To what share of its couplings a diagonal had to be raised, for the factors to be stable.
  virtual double raised() const { return 0; }
  virtual std::size_t bytes() const = 0;
};

/// The k of each part's ILU(k).
std::vector<int> levelsOfFill(const Stack& stack, const MultisplittingOptions& options);

// These two order the stack as they need it, and it must outlive them. They are collective.

template <class Scalar, class Device>
std::unique_ptr<InnerFactors<Scalar, Device>> factorsOfRows(const Overlap<Scalar>& A, Stack& stack,
                                                            const MultisplittingOptions& options);

/// `overlap` is that of A.
template <class Scalar, class Device>
std::unique_ptr<InnerFactors<Scalar, Device>> factorsOfNodes(
    const ProfiledMatrix<Scalar, Device>& A, const Overlap<Scalar>& overlap, Stack& stack,
    const MultisplittingOptions& options);

}  // namespace Bathmos::Details
