#include <Bathmos_ColumnMethod.hpp>

#include <Bathmos_MultisplittingOperator.hpp>

namespace Bathmos::Details {
namespace {

template <class Scalar, class Device>
class MultisplittingMethod final : public ColumnMethod<Scalar, Device> {
  using Base = ColumnMethod<Scalar, Device>;
  using typename Base::ConstVector;
  using typename Base::Matrix;
  using typename Base::Vector;

 public:
  MultisplittingMethod(const Settings& settings, Maker<Scalar, Device> /*maker*/)
      : Base(settings), options_(settings) {}

  /// One sweep of block ILU. Where the matrix is symmetric, it gives that up for nothing.
  Proposals proposals(const Matrix& A) const override {
    const int size = A.profile.symmetric() ? 1 : A.coupledNodes().size;
    if (A.profile.sizes().anyZeroDiagonal && size == 1) return {};
    const Load load = A.load();
    const double length = A.profile.shares().entriesPerRow;
    const double copies = copiesOfARow(A);
    Proposal proposal{{this->type(), blockIlu<Scalar, Device>(nullptr).keys},
                      "incomplete factors are cheap",
                      copies * load.work(200, 8 + (20 + 0.4 * length) / size / size),
                      copies * load.work(12, 0.8 + 0.8 / size / size),
                      copies * iterationsOn(A)};
    return {proposal};
  }

 private:
  /// The overlap adds that much work, and the cuts about as many iterations.
  static double copiesOfARow(const Matrix& A) {
    const double ghosts = sumOverRanks(*A.comm, 1.0 * A.halo->numGhosts());
    return 1 + std::min(1.0, ghosts / static_cast<double>(A.globalRows));
  }

  static double iterationsOn(const Matrix& A) {
    if (A.profile.symmetric()) return 12 * A.iterationsWithoutLevels();
    return std::min(2 * A.iterationsWithoutLevels(), 12 + 2 / std::sqrt(A.ownCouplings().leastSum));
  }

  std::optional<Permutation> placement(const Matrix& A) override {
    if (worksOnNodes() && !options_.parts && options_.extent == Extent::block &&
        A.coupledNodes().apart)
      return nodeByNode(A.coupledNodes(), A.comm);
    return placementOfParts(A);
  }

  bool worksOnNodes() const override { return options_.inner == InnerSplitting::blockIlu; }

  /// A given K puts each part whole on one rank.
  std::optional<Permutation> placementOfParts(const Matrix& A) const {
    if (options_.extent == Extent::whole) return Permutation::toOneRank(A, A.numRows());
    if (!options_.parts) return std::nullopt;
    const long long n = A.globalRows;
    const long long K = *options_.parts;
    return Permutation::inOrder(A, A.numRows(), [&](long long row) {
      return row == 0 ? 0 : firstRowOfPart((row - 1) * K / n + 1, n, K);
    });
  }

  void analyse(const Matrix& A) override {
    if (worksOnNodes() && !options_.precision)
      options_.precision = A.bearsRounding() ? BlockPrecision::single : BlockPrecision::full;
    firstOverlap_ = overlapOf(A.hostRows, A, options_.depth());
    likelyIterations_ = A.iterationsWithoutLevels();
    operator_.emplace(A, *firstOverlap_, options_);
  }

  void factorInPlace(const Matrix& A) override {
    const auto first = std::exchange(firstOverlap_, std::nullopt);
    operator_->factor(first ? *first : overlapOf(A.hostRows, A, options_.depth()),
                      A.profile.sizes());
  }

  void applyToColumn(const ConstVector& x, const Vector& y, bool transpose) const override {
    operator_->apply(x, y, transpose);
  }

  void reportInPlace(Summary& summary) const override {
    operator_->resolve(summary.settings);
    summary.details = operator_->figures();
    summary.localBytes = operator_->bytes();
    summary.likelyIterations = likelyIterations_;
  }

  MultisplittingOptions options_;
  double likelyIterations_ = 0;
  std::optional<Overlap<Scalar>> firstOverlap_;  ///< from the analysis to the first factorisation
  std::optional<MultisplittingOperator<Scalar, Device>> operator_;
};

}  // namespace

BATHMOS_DEFINE_METHOD(multisplitting, MultisplittingMethod)

}  // namespace Bathmos::Details
