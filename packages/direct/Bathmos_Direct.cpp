#pragma once

#include <Bathmos_Choice.hpp>
#include <Bathmos_Preconditioner.hpp>
#include <Bathmos_SharedSystem.hpp>
#include <Bathmos_Symmetry.hpp>

#include <algorithm>
#include <limits>

namespace Bathmos::Details {

/// The inverse of the whole matrix, by MUMPS: the last resort of a solve. Its vectors pass through
/// the host, and whole through rank 0.
template <class MatrixType>
class Direct final : public Preconditioner<MatrixType> {
  using Base = Preconditioner<MatrixType>;

 public:
  explicit Direct(const Teuchos::RCP<const MatrixType>& A) : Base(directParameters(), A) {}

 private:
  using typename Base::ConstVector;
  using typename Base::Local;
  using typename Base::Vector;

  void analyse(const Local& A) override {
    if (A.globalRows > std::numeric_limits<int>::max())
      throw SetupError("the matrix has more than 2^31 - 1 rows");
    first_ = static_cast<int>(sumOverLowerRanks(*A.comm, A.numRows()));
    whole_.resize(A.globalRows);
    own_ = decltype(own_)("Bathmos::direct solution", A.numRows());
  }

  void factor(const Local& A) override {
    if (whole_.empty()) return;
    const bool symmetric = isSymmetric(A.hostRows, A);
    const auto ghosts = A.halo->template atGhosts<int>([&](int row) { return first_ + row; });
    Triplets entries;
    for (int row = 0; row < A.numRows(); ++row) {
      A.hostRows.forEachEntry(row, [&](int column, double value) {
        const int j = column < A.numRows() ? first_ + column : ghosts[column - A.numRows()];
        if (!symmetric || j <= first_ + row) entries.add(first_ + row, j, value);
      });
    }
    system_.reset();
    system_ = createMumpsSystem(
        A.comm, std::move(entries), sizeOf(whole_), symmetric,
        "the matrix is singular; look for empty or repeated rows, or a missing boundary condition");
  }

  void applyToColumn(const ConstVector& x, const Vector& y, bool transpose) const override {
    if (whole_.empty()) return;
    Kokkos::deep_copy(own_, x);
    std::fill(whole_.begin(), whole_.end(), 0);
    std::copy_n(own_.data(), own_.size(), whole_.begin() + first_);
    system_->solve(whole_, transpose);
    std::copy_n(whole_.begin() + first_, own_.size(), own_.data());
    Kokkos::deep_copy(y, own_);
  }

  void report(Summary& summary) const override {
    if (whole_.empty()) return;
    summary.localBytes = system_->bytes() + bytesOf(whole_, own_);
    summary.positiveDefinite = system_->positiveDefinite();
  }

  int first_ = 0;
  std::unique_ptr<SharedSystem> system_;
  Array<typename Base::scalar_type, Kokkos::HostSpace> own_;
  mutable std::vector<double> whole_;
};

}  // namespace Bathmos::Details
