#include <Bathmos_Levels.hpp>

#include <Bathmos_BlockSolver.hpp>
#include <Bathmos_Clusters.hpp>
#include <Bathmos_ColumnMethod.hpp>
#include <Bathmos_Cycle.hpp>
#include <Bathmos_DeviceMemory.hpp>
#include <Bathmos_Drift.hpp>
#include <Bathmos_FewerRanks.hpp>
#include <Bathmos_Modes.hpp>
#include <Bathmos_MumpsFactors.hpp>
#include <Bathmos_TimeLimit.hpp>
#include <deque>

namespace Bathmos::Details {
namespace {

namespace Keys = MultilevelKeys;

// The operations of a coarse level's direct factor, for each entry of the first level on one rank.
// A factor gains less from more ranks than the levels do, and none from a device.
template <class Device>
constexpr double directWorkForEachEntry = runsOnHost<Device> ? 200 : 20;

// Single precision.
constexpr double largestJumpInMixed = 1e14;
constexpr double largestJumpInSingle = 1e9;
// By the least eigenvalue of the equilibrated matrix. A second visit starts from the residual of
// the first, which rounding swamps long before it spoils the first.
constexpr double softestVisitedTwiceInSingle = 3e-7;
constexpr double softestInMixed = 1e-11;

// Of strong couplings. The higher one lays plain aggregates along the stream, where errors are
// smooth.
constexpr double usualThreshold = 0.15;
constexpr double thresholdOfConvection = 0.5;

// The W cycle.
constexpr double cheapLevel = 0.6;  ///< of the entries of the level before

template <class Scalar, class Device>
class SmoothedLevels final : public PlacedMethod<Scalar, Device> {
  using Base = PlacedMethod<Scalar, Device>;

  using typename Base::Matrix;

  using Solver = typename Cycle<Scalar, Device>::Solver;

  /// What new values for a level need, beyond what the cycle has.
  struct Level {
    Graph graphOf(const Matrix& A) const { return space ? ofNodes.graph() : A.graph(); }

    std::optional<NodeTable> nodes;  ///< of a coarse level
    std::optional<NodeSpace> space;
    SparseMatrix<Scalar> ofNodes;      ///< its pattern alone
    std::unique_ptr<Interpolation> P;  ///< from the next level
    Distribution next;
  };

 public:
  SmoothedLevels(const Settings& settings, Maker<Scalar, Device> maker)
      : Base(settings), options_(settings), maker_(maker) {}

 private:
  InnerSolver<Scalar, Device> coarseSolver(bool singular) const {
    if (options_.coarseSolver) return namedCoarseSolver(this->settings(), maker_);
    Teuchos::ParameterList keys;
    keys.set("lob: distribution", "gather")
        .set("lob: partition", "ranks")
        .set("lob: approximation", "none");
    // The shift must outweigh the rounding of a prolongator in single precision, which it
    // amplifies.
    return {maker_, "LOB",
            keys.set("lob: precision", "full").set("lob: shift", singular ? 1e-6 : 0)};
  }

  std::optional<Permutation> placement(const Matrix& A) override {
    if (!labels_) labels_ = A.nodes();
    if (labels_ && labels_->size > largestBlock) labels_.reset();
    if (!labels_ && A.hints.tellsModes()) labels_ = labelsInRuns(A, 1, 0);
    if (labels_ && labels_->size == 1 && !A.hints.tellsModes()) labels_.reset();
    std::optional<Permutation> move;
    if (labels_ && labels_->apart) {
      move = nodeByNode(*labels_, A.comm);
    } else if (wantsFewerRanks(A, options_)) {
      move = toFewerRanks(A.comm, A.numRows());
    }
    if (move && labels_) moveLabels(*move, *labels_);
    return move;
  }

  void analyse(const Matrix& A) override {
    if (!labels_) return;
    nodes_ = paddedTable(*labels_, A);
    labels_->of = {};
  }

  void factorInPlace(const Matrix& A) override {
    try {
      if (mayRefresh(A)) return refresh(A);
    } catch (const SetupError& error) {
      if (error.cause() != Cause::zeroPivot) throw;
    }
    build(A);
  }

  bool mayRefresh(const Matrix& A) const {
    constexpr double farOff = 1e4;  // from the scale of the stored numbers
    const RowSizes& sizes = A.profile.sizes();
    return !plans_.empty() && !sizes.anyZeroDiagonal &&
           storage_ == options_.precision.value_or(storageFor(A)) &&
           singular_ == A.profile.rowsSumToZero() &&
           sizes.largestDiagonal < farOff * largestDiagonal_ &&
           largestDiagonal_ < farOff * sizes.largestDiagonal;
  }

  /// Keeps the prolongators, and while the matrix stays near a multiple of the one that they were
  /// last formed from, the coarse levels too.
  void refresh(const Matrix& A) {
    const auto factor = fitsTheCache(A) ? std::nullopt : drift_->factorOf(A);
    cycle_->scaleCoarseLevels(factor.value_or(1));
    if (!factor) drift_.emplace(A);
    std::optional<Matrix> level = A;
    for (int depth = 0; depth < sizeOf(plans_); ++depth) {
      const Level& plan = plans_[depth];
      cycle_->refill(depth, *level, plan.space ? &plan.space->nodes : nullptr,
                     plan.graphOf(*level));
      if (factor || !plan.P) return;
      Matrix next(localMatrixOf<Device>(plan.P->coarsened(*level).first, plan.next));
      if (plan.P->bases) next.hints.nearNullSpace = plan.P->bases->coarseModes;
      if (A.profile.symmetric()) next.profile.declareSymmetric();
      requireDiagonal(next);
      level = std::move(next);
    }
  }

  void build(const Matrix& A) {
    cycle_.reset();
    plans_.clear();
    largestDiagonal_ = A.profile.sizes().largestDiagonal;
    failTogether(*A.comm, [&] {
      requireMemoryOnBoth<Device>(40.0 * A.hostRows.start(A.numRows()) + 200.0 * A.numRows(),
                                  "the levels", "use more machines, or STAIR");
    });
    storage_ = options_.precision.value_or(storageFor(A));
    threshold_ = options_.threshold.value_or(isConvective(A.profile) ? thresholdOfConvection
                                                                     : usualThreshold);
    coarsening_ = aggregation<Scalar, Device>(threshold_, options_.damping);
    definite_ = A.profile.looksDefinite();
    singular_ = A.profile.rowsSumToZero();
    rows_.clear();
    entries_.clear();
    cycle_ = makeCycle(A, storage_);
    requireDiagonal(A);
    Level& top = plans_.emplace_back();
    if (nodes_ && A.globalRows > options_.coarseSize)
      top.space.emplace(*nodes_, modesOf(A), A.profile.sizes(), *A.halo);
    leastEigenvalue_ = 1;
    try {
      descend(A, nullptr);
    } catch (const SetupError& error) {
      if (error.cause() != Cause::zeroPivot || options_.precision || storage_ == Storage::full)
        throw;
      leastEigenvalue_ = 0;  // the pivot may have been lost in rounding
    }
    if (!options_.precision && !(leastEigenvalue_ >= softestInMixed)) {
      tooSoftToRound_ = true;
      return build(A);
    }
    if (storage_ == Storage::single && !(leastEigenvalue_ >= softestVisitedTwiceInSingle))
      cycle_->visitOnlyOnce();
    cycle_->finish(A.needs.once);
    if (A.needs.once) plans_.clear();
    if (!A.needs.once) drift_.emplace(A);
  }

  /// Those that were found in the matrix are kept for later values.
  DenseMatrix modesOf(const Matrix& A) {
    const auto given = givenModes(A, *nodes_, labels_->isSolid() && !isCoarse_);
    if (given && given->B.columns() > 0) {
      modesFrom_ = given->source;
      return given->B;
    }
    if (!found_) found_ = foundModes(A, *nodes_, *labels_, maker_);
    modesFrom_ = found_->source;
    if (given) modesFrom_ += concat(", since ", given->source, " did not fit");
    return found_->B;
  }

  static bool fitsTheCache(const Matrix& A) {
    constexpr double bytes = 2e6;
    return 1.0 * A.globalEntries() * (sizeof(Scalar) + sizeof(int)) <= bytes;
  }

  Storage storageFor(const Matrix& A) const {
    const RowShares& shares = A.profile.shares();
    const double jump = shares.largestDiagonal / shares.leastDiagonal;
    if (fitsTheCache(A) || !(jump < largestJumpInMixed) || tooSoftToRound_) return Storage::full;
    if (!A.needs.inner && !isCoarse_ && A.profile.cohesion()->looseness < softestInMixed / 10)
      return Storage::full;
    const bool rounds = A.needs.forCg && A.profile.looksDefinite() && jump < largestJumpInSingle;
    return rounds ? Storage::single : Storage::mixed;
  }

  static void requireDiagonal(const Matrix& A) {
    const RowSizes& sizes = A.profile.sizes();
    if (!sizes.anyZeroDiagonal) return;
    failTogether(*A.comm, [&] {
      const auto zero = std::find(sizes.diagonal.begin(), sizes.diagonal.end(), 0.0);
      if (zero != sizes.diagonal.end())
        throw zeroPivot(A, static_cast<int>(zero - sizes.diagonal.begin()));
    });
  }

  /// Adds the level of the last plan, and those below it. Unless new values may follow, it lets go
  /// of P as soon as it can.
  void descend(const Matrix& A, std::unique_ptr<Interpolation>* before) {
    failTogether(*A.comm, TimeLimit::enforce);
    Level& plan = plans_.back();
    const Interpolation* const P = before == nullptr ? nullptr : before->get();
    const NodeSpace* const space = plan.space ? &*plan.space : nullptr;
    const NodeTable* const nodes = space == nullptr ? nullptr : &space->nodes;
    const auto endWith = [&](Solver solver) {
      record(A);
      definite_ = definite_ && solver->summary().positiveDefinite;
      cycle_->close(A, nodes, P, std::move(solver));
    };
    if (A.globalRows <= options_.coarseSize) return endWith(lastSolverFor(A));
    if (P != nullptr && space != nullptr && suitsDirect(A))
      return endWith(InnerSolver<Scalar, Device>{maker_, directType}.factored(A));
    if (P != nullptr && wantsFewerRanks(A, options_))
      return cycle_->close(A, nodes, P, levelsOnFewerRanksFor(A, nodes));
    const std::size_t depth = rows_.size();
    record(A);
    definite_ = definite_ && !A.profile.sizes().anyNegativeDiagonal;
    std::optional<Matrix> ofNodes;
    if (space != nullptr)
      ofNodes.emplace(localMatrixOf<Device>(nodeMatrix(A.hostRows, *space),
                                            distributionInRuns(A.comm, nodes->columns)));
    const Matrix& S = ofNodes ? *ofNodes : A;
    cycle_->add(A, nodes, S.graph(), P,
                options_.smoother ? namedSmoother(this->settings(), maker_).factored(A) : nullptr,
                visitsTwice(depth));
    if (before != nullptr && A.needs.once) before->reset();
    if (ofNodes && !A.needs.once) plan.ofNodes = patternOf(ofNodes->hostRows);
    if (sizeOf(rows_) == options_.mostLevels) return;
    plan.P = coarsening_->interpolationFor(A, S, space);
    ofNodes.reset();
    if (plan.P) coarsen(A, plan);
  }

  void coarsen(const Matrix& A, Level& plan) {
    auto [rows, columns] = plan.P->coarsened(A);
    plan.next = distributionInRuns(A.comm, columns);
    Matrix next(localMatrixOf<Device>(std::move(rows), plan.next));
    next.needs.once = A.needs.once;
    if (A.profile.symmetric()) next.profile.declareSymmetric();
    if (next.profile.sizes().anyZeroDiagonal) return plan.P.reset();
    Level& below = plans_.emplace_back();
    if (plan.space) {
      next.hints.nearNullSpace = plan.P->bases->coarseModes;
      below.nodes =
          paddedTable(labelsInRuns(next, plan.space->numModes, plan.space->nodes.dimension), next);
      below.space.emplace(*below.nodes, *next.hints.nearNullSpace, next.profile.sizes(),
                          *next.halo);
    }
    descend(next, &plan.P);
    if (&plan == &plans_.front() && storage_ != Storage::full && definite_)
      leastEigenvalue_ = cycle_->leastEigenvalue(next);
  }

  static SparseMatrix<Scalar> patternOf(const HostRows<Scalar>& rows) {
    SparseMatrix<Scalar> pattern = copyAs<Scalar>(rows);
    pattern.value = std::vector<Scalar>();
    return pattern;
  }

  bool visitsTwice(std::size_t depth) const {
    return options_.cycle == CycleKind::w && depth > 0 && depth <= deepestVisitedTwice<Device> &&
           entries_[depth] <= cheapLevel * entries_[depth - 1] &&
           rows_[depth] <= boldStep * rows_[depth - 1];
  }

  void record(const Matrix& A) {
    rows_.push_back(static_cast<double>(A.globalRows));
    entries_.push_back(static_cast<double>(A.globalEntries()));
  }

  /// Coarse levels of a slender body are too stiff in bending, and they are the cheap ones to
  /// factor.
  bool suitsDirect(const Matrix& A) const {
    const double work =
        directWorkForEachEntry<Device> * entries_.front() / std::sqrt(A.comm->getSize());
    return builtWithMumps() && !options_.coarseSolver &&
           A.profile.factorsWithin(A.profile.symmetric() ? work : work / 2);
  }

  Solver lastSolverFor(const Matrix& A) const {
    try {
      return coarseSolver(singular_).factored(A);
    } catch (const SetupError& error) {
      if (error.cause() != Cause::zeroPivot || options_.coarseSolver) throw;
      return coarseSolver(true).factored(A);  // a part of the mesh may float
    }
  }

  Solver levelsOnFewerRanksFor(const Matrix& A, const NodeTable* nodes) {
    Teuchos::ParameterList keys = this->settings().list();
    keys.set(Keys::mostLevels, options_.mostLevels - sizeOf(rows_))
        .set(Keys::threshold, threshold_);
    if (singular_)
      keys.set(Keys::coarseSolver, coarseSolver(true).type)
          .set(Keys::coarseKeys, coarseSolver(true).keys);
    auto solver =
        std::make_unique<SmoothedLevels>(Settings(this->settings().table(), keys), maker_);
    solver->isCoarse_ = true;
    solver->labels_ = labelsInRuns(A, nodes == nullptr ? 1 : nodes->size,
                                   nodes == nullptr ? 0 : nodes->dimension);
    solver->factor(A);
    const Summary below = solver->summary();
    for (const double count : below.details.template get<Teuchos::Array<double>>("rows"))
      rows_.push_back(count);
    for (const double count : below.details.template get<Teuchos::Array<double>>("entries"))
      entries_.push_back(count);
    definite_ = definite_ && below.positiveDefinite;
    return solver;
  }

  void applyInPlace(Panel<const Scalar, Device> X, Panel<Scalar, Device> Y,
                    bool transpose) const override {
    cycle_->apply(X, Y, transpose);
  }

  void reportInPlace(Summary& summary) const override {
    summary.settings.resolve(Keys::precision, storage_);
    summary.settings.resolve(Keys::threshold, threshold_);
    summary.settings.resolve(HintKeys::blockSize, labels_ ? labels_->size : 1);
    summary.details.set("levels", sizeOf(rows_))
        .set("rows", Teuchos::Array<double>(rows_))
        .set("entries", Teuchos::Array<double>(entries_));
    summary.localBytes =
        cycle_->bytes() + (nodes_ ? nodes_->bytes() : 0) + (found_ ? found_->B.bytes() : 0);
    if (!modesFrom_.empty())
      summary.details.set("block_size", labels_->size).set(modesDetail, "from " + modesFrom_);
    for (const Level& plan : plans_) {
      summary.localBytes += bytesOf(plan.ofNodes.start, plan.ofNodes.column) +
                            (plan.space ? bytesOf(plan.space->modes) : 0);
      if (plan.P)
        summary.localBytes +=
            bytesOf(plan.P->weights.rows) + plan.P->weights.transposed.rows().bytes();
    }
    summary.positiveDefinite = definite_;
    summary.readsOnceForAPanel = true;
    summary.roundsVectors = storage_ == Storage::single && !options_.precision;
  }

  MultilevelOptions options_;
  Maker<Scalar, Device> maker_;
  std::unique_ptr<const Coarsening<Scalar, Device>> coarsening_;
  Storage storage_ = Storage::full;
  double threshold_ = usualThreshold;
  double leastEigenvalue_ = 1;
  bool tooSoftToRound_ = false;
  bool definite_ = false;
  bool singular_ = false;
  bool isCoarse_ = false;  ///< it is the lower levels of another, on fewer ranks
  std::optional<NodeLabels> labels_;
  std::optional<NodeTable> nodes_;
  std::optional<Modes> found_;
  std::string modesFrom_;
  std::deque<Level> plans_;  ///< of each level on these ranks
  std::optional<Drift> drift_;
  double largestDiagonal_ = 0;
  std::vector<double> rows_;  ///< of each level, on all ranks; and likewise
  std::vector<double> entries_;
  std::unique_ptr<Cycle<Scalar, Device>> cycle_;
};

}  // namespace

BATHMOS_DEFINE_METHOD(smoothed, SmoothedLevels)

}  // namespace Bathmos::Details
