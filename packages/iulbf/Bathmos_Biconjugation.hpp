#pragma once

#include <Bathmos_IulbfOptions.hpp>
#include <Bathmos_Matching.hpp>
#include <Bathmos_Memory.hpp>

namespace Bathmos::Details {

/// Algorithm 1 of Rafiei and Rezaei Fazeli, with pivoting. Step k here is their i = n - k, so
/// their upper triangles are lower ones when rows and columns are counted by step.
struct Biconjugation {
  /// Without pivoting, step k takes the entry (k, k).
  Biconjugation(const HostMatrix& A, const IulbfOptions& options, MemoryUsers users);

  std::vector<int> rowOfStep;
  std::vector<int> columnOfStep;
  std::vector<double> pivots;

  /// A row for each step, without the unit entry. For Application::factors these are the row of U
  /// and the column of L, by step; otherwise those of W and Z, by row and by column of A.
  HostMatrix rows;
  HostMatrix columns;

  long long replacedPivots = 0;
  long long movedPivots = 0;  ///< that are not the entry whose turn it was
};

}  // namespace Bathmos::Details
