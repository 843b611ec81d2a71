#pragma once

#include <Bathmos_IulbfOptions.hpp>
#include <Bathmos_Matching.hpp>

namespace Bathmos::Details {

/// What is done to a matrix before its elimination: a scaling, and an order of rows and columns
/// that has large entries on the diagonal and makes little fill.
class Arrangement {
 public:
  /// Returns A scaled and permuted, with its first pivot first. The order of an earlier call stays
  /// as long as its diagonal is still large.
  HostMatrix arrange(HostMatrix A, const IulbfOptions& options);

  std::size_t bytes() const {
    return bytesOf(rowOfColumn_, rows, columns, scaling.rows, scaling.columns);
  }

  Scaling scaling{0};
  std::vector<int> rows;  ///< of A, at each place
  std::vector<int> columns;
  Ordering ordering = Ordering::none;
  std::optional<int> unmatchedRow;  ///< if A is structurally singular
  bool reused = false;

 private:
  void equilibrate(HostMatrix& A);
  void rescale(HostMatrix& A, const Scaling& further);
  void order(const HostMatrix& A, const IulbfOptions& options);

  std::vector<int> rowOfColumn_;
};

}  // namespace Bathmos::Details
