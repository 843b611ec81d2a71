#pragma once

#include <Bathmos_Arrays.hpp>
#include <Bathmos_BlockLayout.hpp>
#include <Bathmos_DenseMatrix.hpp>
#include <Bathmos_Errors.hpp>

#include <vector>

namespace Bathmos::Details {

inline SetupError singularCapacitance() {
  return {Cause::singularCapacitance, "the capacitance matrix is singular",
          "if the matrix itself is not, another approximation or subdomain size avoids that"};
}

/// A dense contribution to a sparse matrix.
template <class Scalar>
struct Element {
  std::vector<int> variables;
  BasicDenseMatrix<Scalar> matrix;
};

/// A direct solver for a sum of elements in which each variable belongs to one element or two.
///
/// Neighbouring elements merge in pairs, round after round, and each merger eliminates the
/// variables that the two share. On a grid of elements that is nested dissection. The variables
/// that belong to only one element stay, and their Schur complement is left to the caller.
template <class Scalar>
class FrontalSolver {
 public:
  /// Throws a SetupError, on this rank alone, if a front is singular or too large.
  FrontalSolver(std::vector<Element<Scalar>> elements, int numVariables, bool symmetric);

  /// The Schur complement, as elements. It can be taken once.
  std::vector<Element<Scalar>> takeRemainder() { return std::move(remainder_); }

  /// Turns the entries of the variables that stay into the right-hand side of the remainder.
  void eliminate(std::vector<Scalar>& x, bool transpose) const;

  /// Completes x, after eliminate() and once those entries hold the remainder's solution.
  void substitute(std::vector<Scalar>& x, bool transpose) const;

  bool positiveDefinite() const { return positiveDefinite_; }
  std::size_t bytes() const;

 private:
  /// With the pivots first, the front is [P R; L *].
  struct Front {
    std::size_t firstWork = 0;  ///< of its room in work_
    bool isPositive = false;
    std::vector<int> pivots;
    std::vector<int> others;
    BasicDenseMatrix<Scalar> inverse;  ///< P^{-1}
    BasicDenseMatrix<Scalar> right;    ///< P^{-1} R, transposed
    BasicDenseMatrix<Scalar> left;  ///< L P^{-1}; empty in a symmetric matrix, where it is `right`
  };

  std::vector<Element<Scalar>> mergeInPairs(std::vector<Element<Scalar>> elements,
                                            const Blocks& pairs,
                                            std::vector<std::vector<int>>& places);
  Element<Scalar> merge(const Element<Scalar>& a, const Element<Scalar>& b, std::vector<int>& place,
                        Front& front) const;
  const BasicDenseMatrix<Scalar>& multipliers(const Front& front, bool left) const {
    return left && !symmetric_ ? front.left : front.right;
  }

  bool symmetric_;
  bool positiveDefinite_;
  std::vector<Front> fronts_;
  std::vector<Range> rounds_;  ///< of fronts that threads can take side by side
  std::vector<Element<Scalar>> remainder_;
  mutable std::vector<Scalar> work_;
};

}  // namespace Bathmos::Details
