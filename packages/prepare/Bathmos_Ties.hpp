#pragma once

#include <Bathmos_MatrixProfile.hpp>
#include <Bathmos_SparseMatrix.hpp>

namespace Bathmos::Details {

/// Rows of a symmetric matrix that each decide one unknown, its slave, from others. No slave is in
/// another tie.
template <class Scalar>
struct Ties {
  /// For each of this rank's rows, the row or ghost that decides it, or -1.
  std::vector<int> decidedBy;
  /// What counts of those rows. The others are empty.
  SparseMatrix<Scalar> rows;
  long long count = 0;  ///< on all ranks
  bool areMultipliers = false;
};

// Both are collective, and find nothing unless ties are what the odd rows are.

/// Rows without a diagonal, each of which is alone in holding some unknown.
template <class Scalar>
std::optional<Ties<Scalar>> tiesByMultipliers(const HostRows<Scalar>& A, const Distribution& where,
                                              const RowSizes& sizes);

/// Rows far above the typical diagonal, whose elimination takes that stiffness from the others too.
template <class Scalar>
std::optional<Ties<Scalar>> tiesBySprings(const HostRows<Scalar>& A, const Distribution& where,
                                          const RowSizes& sizes, double typical);

}  // namespace Bathmos::Details
