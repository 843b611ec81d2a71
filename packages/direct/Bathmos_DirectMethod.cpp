#include <Bathmos_Method.hpp>

#include <Bathmos_ComplexForm.hpp>
#include <Bathmos_Mumps.hpp>
#include <Bathmos_Permutation.hpp>
#include <Bathmos_RowTraffic.hpp>

#include <limits>

namespace Bathmos::Details {
namespace {

/// The inverse of the whole matrix, by MUMPS. Its vectors pass whole through the host of rank 0,
/// and of no other.
template <class Scalar, class Device>
class DirectMethod final : public Method<Scalar, Device> {
  using Base = Method<Scalar, Device>;

 public:
  DirectMethod(const Settings& settings, Maker<Scalar, Device> /*maker*/) : Base(settings) {}

  Preparation preparation() const override { return Preparation().exact(); }

  void factor(const typename Base::Matrix& A) override {
    if (A.globalRows == 0) return;
    if (A.globalRows > std::numeric_limits<int>::max())
      throw SetupError(Cause::tooLarge, "the matrix has more than 2^31 - 1 rows");
    const int first = static_cast<int>(sumOverLowerRanks(*A.comm, A.numRows()));
    if (!toRoot_) planTheGathering(A, first);
    if (!A.profile.complexForm()) return factorEntries(A, first, A.profile.symmetric(), nullptr);
    ComplexParts<Scalar> parts = complexPartsOf(A.hostRows, A);
    const bool symmetric = isComplexSymmetric(parts);
    factorEntries(typename Base::Matrix(localMatrixOf<Device>(std::move(parts.real), parts.where)),
                  first / 2, symmetric, &parts.imaginary);
  }

  void apply(typename Base::Input X, typename Base::Output Y, bool transpose) const override {
    if (!mumps_ || X.numColumns == 0) return;
    const std::size_t n = whole_.size();
    columns_.resize(n * X.numColumns);
    for (int j = 0; j < X.numColumns; ++j) {
      toRoot_->apply(X[j], whole_, false);
      Kokkos::deep_copy(host_, whole_);
      std::copy_n(host_.data(), n, columns_.data() + j * n);
    }
    // The transpose of a real form is that of the conjugate transpose.
    const auto conjugate = [&] {
      for (std::size_t k = 1; isComplex_ && transpose && k < columns_.size(); k += 2)
        columns_[k] = -columns_[k];
    };
    conjugate();
    mumps_->solve(columns_.data(), X.numColumns, transpose);
    conjugate();
    for (int j = 0; j < X.numColumns; ++j) {
      std::copy_n(columns_.data() + j * n, n, host_.data());
      Kokkos::deep_copy(whole_, host_);
      toRoot_->apply(whole_, Y[j], true);
    }
  }

 private:
  void factorEntries(const typename Base::Matrix& A, int first, bool symmetric,
                     const std::vector<Scalar>* imaginary) {
    const auto ghosts = A.halo->template atGhosts<int>([&](int row) { return first + row; });
    Triplets entries;
    entries.isComplex = imaginary != nullptr;
    for (int row = 0; row < A.numRows(); ++row) {
      for (std::size_t k = A.hostRows.start(row); k < A.hostRows.start(row + 1); ++k) {
        const int column = A.hostRows.column(k);
        const int j = column < A.numRows() ? first + column : ghosts[column - A.numRows()];
        if (symmetric && j > first + row) continue;
        entries.add(first + row, j, A.hostRows.value(k));
        if (entries.isComplex) entries.values.push_back((*imaginary)[k]);
      }
    }
    if (mumps_ && symmetric == symmetric_ && entries.isComplex == isComplex_)
      return mumps_->refactor(std::move(entries.values));
    mumps_.reset();
    symmetric_ = symmetric;
    isComplex_ = entries.isComplex;
    mumps_ = Mumps::factor(A.comm, std::move(entries), static_cast<int>(A.globalRows), symmetric,
                           hintsFor(A, first));
  }

  static AnalysisHints hintsFor(const typename Base::Matrix& A, int first) {
    constexpr double workOfDissectingARow = 2e5;
    constexpr double workOfOneRank = 1.5e9;
    constexpr std::size_t dense = 1000;  // such a row slows minimum fill down
    const auto& nodes = A.profile.nodes();
    bool inRuns = nodes && A.globalRows % nodes->size == 0;
    bool sparse = true;
    for (int row = 0; row < A.numRows(); ++row) {
      inRuns = inRuns && nodes->of[row].node == (first + row) / nodes->size;
      sparse = sparse && A.hostRows.start(row + 1) - A.hostRows.start(row) < dense;
    }
    const int size = onEveryRank(*A.comm, inRuns) ? nodes->size : 1;
    return {size,
            onEveryRank(*A.comm, sparse) &&
                A.profile.factorsWithin(workOfDissectingARow * A.globalRows / size),
            A.profile.factorsWithin(workOfOneRank)};
  }

  void planTheGathering(const typename Base::Matrix& A, int first) {
    std::vector<Address> destinations(A.numRows());
    for (int row = 0; row < A.numRows(); ++row) destinations[row] = {0, first + row};
    const Permutation gathering(A.comm, std::move(destinations));
    toRoot_.emplace(gathering);
    whole_ = allocate<Scalar, Device>("Bathmos::direct solution", gathering.numAfter());
    host_ = Kokkos::create_mirror_view(Kokkos::HostSpace(), whole_);
  }

  void report(Summary& summary) const override {
    if (!mumps_) return;
    summary.localBytes = mumps_->bytes() + toRoot_->bytes() + bytesOf(whole_, columns_);
    summary.readsOnceForAPanel = true;
    summary.direct = true;
    summary.complexLinear = isComplex_;
    summary.singular = mumps_->nullPivots() > 0;
    summary.positiveDefinite = mumps_->positiveDefinite() && !summary.singular;
    if (summary.singular) summary.details.set("null_pivots", mumps_->nullPivots());
  }

  std::unique_ptr<Mumps> mumps_;
  bool symmetric_ = false;
  bool isComplex_ = false;
  std::optional<Permutation::OfVectors<Scalar, Device>> toRoot_;
  Array<Scalar, Device> whole_;
  Array<Scalar, Kokkos::HostSpace> host_;
  mutable std::vector<double> columns_;
};

}  // namespace

const ParameterTable& directParameters() {
  static const ParameterTable table{directType, "A sparse direct solver.", {}};
  return table;
}

BATHMOS_DEFINE_METHOD(direct, DirectMethod)

}  // namespace Bathmos::Details
