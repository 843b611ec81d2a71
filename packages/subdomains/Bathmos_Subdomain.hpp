#pragma once

#include <Bathmos_Method.hpp>
#include <Bathmos_Overlap.hpp>
#include <Bathmos_RowTraffic.hpp>

#include <Teuchos_DefaultSerialComm.hpp>

namespace Bathmos::Details {

/// Some rows of a rank, the layers around them, and a factor of their block. Nothing is collective.
template <class Scalar, class Device>
class Subdomain {
 public:
  using Vector = Array<Scalar, Device>;

  /// The overlap must hold one layer more, which is the rim. `placeOf` is scratch for each of its
  /// columns, and is -1 before and after.
  Subdomain(const Overlap<Scalar>& A, std::vector<int> own, int layers,
            const std::vector<double>& diagonal, std::vector<int>& placeOf)
      : numOwn_(sizeOf(own)), rows_(std::move(own)), shares_(numOwn_, 1) {
    for (int k = 0; k < numOwn_; ++k) placeOf[rows_[k]] = k;
    for (int layer = 1, first = 0; layer <= layers; ++layer) {
      // Without all their neighbours, multipliers would make the block singular.
      const auto mayJoin = [&](int row) { return layer < layers || diagonal[row] != 0; };
      for (const int end = sizeOf(rows_); first < end; ++first) {
        for (const int row : A.columnsOf(rows_[first])) {
          if (placeOf[row] >= 0 || !mayJoin(row)) continue;
          placeOf[row] = size();
          rows_.push_back(row);
          shares_.push_back(1 - layer / (layers + 1.0));
        }
      }
    }
    for (const int row : rows_) {
      A.forEachEntry(row, [&](int column, Scalar value) {
        placeOf[column] >= 0 ? block_.add(placeOf[column], value) : toRim_.add(column, value);
      });
      block_.closeRow();
      toRim_.closeRow();
    }
    for (const int row : rows_) placeOf[row] = -1;
    places_ = toDevice<Device>("Bathmos::rows of a subdomain", rows_);
  }

  /// Its claim to each row fades from layer to layer.
  void addClaimsTo(std::vector<double>& claims) const {
    for (int k = 0; k < size(); ++k) claims[rows_[k]] += shares_[k];
  }

  /// Makes the shares of all subdomains a partition of unity.
  void divideBy(const std::vector<double>& claims) {
    for (int k = 0; k < size(); ++k) shares_[k] /= claims[rows_[k]];
  }

  void factor(const InnerSolver<Scalar, Device>& solver, bool symmetric) {
    const Teuchos::RCP<const Comm> alone = Teuchos::rcp(new Teuchos::SerialComm<int>);
    const Columns columns(*alone, size());
    const ProfiledMatrix<Scalar, Device> block(localMatrixOf<Device>(
        std::exchange(block_, SparseMatrix<Scalar>()), distributionInRuns(alone, columns)));
    if (symmetric) block.profile.declareSymmetric();
    factor_ = solver.factored(block);
  }

  /// The leading left singular vectors of the map from values on the rim to the subdomain's share
  /// of their harmonic extension, with all unknowns in the given units. A seeded sample is improved
  /// by one step of the power method. That is not exact, so the constant is put in.
  DenseMatrix harmonicModes(int count, const std::vector<double>& units, long long seed) {
    constexpr double negligible = 1e-4;
    const std::vector<int> rim = takeRim(units);
    if (rim.empty() || count == 0) return {size(), 0};
    DenseMatrix onRim(sizeOf(rim), std::min({count, sizeOf(rim), numOwn_}));
    for (int j = 0; j < onRim.columns(); ++j) {
      for (int i = 0; i < onRim.rows(); ++i) onRim(i, j) = seededUniform(seed + i, j) - 0.5;
    }
    std::vector<double> weights(size());
    for (int i = 0; i < size(); ++i) weights[i] = shares_[i] / units[rows_[i]];
    onRim = orthonormalised(extendedBack(orthonormalised(extended(onRim, weights)), weights));
    if (onRim.columns() == 0) return {size(), 0};
    std::vector<double> constant(rim.size());
    for (int i = 0; i < sizeOf(rim); ++i) constant[i] = 1 / units[rim[i]];
    onRim = withFirst(constant, onRim);
    Svd modes(extended(onRim, weights));
    toRim_ = SparseMatrix<Scalar>();
    modes.truncate(count, negligible * modes.sigma[0]);
    for (int j = 0; j < modes.U.columns(); ++j) {
      for (int i = 0; i < size(); ++i) modes.U(i, j) *= units[rows_[i]];
    }
    return std::move(modes.U);
  }

  /// Solves for x, which has all the rank's rows and ghosts, and writes its own rows of y.
  void solve(const Vector& x, const Vector& y, const Panel<Scalar, Device>& work) const {
    Kernels::gather(places_, x, work[0]);
    factor_->apply(work[0], work[1], false);
    Kernels::scatter(ownPlaces(), work[1], y);
  }

  /// The transpose of that, which adds to y.
  void addTransposed(const Array<const Scalar, Device>& x, const Vector& y,
                     const Panel<Scalar, Device>& work) const {
    Kernels::combine({numOwn_, size()}, work[0], {});
    Kernels::gather(ownPlaces(), x, work[0]);
    factor_->apply(work[0], work[1], true);
    Kernels::gather(places_, y, work[0]);
    Kernels::combine({0, size()}, work[0], {1, work[0]}, {1, work[1]});
    Kernels::scatter(places_, work[0], y);
  }

  int size() const { return sizeOf(rows_); }
  int row(int place) const { return rows_[place]; }
  std::size_t bytes() const { return factor_->bytes() + bytesOf(rows_, shares_, places_); }

 private:
  using Kernels = VectorKernels<Scalar, Device>;

  Array<const int, Device> ownPlaces() const {
    return Array<const int, Device>(places_.data(), numOwn_);
  }

  /// An orthonormal basis of as many columns, of which the first is along the given one.
  static DenseMatrix withFirst(const std::vector<double>& first, const DenseMatrix& X) {
    DenseMatrix all(X.rows(), X.columns() + 1);
    std::copy(first.begin(), first.end(), all.column(0));
    all.scaleColumn(0, 1 / all.columnNorm(0));
    std::copy(X.values().begin(), X.values().end(), all.column(1));
    all = orthonormalised(std::move(all));
    all.resizeColumns(X.columns());
    return all;
  }

  /// Numbers the columns of the rim from 0, and puts them in their units.
  std::vector<int> takeRim(const std::vector<double>& units) {
    std::vector<int> rim = toRim_.column;
    std::sort(rim.begin(), rim.end());
    rim.erase(std::unique(rim.begin(), rim.end()), rim.end());
    toRim_.transform([&](int /*row*/, int column, double value) { return value * units[column]; });
    for (int& column : toRim_.column)
      column = static_cast<int>(std::lower_bound(rim.begin(), rim.end(), column) - rim.begin());
    toRim_.numColumns = sizeOf(rim);
    return rim;
  }

  DenseMatrix extended(const DenseMatrix& onRim, const std::vector<double>& weights) const {
    DenseMatrix loads(size(), onRim.columns());
    forEachToRim(loads.columns(),
                 [&](int i, int k, int j, double a) { loads(i, j) += a * onRim(k, j); });
    return weighted(solved(std::move(loads), false), weights);
  }

  DenseMatrix weighted(DenseMatrix X, const std::vector<double>& weights) const {
    for (int j = 0; j < X.columns(); ++j) {
      for (int i = 0; i < size(); ++i) X(i, j) *= weights[i];
    }
    return X;
  }

  /// The transpose of extended().
  DenseMatrix extendedBack(const DenseMatrix& X, const std::vector<double>& weights) const {
    const DenseMatrix all = solved(weighted(X, weights), true);
    DenseMatrix onRim(toRim_.numColumns, X.columns());
    forEachToRim(all.columns(),
                 [&](int i, int k, int j, double a) { onRim(k, j) += a * all(i, j); });
    return onRim;
  }

  template <class Visit>
  void forEachToRim(int columns, const Visit& visit) const {
    for (int j = 0; j < columns; ++j) {
      for (int i = 0; i < size(); ++i)
        toRim_.forEachEntry(i, [&](int k, double a) { visit(i, k, j, a); });
    }
  }

  DenseMatrix solved(DenseMatrix B, bool transpose) const {
    const auto loads = toDeviceAs<Scalar, Device>("Bathmos::loads of a subdomain", B.values());
    const auto solutions = allocate<Scalar, Device>("Bathmos::harmonic extensions", loads.size());
    const std::size_t stride = size();
    factor_->apply({loads.data(), size(), B.columns(), stride},
                   {solutions.data(), size(), B.columns(), stride}, transpose);
    std::copy_n(mirrorIn<Kokkos::HostSpace>(solutions).data(), solutions.size(), B.column(0));
    return B;
  }

  int numOwn_;
  std::vector<int> rows_;  ///< its own first
  std::vector<double> shares_;
  Array<const int, Device> places_;
  SparseMatrix<Scalar> block_;  ///< until it is factored
  SparseMatrix<Scalar> toRim_;  ///< the other entries of its rows, until the modes are found
  std::unique_ptr<Method<Scalar, Device>> factor_;
};

}  // namespace Bathmos::Details
