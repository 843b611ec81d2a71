#include <Bathmos_Method.hpp>

#include <Bathmos_ComplexForm.hpp>
#include <Bathmos_MumpsFactors.hpp>
#include <Bathmos_SmoothBasis.hpp>
#include <Bathmos_TwoLevel.hpp>

namespace Bathmos::Details {
namespace {

/// A real operator on the real and the imaginary parts of a vector, as two columns.
template <class Scalar, class Device>
class OnBothParts final : public Operator<Scalar, Device> {
  using Base = Operator<Scalar, Device>;

 public:
  OnBothParts(const Base& M, int numPairs) : M_(M) {
    std::vector<int> byParts(std::size_t{2} * numPairs);
    for (int k = 0; k < sizeOf(byParts); ++k) byParts[k] = 2 * (k % numPairs) + k / numPairs;
    byParts_ = toDevice<Device>("Bathmos::rows by parts", byParts);
  }

  void apply(typename Base::Input X, typename Base::Output Y, bool transpose) const override {
    const auto work = room_(X.numRows, 2);
    const auto asParts = [&](int k) {
      return typename Base::Output(work[k].data(), X.numRows / 2, 2, X.numRows / 2);
    };
    for (int j = 0; j < X.numColumns; ++j) {
      VectorKernels<Scalar, Device>::gather(byParts_, X[j], work[0]);
      M_.apply(asParts(0), asParts(1), transpose);
      VectorKernels<Scalar, Device>::scatter(byParts_, work[1], Y[j]);
    }
  }

  std::size_t bytes() const override { return bytesOf(byParts_) + room_.bytes(); }

 private:
  const Base& M_;
  Array<const int, Device> byParts_;
  PanelRoom<Scalar, Device> room_;
};

template <class Scalar, class Device>
class WavesMethod final : public Method<Scalar, Device> {
  using Base = Method<Scalar, Device>;
  using typename Base::Matrix;
  using Inner = InnerSolver<Scalar, Device>;

 public:
  WavesMethod(const Settings& settings, Maker<Scalar, Device> maker)
      : Base(settings), maker_(maker) {}

  /// A row outweighs its diagonal by about k²h²/6, and the errors of the phases grow with that. In
  /// a real matrix nothing damps them. In a real form, the imaginary part counts as skew.
  Proposals proposals(const Matrix& A) const override {
    constexpr double half = 0.5;
    constexpr double mostSkew = 0.15;
    constexpr double coarseShareOfFactor = 0.01;
    const MatrixProfile<Scalar>& profile = A.profile;
    const RowShares& rows = profile.shares();
    if (!builtWithMumps() || A.needs.inner || rows.outweighed <= half || rows.heavilyMixed > half ||
        profile.sizes().anyZeroDiagonal)
      return {};
    if (!profile.complexForm() && (rows.inBlocks > half || !profile.symmetric())) return {};
    if (profile.skewness() > mostSkew || !profile.meshLike()) return {};
    const Load load = A.load();
    const double undamped = profile.complexForm() ? 1 : 4;
    return {{{this->type()},
             "the matrix carries waves",
             load.work(2000, 100) +
                 coarseShareOfFactor * workOfOperations(profile.directWork(), A.comm->getSize()),
             load.work(150, 4),
             25 + undamped * std::pow(100 * rows.deficit, 2)}};
  }

  void factor(const Matrix& A) override {
    levels_.reset();
    coarse_.reset();
    onBothParts_.reset();
    if (!A.profile.complexForm()) return buildLevels(A, A, nullptr);
    ComplexParts<Scalar> parts = complexPartsOf(A.hostRows, A);
    buildLevels(A, Matrix(localMatrixOf<Device>(std::move(parts.real), parts.where)),
                &parts.imaginary);
  }

  void apply(typename Base::Input X, typename Base::Output Y, bool transpose) const override {
    levels_->apply(X, Y, transpose);
  }

 private:
  void buildLevels(const Matrix& A, Matrix real, const std::vector<Scalar>* imaginary) {
    const int numParts = imaginary == nullptr ? 1 : 2;
    real.hints = {};
    real.hints.blockSize = 1;
    real.needs = A.needs.ofBlock();
    smoother_ =
        Inner{maker_, "MULTILEVEL", Teuchos::ParameterList().set("multilevel: max levels", 1)}
            .factored(real);
    if (numParts == 2) onBothParts_.emplace(*smoother_, real.numRows());

    const SmoothBasis basis(real.hostRows, real, real.profile.sizes());
    Columns columns = repeated(basis.columns, numParts, *A.comm);
    const auto halo = std::make_shared<const Halo>(A.comm, columns.ghosts());
    SparseMatrix<Scalar> product = addRowsToOwners(
        A.comm, halo->ghosts, basis.shareOfProduct(real.hostRows, imaginary), columns);
    const Matrix next(
        localMatrixOf<Device>(std::move(product), distributionInRuns(A.comm, columns)), {},
        real.needs);
    coarseRows_ = next.globalRows / numParts;
    coarse_ = Inner{maker_, mumpsType}.factored(next);

    const Operator<Scalar, Device>* sweep = smoother_.get();
    if (onBothParts_) sweep = &*onBothParts_;
    levels_.emplace(*sweep, Transfer<Scalar, Device>(basis.inParts<Scalar>(numParts), halo),
                    *coarse_, SparseOperator<Scalar, Device>(withoutZeros(A.hostRows), A.halo));
  }

  void report(Summary& summary) const override {
    summary.complexLinear = onBothParts_.has_value();
    summary.details.set("coarse_rows", coarseRows_);
    summary.localBytes = smoother_->bytes() + coarse_->bytes() + levels_->bytes() +
                         (onBothParts_ ? onBothParts_->bytes() : 0);
  }

  Maker<Scalar, Device> maker_;
  long long coarseRows_ = 0;
  std::unique_ptr<Base> smoother_;
  std::unique_ptr<Base> coarse_;
  std::optional<OnBothParts<Scalar, Device>> onBothParts_;
  std::optional<TwoLevel<Scalar, Device>> levels_;
};

}  // namespace

const ParameterTable& wavesParameters() {
  static const ParameterTable table{"WAVES", "Two levels, for the Helmholtz equation.", {}};
  return table;
}

BATHMOS_DEFINE_METHOD(waves, WavesMethod)

}  // namespace Bathmos::Details
