#include <Bathmos_Cycle.hpp>

#include <Bathmos_BlockSolver.hpp>
#include <Bathmos_ColumnMethod.hpp>
#include <Bathmos_FewerRanks.hpp>
#include <Bathmos_Memory.hpp>
#include <Bathmos_Modes.hpp>
#include <Bathmos_Mumps.hpp>
#include <Bathmos_TimeLimit.hpp>

namespace Bathmos::Details {
namespace {

namespace Keys = MultilevelKeys;

// A direct factor of a coarse level. MUMPS gains less from more ranks than the levels do.
constexpr long long mostRowsForDirect = 50000;
constexpr double directWorkForEachEntry = 700;  ///< of the first level, on one rank

// Single precision.
constexpr long long fitsTheCache = 20000;
constexpr double largestJumpInMixed = 1e14;
constexpr double largestJumpInSingle = 1e9;

/// Under more convection, a smoothed prolongator makes the next level unstable.
constexpr double mostSkewToSmooth = 0.15;

// The W cycle.
constexpr double cheapLevel = 0.6;  ///< of the entries of the level before
constexpr double boldStep = 0.3;    ///< of its rows: a gentler step needs no second visit
constexpr std::size_t deepestVisitedTwice = 3;

/// A level that keeps more of the rows than this is not worth its cost.
constexpr double mostRowsKept = 0.75;

template <class Scalar, class Device>
class MultilevelMethod final : public ColumnMethod<Scalar, Device> {
  using Base = ColumnMethod<Scalar, Device>;
  using typename Base::ConstVector;
  using typename Base::Matrix;
  using typename Base::Vector;
  using Solver = typename Cycle<Scalar, Device>::Solver;

 public:
  MultilevelMethod(const Settings& settings, Maker<Scalar, Device> maker)
      : Base(settings), options_(settings), maker_(maker) {
    underName("MULTILEVEL", [&] {
      if (options_.smoother) smoother().check();
      if (options_.coarseSolver) coarseSolver(false).check();
    });
  }

 private:
  InnerSolver<Scalar, Device> smoother() const {
    return {maker_, *options_.smoother, this->settings().sublist(Keys::smootherKeys)};
  }

  InnerSolver<Scalar, Device> coarseSolver(bool singular) const {
    if (options_.coarseSolver)
      return {maker_, *options_.coarseSolver, this->settings().sublist(Keys::coarseKeys)};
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
    if (!labels_ && A.hints.nearNullSpace) labels_ = labelsInRuns(A, 1, 0);
    if (labels_ && labels_->size == 1 && !A.hints.nearNullSpace) labels_.reset();
    std::optional<Permutation> move;
    if (labels_ && labels_->apart) {
      move = nodeByNode(*labels_, A.comm);
    } else if (wantsFewerRanks(A, options_)) {
      move = toFewerRanks(A.comm, A.numRows());
    }
    if (move && labels_)
      labels_->of = move->moved<NodeLabel>([&](int row) { return labels_->of[row]; });
    return move;
  }

  /// The aggregates follow the values, so the first factorisation finds them and later ones keep
  /// them.
  void analyse(const Matrix& A) override {
    if (!labels_) return;
    nodes_.emplace(*labels_, A);
    labels_->of = {};
  }

  void factorInPlace(const Matrix& A) override {
    cycle_.reset();
    failTogether(*A.comm, [&] {
      requireMemory(40.0 * A.hostRows.start(A.numRows()) + 200.0 * A.numRows(), "the levels",
                    "use more machines, or STAIR");
    });
    storage_ = options_.precision.value_or(storageFor(A));

    definite_ = A.profile.looksDefinite();
    singular_ = A.profile.rowsSumToZero();
    rows_.clear();
    entries_.clear();
    cycle_ = makeCycle(A, storage_);
    requireDiagonal(A);
    if (nodes_ && A.globalRows > options_.coarseSize) {
      const NodeSpace space(*nodes_, modesOf(A), A.profile.sizes(), *A.halo);
      descend(A, &space, nullptr);
    } else {
      descend(A, nullptr, nullptr);
    }
    cycle_->finish();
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

  Storage storageFor(const Matrix& A) const {
    const RowShares& shares = A.profile.shares();
    const double jump = shares.largestDiagonal / shares.leastDiagonal;
    if (A.globalRows <= fitsTheCache || !(jump < largestJumpInMixed)) return Storage::full;
    const bool rounds = A.hints.forCg && A.profile.looksDefinite() && jump < largestJumpInSingle;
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

  /// Adds a level and those below it. It lets go of P as soon as it can.
  void descend(const Matrix& A, const NodeSpace* space, std::unique_ptr<Transfer> P) {
    failTogether(*A.comm, TimeLimit::enforce);
    const NodeTable* const nodes = space == nullptr ? nullptr : &space->nodes;
    const auto endWith = [&](Solver solver) {
      record(A);
      definite_ = definite_ && solver->summary().positiveDefinite;
      cycle_->close(A, nodes, P.get(), std::move(solver));
    };
    if (A.globalRows <= options_.coarseSize) return endWith(lastSolverFor(A));
    if (P && space != nullptr && suitsDirect(A))
      return endWith(InnerSolver<Scalar, Device>{maker_, directType}.factored(A));
    if (P && wantsFewerRanks(A, options_))
      return cycle_->close(A, nodes, P.get(), levelsOnFewerRanksFor(A, nodes));
    const std::size_t depth = rows_.size();
    record(A);
    definite_ = definite_ && !A.profile.sizes().anyNegativeDiagonal;
    std::optional<Matrix> ofNodes;
    if (space != nullptr)
      ofNodes.emplace(localMatrixOf<Device>(nodeMatrix(A.hostRows, *space),
                                            distributionInRuns(A.comm, nodes->columns)));
    const Matrix& S = ofNodes ? *ofNodes : A;
    cycle_->add(A, nodes, S.graph(), P.get(), options_.smoother ? smoother().factored(A) : nullptr,
                visitsTwice(depth));
    P.reset();
    P = transferFor(S, depth, A.profile.skewness() > mostSkewToSmooth ? 0 : options_.damping);
    ofNodes.reset();
    if (!P) return;
    if (space != nullptr) P->bases.emplace(*space, P->weights, A.profile.sizes(), A.comm);
    const Matrix next = coarsened(A, *P);
    if (A.profile.symmetric()) next.profile.declareSymmetric();
    if (next.profile.sizes().anyZeroDiagonal) return;
    if (space == nullptr) return descend(next, nullptr, std::move(P));
    const NodeTable nextNodes(labelsInRuns(next, space->numModes, nodes->dimension), next);
    const NodeSpace nextSpace(nextNodes, *next.hints.nearNullSpace, next.profile.sizes(),
                              *next.halo);
    descend(next, &nextSpace, std::move(P));
  }

  bool visitsTwice(std::size_t depth) const {
    return options_.cycle == CycleKind::w && depth > 0 && depth <= deepestVisitedTwice &&
           entries_[depth] <= cheapLevel * entries_[depth - 1] &&
           rows_[depth] <= boldStep * rows_[depth - 1];
  }

  /// Null if the rows do not coarsen, or need not.
  std::unique_ptr<Transfer> transferFor(const Matrix& S, std::size_t depth, double damping) {
    const StrongCouplings strong(S.hostRows, *S.halo, S.profile.sizes(), options_.threshold);
    if (aggregates_.size() == depth) aggregates_.emplace_back(strong, S);
    const long long count = sumOverRanks(*S.comm, 1LL * aggregates_[depth].count);
    if (count == 0 || count > mostRowsKept * S.globalRows) return nullptr;
    return std::make_unique<Transfer>(Transfer{{strong, aggregates_[depth], S, damping}});
  }

  static Matrix coarsened(const Matrix& A, Transfer& P) {
    if (!P.bases) {
      SparseMatrix<Scalar> rows = galerkinProduct(A.hostRows, P.weights, A.comm);
      return Matrix(
          localMatrixOf<Device>(std::move(rows), distributionInRuns(A.comm, P.weights.columns)));
    }
    auto [rows, columns] = galerkinProduct(A.hostRows, P.weights, *P.bases, A.comm);
    Matrix next(localMatrixOf<Device>(std::move(rows), distributionInRuns(A.comm, columns)));
    next.hints.nearNullSpace = std::move(P.bases->coarseModes);
    return next;
  }

  void record(const Matrix& A) {
    rows_.push_back(static_cast<double>(A.globalRows));
    entries_.push_back(static_cast<double>(A.globalEntries()));
  }

  /// Coarse levels of a slender body are too stiff in bending, and they are the cheap ones to
  /// factor.
  bool suitsDirect(const Matrix& A) const {
    const double work = directWorkForEachEntry * entries_.front() / std::sqrt(A.comm->getSize());
    return builtWithMumps() && !options_.coarseSolver && A.globalRows <= mostRowsForDirect &&
           A.profile.factorsWithin(work);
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

    if (singular_)
      keys.set(Keys::coarseSolver, coarseSolver(true).type)
          .set(Keys::coarseKeys, coarseSolver(true).keys);
    auto solver =
        std::make_unique<MultilevelMethod>(Settings(this->settings().table(), keys), maker_);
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

  void applyToColumn(const ConstVector& x, const Vector& y, bool transpose) const override {
    cycle_->apply(x, y, transpose);
  }

  void reportInPlace(Summary& summary) const override {
    summary.settings.resolve(Keys::precision, storage_);
    summary.settings.resolve(HintKeys::blockSize, labels_ ? labels_->size : 1);
    summary.details.set("levels", sizeOf(rows_))
        .set("rows", Teuchos::Array<double>(rows_))
        .set("entries", Teuchos::Array<double>(entries_));
    summary.localBytes =
        cycle_->bytes() + (nodes_ ? nodes_->bytes() : 0) + (found_ ? found_->B.bytes() : 0);
    if (!modesFrom_.empty())
      summary.details.set("block_size", labels_->size).set(modesDetail, "from " + modesFrom_);
    for (const Aggregates& level : aggregates_) summary.localBytes += bytesOf(level.of);
    summary.positiveDefinite = definite_;
  }

  MultilevelOptions options_;
  Maker<Scalar, Device> maker_;
  Storage storage_ = Storage::full;

  bool definite_ = false;
  bool singular_ = false;
  bool isCoarse_ = false;  ///< it is the lower levels of another, on fewer ranks
  std::optional<NodeLabels> labels_;
  std::optional<NodeTable> nodes_;
  std::optional<Modes> found_;
  std::string modesFrom_;
  std::vector<Aggregates> aggregates_;
  std::vector<double> rows_;  ///< of each level, on all ranks; and likewise
  std::vector<double> entries_;
  std::unique_ptr<Cycle<Scalar, Device>> cycle_;
};

}  // namespace

BATHMOS_DEFINE_METHOD(multilevel, MultilevelMethod)

}  // namespace Bathmos::Details
