#include <Bathmos_Step.hpp>

#include <Bathmos_RowTraffic.hpp>
#include <Bathmos_SparseAccumulator.hpp>

#include <iomanip>

namespace Bathmos::Details {

/// The plainer matrix is (A + A^T) / 2.
template <class Scalar, class Device>
Found<Scalar, Device> findNoise(const ProfiledMatrix<Scalar, Device>& A) {
  const MatrixProfile<Scalar>& profile = A.profile;
  if (profile.sizes().anyZeroDiagonal || profile.symmetric() || profile.asymmetry() > mostNoise)
    return {};
  Columns columns = columnsOf(A, A.numRows());
  const SparseMatrix<Scalar> mirror =
      addRowsToOwners(A.comm, A.halo->ghosts, transposed(A.hostRows), columns);
  SparseMatrix<Scalar> mean;
  mean.reserve(A.numRows(), mirror.numEntries());
  SparseAccumulator<Scalar> sum(columns.size());
  const auto addHalf = [&](int column, Scalar value) { sum.add(column, value / 2); };
  for (int row = 0; row < A.numRows(); ++row) {
    A.hostRows.forEachEntry(row, addHalf);
    mirror.forEachEntry(row, addHalf);
    sum.closeRowOf(mean);
  }
  Found<Scalar, Device> found{
      {concat("symmetry but for noise of ", std::setprecision(1), profile.asymmetry())}};
  found.matrix
      .emplace(localMatrixOf<Device>(std::move(mean), withOtherGhosts(A, columns)), A.hints,
               A.needs)
      .profile.declareSymmetric();
  return found;
}

#define BATHMOS_INSTANTIATE(Scalar, Device) BATHMOS_INSTANTIATE_SEARCH(findNoise, Scalar, Device)
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
