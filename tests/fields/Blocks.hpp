#pragma once

#include "Dense.hpp"

#include <Bathmos_Problem.hpp>

namespace Bathmos::Testing {

inline Dense diagonalOf(const Dense& A) {
  return A.where([](int i, int j) { return i == j; });
}

inline Dense joined(const Dense& F, const Dense& G, const Dense& B, const Dense& C) {
  const int m = F.rows();
  return {m + C.rows(), m + C.rows(), [&](int i, int j) {
            if (i < m) return j < m ? F(i, j) : G(i, j - m);
            return j < m ? B(i - m, j) : C(i - m, j - m);
          }};
}

inline Dense denseOf(const Details::Problem& problem) {
  Dense A(problem.numRows, problem.numRows);
  for (int row = 0; row < A.rows(); ++row) {
    for (const auto& [column, value] : problem.row(row)) A(row, column) = value;
  }
  return A;
}

}  // namespace Bathmos::Testing
