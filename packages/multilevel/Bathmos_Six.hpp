#pragma once

#include <Bathmos_SlicedRows.hpp>

#include <array>
#include <cmath>
#include <optional>

namespace Bathmos::Details {

/// A number, or a row of numbers, for each of up to six modes or components. Unused ones are zero.
template <class T>
struct SixOf : std::array<T, largestBlock> {
  SixOf& operator+=(const SixOf& other) {
    addScaled(*this, 1, other);
    return *this;
  }
};

using Six = SixOf<double>;
using Square = SixOf<Six>;

KOKKOS_INLINE_FUNCTION void addScaled(double& sum, double factor, double term) {
  sum += factor * term;
}

template <class T>
KOKKOS_INLINE_FUNCTION void addScaled(SixOf<T>& sum, double factor, const SixOf<T> term) {
  for (int i = 0; i < largestBlock; ++i) addScaled(sum[i], factor, term[i]);
}

inline Six operator*(const Six& row, const Square& matrix) {
  Six product{};
  for (int i = 0; i < largestBlock; ++i) addScaled(product, row[i], matrix[i]);
  return product;
}

/// sum = sum + factor left^T right
inline void addOuterProduct(Square& sum, double factor, const Six& left, const Six& right) {
  for (int i = 0; i < largestBlock; ++i) addScaled(sum[i], factor * left[i], right);
}

/// R with R^T R = G, and its inverse, by Gram and Schmidt in the inner product G. A column that
/// depends on those before it is zero in the inverse.
inline std::pair<Square, Square> choleskyFactors(const Square& G, int size) {
  constexpr double dependent = 1e-12;
  Square R{};
  Square columns{};
  for (int m = 0; m < size; ++m) {
    Six column{};
    column[m] = 1;
    double rest = G[m][m];
    for (int l = 0; l < m; ++l) {
      R[l][m] = (columns[l] * G)[m];
      addScaled(column, -R[l][m], columns[l]);
      rest -= R[l][m] * R[l][m];
    }
    if (!(rest > dependent * G[m][m])) continue;
    R[m][m] = std::sqrt(rest);
    addScaled(columns[m], 1 / R[m][m], column);
  }
  Square T{};
  for (int m = 0; m < size; ++m) {
    for (int l = 0; l < size; ++l) T[l][m] = columns[m][l];
  }
  return {R, T};
}

/// Of the leading block of some size, by elimination with row exchanges. There is none if that is
/// singular.
KOKKOS_INLINE_FUNCTION std::optional<Square> inverseOf(Square A, int size) {
  Square inverse{};
  for (int i = 0; i < size; ++i) inverse[i][i] = 1;
  for (int j = 0; j < size; ++j) {
    int pivot = j;
    for (int i = j + 1; i < size; ++i) pivot = fabs(A[i][j]) > fabs(A[pivot][j]) ? i : pivot;
    if (A[pivot][j] == 0) return std::nullopt;
    for (Square* matrix : {&A, &inverse}) {
      const Six row = (*matrix)[j];
      (*matrix)[j] = (*matrix)[pivot];
      (*matrix)[pivot] = row;
    }
    const double scale = 1 / A[j][j];
    for (double& entry : A[j]) entry *= scale;
    for (double& entry : inverse[j]) entry *= scale;
    for (int i = 0; i < size; ++i) {
      if (i == j) continue;
      addScaled(inverse[i], -A[i][j], inverse[j]);
      addScaled(A[i], -A[i][j], A[j]);
    }
  }
  return inverse;
}

}  // namespace Bathmos::Details
