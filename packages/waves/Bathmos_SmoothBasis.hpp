#pragma once

#include <Bathmos_Columns.hpp>
#include <Bathmos_MatrixProfile.hpp>
#include <Bathmos_SparseMatrix.hpp>

namespace Bathmos::Details {

/// A function for each aggregate of a matrix, smoothed twice. The narrow ones of MULTILEVEL are too
/// stiff for waves, which would have the wrong length in their span. Collective.
struct SmoothBasis {
  template <class Scalar>
  SmoothBasis(const HostRows<Scalar>& A, const Distribution& where, const RowSizes& sizes);

  /// P itself on a rank's rows. For the real form of a complex matrix, which has two parts, each
  /// entry is repeated on the diagonal of a block.
  template <class Scalar>
  SparseMatrix<Scalar> inParts(int numParts) const;

  /// This rank's terms of P^T A P, in rows for its aggregates and their ghosts. With the imaginary
  /// part of each entry of A, it is in the real form.
  template <class Scalar>
  SparseMatrix<Scalar> shareOfProduct(const HostRows<Scalar>& A,
                                      const std::vector<Scalar>* imaginary) const;

  int numRows;
  Columns columns;
  SparseMatrix<double> P;  ///< with rows for the ghosts too
};

}  // namespace Bathmos::Details
