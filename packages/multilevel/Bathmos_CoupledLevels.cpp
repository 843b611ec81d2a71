#include <Bathmos_Levels.hpp>

#include <Bathmos_ColumnMethod.hpp>
#include <Bathmos_FewerRanks.hpp>
#include <Bathmos_FillPattern.hpp>
#include <Bathmos_Lines.hpp>
#include <Bathmos_NodeCouplings.hpp>
#include <Bathmos_Repeated.hpp>
#include <Bathmos_SharedAggregates.hpp>
#include <Bathmos_TimeLimit.hpp>

namespace Bathmos::Details {
namespace {

namespace Keys = MultilevelKeys;

constexpr double coupledThreshold = 0.25;
/// The steps of plain aggregates make a diffusion too stiff, but not a convection.
constexpr double forDiffusion = 0.4;
constexpr double cheapCoupledLevel = 0.4;  ///< of the entries of the level before

/// One level, and a solver for the next. With C = P M R for that solver M of R A P / weight, and a
/// smoother S, it is
///
///     C + S (I - A C),    or if S is symmetric    C + (I - C A) S (I - A C).
///
/// The latter is definite however S and M are scaled.
template <class Scalar, class Device>
class CoupledLevel final : public ColumnMethod<Scalar, Device> {
  using Base = ColumnMethod<Scalar, Device>;
  using Solver = std::unique_ptr<Method<Scalar, Device>>;
  using Inner = InnerSolver<Scalar, Device>;
  using typename Base::ConstVector;
  using typename Base::Matrix;
  using typename Base::Vector;

 public:
  CoupledLevel(const Settings& settings, Maker<Scalar, Device> maker, int depth = 0,
               double weight = 1)
      : Base(settings), options_(settings), maker_(maker), depth_(depth), weight_(weight) {}

 private:
  bool followsLines() const { return options_.coarsening == CoarseningKind::lines; }
  bool rounds() const { return options_.precision != Storage::full; }

  std::optional<Permutation> placement(const Matrix& A) override {
    const NodeLabels& nodes = A.coupledNodes();
    if (nodes.apart) return nodeByNode(nodes, A.comm);
    if (wantsFewerRanks(A, options_, nodes.size)) return toFewerRanks(A.comm, A.numRows());
    return std::nullopt;
  }

  bool worksOnNodes() const override { return true; }

  void analyse(const Matrix& A) override {
    failTogether(*A.comm, TimeLimit::enforce);
    size_ = A.coupledNodes().size;
    rows_ = static_cast<double>(A.globalRows);
    entries_ = static_cast<double>(A.globalEntries());
    if (options_.precision != Storage::full)
      options_.precision = options_.precision || A.bearsRounding() ? Storage::mixed : Storage::full;
    if (A.globalRows <= options_.coarseSize) {
      smoother_ = made(lastSolver());
      return;
    }
    if (depth_ == 0 && !followsLines()) weight_ += forDiffusion * (1 - A.ownCouplings().skew);
    smoother_ = made(smootherFor(A));
    if (options_.mostLevels > 1) aggregate(A);
  }

  void aggregate(const Matrix& A) {
    const NodeTable nodes(A.coupledNodes(), A, size_);
    const Matrix S = size_ == 1
                         ? A
                         : Matrix(localMatrixOf<Device>(couplingsOfNodes(A.hostRows, nodes),
                                                        distributionInRuns(A.comm, nodes.columns)));
    const Aggregates aggregates = followsLines()
                                      ? Aggregates(piecesOfLines(S.hostRows), S.numRows(), S)
                                      : Aggregates({S.hostRows, *S.halo, S.profile.sizes(),
                                                    options_.threshold.value_or(coupledThreshold)},
                                                   S);
    const long long count = sumOverRanks(*A.comm, 1LL * aggregates.count);
    if (count == 0 || (count > mostRowsKept * S.globalRows && !followsLines())) return;
    transfer_.emplace(A, nodes, S.graph(), aggregates, rounds());
    residual_ = allocate<Scalar, Device>("Bathmos::residual of a level", A.numRows());
    for (Vector* vector : {&coarseLoad_, &correction_})
      *vector =
          allocate<Scalar, Device>("Bathmos::vector of the next level", transfer_->numCoarseRows());
  }

  void factorInPlace(const Matrix& A) override {
    smoother_->factor(A);
    isSymmetric_ = smoother_->summary().positiveDefinite;
    if (!transfer_) return;
    Matrix next(transfer_->coarsened(A, isSymmetric_ ? 1 : 1 / weight_));
    next.needs.once = A.needs.once;
    if (A.profile.symmetric()) next.profile.declareSymmetric();
    next.profile.declareCoupledNodes(labelsInRuns(next, size_, 0));
    next.hints.blockSize = size_;
    if (!coarse_) coarse_ = solverFor(next);
    twice_.reset();
    coarse_->factor(next);
    if (options_.cycle == CycleKind::w && !isSymmetric_ && depth_ < deepestVisitedTwice<Device> &&
        next.globalRows > options_.coarseSize &&
        next.globalEntries() <= cheapCoupledLevel * entries_)
      twice_.emplace(*coarse_,
                     SparseOperator<Scalar, Device>(copyAs<Scalar>(next.hostRows), next.halo), 2);
  }

  static Solver made(const Inner& inner) { return inner.maker(inner.type, inner.keys); }

  Inner blockIluIn(bool full) const {
    Inner inner = blockIlu(maker_);
    inner.keys.set("multisplitting: precision", full ? "full" : "single");
    return inner;
  }

  Inner smootherFor(const Matrix& A) const {
    if (options_.smoother) return namedSmoother(this->settings(), maker_);
    if (!followsLines() || !A.profile.looksDefinite()) return blockIluIn(!rounds());
    Teuchos::ParameterList keys;
    keys.set("stair: type", "Jacobi").set("stair: steps", 1).set("stair: h", 1.0);
    return {maker_, "STAIR", keys};
  }

  /// A complete factor on one rank.
  Inner lastSolver() const {
    if (options_.coarseSolver) return namedCoarseSolver(this->settings(), maker_);
    Inner inner = blockIluIn(true);
    inner.keys.set("multisplitting: parts", 1).set("multisplitting: level of fill", completeFill);
    return inner;
  }

  /// A symmetric cycle needs a symmetric solver, and a device one launch for the last level.
  Solver solverFor(const Matrix& next) const {
    Teuchos::ParameterList keys = this->settings().list();
    keys.set(Keys::mostLevels, options_.mostLevels - 1)
        .set(Keys::coarsening, isSymmetric_ ? "smoothed" : "coupled")
        .set(Keys::precision, rounds() ? "mixed" : "full");
    const Settings settings(this->settings().table(), keys);
    if (followsLines() && options_.coarseSolver) return made(namedCoarseSolver(settings, maker_));
    const bool wantsAnInverse = !runsOnHost<Device> && next.globalRows <= options_.coarseSize &&
                                !next.profile.sizes().anyZeroDiagonal;
    if (isSymmetric_ || wantsAnInverse) return smoothedMethod(settings, maker_);
    return std::make_unique<CoupledLevel>(settings, maker_, depth_ + 1, weight_);
  }

  void solveCoarse(bool transpose) const {
    const Operator<Scalar, Device>& M =
        twice_ ? static_cast<const Operator<Scalar, Device>&>(*twice_) : *coarse_;
    M.apply(coarseLoad_, correction_, transpose);
  }

  void applyToColumn(const ConstVector& b, const Vector& x, bool transpose) const override {
    if (!transfer_) return smoother_->apply(b, x, transpose);
    if (transpose && !isSymmetric_) {
      smoother_->apply(b, x, true);
      transfer_->restrictResidual(b, x, coarseLoad_);
      solveCoarse(true);
      return transfer_->addTransposed(correction_, x);
    }
    transfer_->restrict(b, coarseLoad_);
    solveCoarse(false);
    transfer_->findResidual(b, correction_, residual_);
    smoother_->apply(residual_, x, false);
    if (!isSymmetric_) return transfer_->addCorrection(x);
    transfer_->restrictResidual(b, x, coarseLoad_);
    solveCoarse(false);
    transfer_->addTransposed(correction_, x);
  }

  void reportInPlace(Summary& summary) const override {
    const Summary own = smoother_->summary();
    Teuchos::Array<double> rows(1, rows_);
    Teuchos::Array<double> entries(1, entries_);
    summary.localBytes = own.localBytes + bytesOf(residual_, coarseLoad_, correction_);
    summary.positiveDefinite = own.positiveDefinite;
    if (transfer_) {
      Summary below = coarse_->summary();
      for (auto [key, all] : {std::pair("rows", &rows), std::pair("entries", &entries)}) {
        for (const double count : below.details.get(key, Teuchos::Array<double>()))
          all->push_back(count);
      }
      summary.localBytes += transfer_->bytes() + below.localBytes + (twice_ ? twice_->bytes() : 0);
      summary.positiveDefinite = summary.positiveDefinite && below.positiveDefinite;
    }
    summary.settings.resolve(Keys::precision, *options_.precision);
    summary.settings.resolve(Keys::threshold, options_.threshold.value_or(coupledThreshold));
    summary.settings.resolve(HintKeys::blockSize, size_);
    summary.details.set("levels", sizeOf(rows))
        .set("rows", rows)
        .set("entries", entries)
        .set("block_size", size_);
    if (transfer_ && !isSymmetric_) summary.details.set("coarse_weight", weight_);
    if (own.details.isParameter("raised_diagonal"))
      summary.details.setEntry("raised_diagonal", own.details.getEntry("raised_diagonal"));
  }

  MultilevelOptions options_;
  Maker<Scalar, Device> maker_;
  int depth_;
  double weight_;  ///< of the coarse correction
  int size_ = 1;
  double rows_ = 0;
  double entries_ = 0;
  bool isSymmetric_ = false;
  Solver smoother_;  ///< on the last level, its solver
  std::optional<SharedAggregates<Scalar, Device>> transfer_;
  Solver coarse_;
  std::optional<Repeated<Scalar, Device>> twice_;
  Vector residual_;
  Vector coarseLoad_;
  Vector correction_;
};

}  // namespace

BATHMOS_DEFINE_METHOD(coupled, CoupledLevel)

}  // namespace Bathmos::Details
