#include <Bathmos_IulbfOperator.hpp>

#include <Bathmos_Biconjugation.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_SparseProducts.hpp>

namespace Bathmos::Details {
namespace {

template <class T>
std::vector<T> picked(const std::vector<T>& values, const std::vector<int>& indices) {
  std::vector<T> result;
  reserveLong(result, indices.size());
  for (const int index : indices) result.push_back(values[index]);
  return result;
}

/// The rows of W or the columns of Z, with their unit entries, as they act on the matrix that was
/// given. Row k is multiplied by weight(k).
template <class Weight>
HostMatrix inOriginalTerms(const HostMatrix& vectors, const std::vector<int>& placeOfStep,
                           const std::vector<int>& indexAt, const std::vector<double>& scale,
                           const Weight& weight) {
  HostMatrix result(vectors.numRows());
  result.reserve(vectors.numRows(), vectors.numEntries() + vectors.numRows());
  for (int step = 0; step < vectors.numRows(); ++step) {
    const auto add = [&](int place, double value) {
      result.add(indexAt[place], weight(step) * value * scale[indexAt[place]]);
    };
    vectors.forEachEntry(step, add);
    add(placeOfStep[step], 1);
    result.closeRow();
  }
  return result;
}

}  // namespace

template <class Scalar, class Device>
void IulbfOperator<Scalar, Device>::factor(const Overlap<Scalar>& A) {
  const Comm& comm = *A.comm;
  const int n = A.numRows();
  std::vector<double> counts;
  failTogether(comm, [&] {
    factors_ = {};
    W_ = Z_ = {};
    const auto users = n == A.globalRows ? MemoryUsers::thisRank : MemoryUsers::allRanks;
    requireMemory(100.0 * A.numEntries() + 150.0 * n, "the working copies of the matrix",
                  "STAIR and MULTISPLITTING need far less", users);
    const HostMatrix arranged = arrangement_.arrange(leadingBlock(A, n, A.numEntries()), options_);
    if (n == A.globalRows) requireStructuralRank(arrangement_.unmatchedRow, A);
    Biconjugation found(arranged, options_, users);
    counts = {static_cast<double>(found.rows.numEntries() + found.columns.numEntries() + n),
              static_cast<double>(A.owned.start(A.numOwned())),
              static_cast<double>(found.replacedPivots), static_cast<double>(found.movedPivots)};
    if (options_.application == Application::factors) {
      keepFactors(found);
    } else {
      keepInverse(found);
    }
    byStep_ = allocate<Scalar, Device>("Bathmos::IULBF by step", n);
  });
  extended_.reset();
  if (onAnyRank(comm, n > A.numOwned())) extended_.emplace(A.halo, A.numOwned());

  sumOverRanks(comm, counts);
  auto ordering = static_cast<long long>(arrangement_.ordering);
  broadcast(comm, ordering, rankWithMost(comm, n));
  ordering_ = static_cast<Ordering>(ordering);
  figures_.set("fill", counts[0] / std::max(counts[1], 1.0));
  figures_.set("replaced_pivots", std::llround(counts[2]));
  figures_.set("moved_pivots", std::llround(counts[3]));
  figures_.set("reused_ordering", onEveryRank(comm, n == 0 || arrangement_.reused));
}

/// With R A C = L D U by steps, A = (R^{-1} L R) (R^{-1} D C^{-1}) (C U C^{-1}).
template <class Scalar, class Device>
void IulbfOperator<Scalar, Device>::keepFactors(Biconjugation& found) {
  const std::vector<int> rows = picked(arrangement_.rows, found.rowOfStep);
  const std::vector<int> columns = picked(arrangement_.columns, found.columnOfStep);
  const std::vector<double> R = picked(arrangement_.scaling.rows, rows);
  const std::vector<double> C = picked(arrangement_.scaling.columns, columns);
  const std::vector<int> oneBlock{0, sizeOf(rows)};

  HostMatrix triangle = std::move(found.rows);
  triangle.transform([&](int i, int j, double value) { return value * (R[j] / R[i]); });
  factors_.forward = {triangle.graph(), true, oneBlock, defaultSweep<Device>};
  factors_.lower = triangle.copyTo<Scalar, Device>("Bathmos::IULBF U");

  triangle = HostMatrix();
  triangle = transposed(std::exchange(found.columns, HostMatrix()).rows());
  triangle.transform([&](int i, int j, double value) { return value * (C[i] / C[j]); });
  for (int i = 0; i < triangle.numRows(); ++i)
    triangle.reverseEntries(triangle.start[i], triangle.start[i + 1]);
  factors_.backward = {triangle.graph(), false, oneBlock, defaultSweep<Device>};
  factors_.upper = triangle.copyTo<Scalar, Device>("Bathmos::IULBF L");

  for (int step = 0; step < sizeOf(rows); ++step)
    found.pivots[step] = R[step] / found.pivots[step] * C[step];
  factors_.inversePivots = toDeviceAs<Scalar, Device>("Bathmos::IULBF D", found.pivots);
  rowOfStep_ = toDevice<Device>("Bathmos::row of step", rows);
  columnOfStep_ = toDevice<Device>("Bathmos::column of step", columns);
}

template <class Scalar, class Device>
void IulbfOperator<Scalar, Device>::keepInverse(const Biconjugation& found) {
  const Scaling& scaling = arrangement_.scaling;
  const HostMatrix W = inOriginalTerms(found.rows, found.rowOfStep, arrangement_.rows, scaling.rows,
                                       [&](int step) { return 1 / found.pivots[step]; });
  W_ = W.copyTo<Scalar, Device>("Bathmos::IULBF W");
  const HostMatrix Z =
      transposed(inOriginalTerms(found.columns, found.columnOfStep, arrangement_.columns,
                                 scaling.columns, [](int /*step*/) { return 1.0; })
                     .rows());
  Z_ = Z.copyTo<Scalar, Device>("Bathmos::IULBF Z");
}

template <class Scalar, class Device>
void IulbfOperator<Scalar, Device>::apply(const ConstVector& x, const Vector& y,
                                          bool transpose) const {
  using Kernels = VectorKernels<Scalar, Device>;
  if (!extended_) {
    applyLocally(x, y, transpose);
    return;
  }
  const auto& [owned, exchange, values] = *extended_;
  if (transpose) {
    Kernels::combine(owned, values, {1, x});
    extended_->clearGhosts();
  } else {
    extended_->takeWithGhosts(x);
  }
  applyLocally(values, values, transpose);
  if (transpose) exchange.addToOwners(values);
  Kernels::combine(owned, y, {1, values});
}

/// x may be y.
template <class Scalar, class Device>
void IulbfOperator<Scalar, Device>::applyLocally(const ConstVector& x, const Vector& y,
                                                 bool transpose) const {
  using Kernels = VectorKernels<Scalar, Device>;
  using Products = SparseProducts<Scalar, Device>;
  if (options_.application == Application::factors) {
    Kernels::gather(transpose ? columnOfStep_ : rowOfStep_, x, byStep_);
    factors_.solve(byStep_, byStep_, transpose);
    Kernels::scatter(transpose ? rowOfStep_ : columnOfStep_, byStep_, y);
  } else if (transpose) {
    Products::multiplyTransposed(Z_, 1, x, byStep_);
    Products::multiplyTransposed(W_, 1, byStep_, y);
  } else {
    Products::multiply(W_, 1, x, byStep_);
    Products::multiply(Z_, 1, byStep_, y);
  }
}

template <class Scalar, class Device>
std::size_t IulbfOperator<Scalar, Device>::bytes() const {
  return arrangement_.bytes() + factors_.bytes() + W_.bytes() + Z_.bytes() +
         bytesOf(rowOfStep_, columnOfStep_, byStep_) + (extended_ ? extended_->bytes() : 0);
}

#define BATHMOS_INSTANTIATE(Scalar, Device) template class IulbfOperator<Scalar, Device>;
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
