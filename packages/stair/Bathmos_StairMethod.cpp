#include <Bathmos_ColumnMethod.hpp>

#include <Bathmos_ExplicitSplitting.hpp>
#include <Bathmos_StairIteration.hpp>

namespace Bathmos::Details {
namespace {

template <class Scalar, class Device>
class StairMethod final : public ColumnMethod<Scalar, Device> {
  using Base = ColumnMethod<Scalar, Device>;
  using typename Base::ConstVector;
  using typename Base::Matrix;
  using typename Base::Vector;
  using Iteration = StairIteration<Scalar, Device>;
  using Local = LocalMatrix<Scalar, Device>;

 public:
  StairMethod(const Settings& settings, Maker<Scalar, Device> /*maker*/)
      : Base(settings),
        options_(settings),
        form_{options_.type.value_or(StairType::symmetric), 1 / (1 + options_.lambda)} {}

  /// It takes the more steps in an apply, the worse the matrix is conditioned.
  Proposals proposals(const Matrix& A) const override {
    if (A.profile.sizes().anyZeroDiagonal) return {};
    const Load load = A.load();
    const bool isDominant = A.profile.shares().stronglyDominant > 0.99;
    Proposal proposal{
        {this->type()},
        isDominant ? "the diagonal is strongly dominant" : "it needs only a sound diagonal",
        load.work(200, isDominant ? 50 : 120),
        load.work(10, 2) * (isDominant ? 2 : 8),
        A.iterationsWithoutLevels() * (isDominant ? 0.7 : 2)};
    proposal.symmetric = true;
    return {proposal};
  }

 private:
  std::optional<Permutation> placement(const Matrix& A) override {
    const int size = options_.blockSize;
    if (size == 0) return std::nullopt;
    return Permutation::inOrder(A, A.numRows(),
                                [&](long long place) { return (place + size - 1) / size * size; });
  }

  void analyse(const Matrix& A) override {
    phases_ = options_.blockSize > 0 ? StairPhases::ofPaper(A.hostRows, A, options_.blockSize)
                                     : StairPhases::ofLines(A.hostRows, A, !runsOnHost<Device>);
    figures_ = figuresOf(phases_.blocks, *A.comm)
                   .set("pattern", phases_.pattern)
                   .set("phases", phases_.numPhases);
    iteration_.emplace(split(A));
  }

  Iteration split(const Local& A) const {
    const bool needsOnlyBlocks = form_.type == StairType::jacobi && options_.steps == 1 &&
                                 options_.polynomial != PolynomialKind::chebyshev;
    return Iteration(options_.explicitInverse
                         ? makeExplicitSplitting(A, phases_, form_.type)
                         : makeBandSplitting(A, phases_, form_.type, !needsOnlyBlocks));
  }

  void factorInPlace(const Matrix& A) override {
    auto& splitting = iteration_->splitting();
    transposed_.reset();
    toTranspose_.reset();
    symmetric_ = A.profile.symmetric();
    if (!symmetric_) toTranspose_ = patternOf(A);
    const bool positivePivots = splitting.factor(A, symmetric_);
    positiveDefinite_ = symmetric_ && positivePivots && form_.keepsSymmetry();

    // Without E, the symmetric type inverts A + L D^{-1} L^T, which is at least A.
    const SpectrumSource spectrum{
        [&](int steps) { return iteration_->estimateSpectrum(form_, A, steps); }, positiveDefinite_,
        positiveDefinite_ && form_.type == StairType::symmetric &&
            !splitting.couplesWithinPhases()};
    polynomial_ = choosePolynomial(options_, spectrum);
  }

  /// On the host alone: while a view of its matrix lives on a device, Tpetra lets nobody change it.
  static Local patternOf(Local A) {
    A.rows = {};
    A.hostRows.value = {};
    return A;
  }

  /// M^T is the same method on A^T, with the same blocks and the types exchanged. Few users ask for
  /// it, so it is set up on first use. The user's values may have changed by then, and those of the
  /// splitting have not.
  const Iteration& transposedIteration() const {
    if (symmetric_) return *iteration_;
    if (!transposed_) {
      toTranspose_->rows = mirrored<Device>(toTranspose_->hostRows);
      toTranspose_->rows.value = iteration_->splitting().valuesOn(toTranspose_->rows);
      toTranspose_->hostRows = mirrored<Kokkos::HostSpace>(toTranspose_->rows);
      const Local A = transposeOf(*toTranspose_);
      Iteration fresh = split(A);
      fresh.splitting().factor(A, false);
      transposed_.emplace(std::move(fresh));
      toTranspose_.reset();
    }
    return *transposed_;
  }

  void applyToColumn(const ConstVector& x, const Vector& y, bool transpose) const override {
    if (transpose) {
      transposedIteration().apply(form_.transposed(), polynomial_, x, y);
    } else {
      iteration_->apply(form_, polynomial_, x, y);
    }
  }

  void reportInPlace(Summary& summary) const override {
    summary.settings.resolve(StairKeys::type, form_.type);
    summary.settings.resolve(StairKeys::steps, sizeOf(polynomial_.steps));
    summary.settings.resolve(StairKeys::polynomial, polynomial_.kind);
    summary.settings.resolve(StairKeys::h, polynomial_.h);
    summary.details = figures_;
    if (polynomial_.kind == PolynomialKind::chebyshev)
      summary.details.set("chebyshev_top", polynomial_.top);
    summary.localBytes = phases_.bytes() + iteration_->bytes() +
                         (transposed_ ? transposed_->bytes() : 0) +
                         (toTranspose_ ? toTranspose_->ownedBytes : 0);
    summary.passes *= sizeOf(polynomial_.steps);
    summary.positiveDefinite = positiveDefinite_;
  }

  StairOptions options_;
  StairForm form_;
  StairPhases phases_;
  Teuchos::ParameterList figures_;
  std::optional<Iteration> iteration_;
  mutable std::optional<Local> toTranspose_;
  mutable std::optional<Iteration> transposed_;
  StairPolynomial polynomial_;
  bool symmetric_ = false;
  bool positiveDefinite_ = false;
};

}  // namespace

BATHMOS_DEFINE_METHOD(stair, StairMethod)

}  // namespace Bathmos::Details
