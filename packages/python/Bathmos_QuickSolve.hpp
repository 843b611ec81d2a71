#pragma once

#include <cstddef>

namespace Bathmos::Details {

/// A square matrix in compressed rows or columns, whose indices have not been checked.
struct CompressedMatrix {
  int order;
  std::size_t numEntries;
  const int* starts;
  const int* indices;
  const double* values;
  bool byRows;
};

/// Solves by KLU where that takes less than Trilinos needs to begin. It returns false, with nothing
/// useful in x, if the factor would cost more, or if the residual and a step of refinement leave
/// any doubt about a column.
bool solveQuickly(const CompressedMatrix& A, const double* b, int numColumns, double* x);

}  // namespace Bathmos::Details
