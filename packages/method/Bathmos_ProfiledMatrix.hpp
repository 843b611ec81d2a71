#pragma once

#include <Bathmos_DenseMatrix.hpp>
#include <Bathmos_LocalMatrix.hpp>
#include <Bathmos_MatrixProfile.hpp>
#include <Bathmos_ParameterTable.hpp>

namespace Bathmos::Details {

namespace HintKeys {
inline constexpr const char* coordinates = "coordinates";
inline constexpr const char* nearNullSpace = "near null space";
}  // namespace HintKeys

/// What the application knows beyond the matrix, with one row for each of this rank's.
struct Hints {
  std::optional<DenseMatrix> coordinates;
  std::optional<DenseMatrix> nearNullSpace;
};

/// What a method is set up from.
template <class Scalar, class Device>
struct ProfiledMatrix : LocalMatrix<Scalar, Device> {
  explicit ProfiledMatrix(const LocalMatrix<Scalar, Device>& A, Hints given = {})
      : LocalMatrix<Scalar, Device>(A), profile(A.hostRows, A), hints(std::move(given)) {}

  MatrixProfile<Scalar> profile;
  Hints hints;
};

}  // namespace Bathmos::Details
