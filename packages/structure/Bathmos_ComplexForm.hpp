#pragma once

#include <Bathmos_LocalMatrix.hpp>
#include <Bathmos_SparseMatrix.hpp>

namespace Bathmos::Details {

/// A complex matrix, as its real form shows it. Its rows and columns are the pairs of that form's.
template <class Scalar>
struct ComplexParts {
  Distribution where;
  SparseMatrix<Scalar> real;
  std::vector<Scalar> imaginary;  ///< of each entry
};

/// Whether each two rows consist of blocks [a, -b; b, a], stored whole. Collective, as is the next.
template <class Scalar>
bool isComplexForm(const HostRows<Scalar>& rows, const Distribution& where);

template <class Scalar>
ComplexParts<Scalar> complexPartsOf(const HostRows<Scalar>& rows, const Distribution& where);

/// Whether the matrix equals its transpose, which is not conjugated.
template <class Scalar>
bool isComplexSymmetric(const ComplexParts<Scalar>& parts);

}  // namespace Bathmos::Details
