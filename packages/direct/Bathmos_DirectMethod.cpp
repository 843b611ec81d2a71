#include <Bathmos_Method.hpp>

#include <Bathmos_Factoring.hpp>
#include <Bathmos_FrontPrice.hpp>
#include <Bathmos_Memory.hpp>
#include <Bathmos_Multifrontal.hpp>
#include <Bathmos_MumpsFactors.hpp>
#include <Bathmos_PivotScales.hpp>

#include <limits>

namespace Bathmos::Details {
namespace {

constexpr const char* precisionKey = "direct: precision";

/// The inverse of the whole matrix by our own fronts: in single precision if that converges, and
/// else in full. What they do not suit, or find no pivots for, is left to MUMPS.
template <class Scalar, class Device>
class DirectMethod final : public Method<Scalar, Device> {
  using Base = Method<Scalar, Device>;
  using typename Base::Matrix;

 public:
  DirectMethod(const Settings& settings, Maker<Scalar, Device> maker)
      : Base(settings), maker_(maker), precision_(settings.choice<FactorPrecision>(precisionKey)) {}

  Preparation preparation() const override { return Preparation().exact(); }

  /// At first it knows only what any factor costs.
  Proposals proposals(const Matrix& A) const override {
    if (!takes(A)) return {};
    Proposal proposal{{directType}, causeOfAFactor};
    proposal.symmetric = proposal.sure = true;
    proposal.closerLook = 2 * A.load().product();
    const double kept = 1 - 0.8 * A.profile.shares().inBlocks;
    const GraphSize graph{kept * A.globalRows, kept * kept * A.globalEntries()};
    guessPriceOfFronts(A, graph, 0, workFor(A, A.needs.flexible), proposal);
    return {proposal};
  }

  /// First at the layers of the graph, and then at the fronts.
  void lookCloser(const Matrix& A, Proposal& proposal) override {
    if (!runs_) return priceByLayers(A, proposal);
    analyse(A);
    priceFronts(A, plan_->schedule.span, maxOverRanks(*A.comm, plan_->storedOn(A.comm->getRank())),
                work_, proposal);
    proposal.bytes = bytesOn(A);
    proposal.setUp += std::exchange(proposal.closerLook, 0);
  }

  void factor(const Matrix& A) override {
    if (A.globalRows == 0) return;
    fronts_.reset();
    if (!mumps_ && takes(A) && factorsInFronts(A)) return;
    if (!builtWithMumps()) {
      throw SetupError(Cause::zeroPivot,
                       "the matrix is singular, or its diagonal has too few pivots",
                       "a build with MUMPS takes such matrices");
    }
    if (!mumps_) mumps_ = maker_(mumpsType, keysOfMumps());
    mumps_->factor(A);
  }

  void apply(typename Base::Input X, typename Base::Output Y, bool transpose) const override {
    if (mumps_) return mumps_->apply(X, Y, transpose);
    if (!fronts_) return;
    const std::size_t n = X.numRows;
    columns_.resize(n * X.numColumns);
    for (int j = 0; j < X.numColumns; ++j) {
      Kokkos::deep_copy(host_, X[j]);
      std::copy_n(host_.data(), n, columns_.data() + j * n);
    }
    fronts_->solve(columns_.data(), X.numColumns, transpose);
    for (int j = 0; j < X.numColumns; ++j) {
      std::copy_n(columns_.data() + j * n, n, host_.data());
      Kokkos::deep_copy(Y[j], host_);
    }
  }

 private:
  static bool takes(const Matrix& A) { return !builtWithMumps() || suitsOwnFronts(A); }

  static FrontWork workFor(const Matrix& A, bool single) {
    return {A.profile.symmetric() ? 1 : 2, single ? int{sizeof(float)} : int{sizeof(double)}};
  }

  bool isSingle() const { return work_.bytes == sizeof(float); }

  /// Single precision must spare more than the further solves cost.
  bool rounds(const Matrix& A) const {
    if (precision_) return precision_ == FactorPrecision::single;
    return workFor(A, true).ofOperations(operations_) > unnoticed / 10 && bearsARoundedFactor(A);
  }

  /// A few far couplings make the layers wide, however little they fill. So it promises no more
  /// than would justify an analysis.
  void priceByLayers(const Matrix& A, Proposal& proposal) {
    constexpr double analysesOfDoubt = 6;
    survey(A);
    const Work analysis = 1 + guessPriceOfFronts(A, runs_->size, operations_, work_, proposal) +
                          std::pow(operations_, 2.0 / 3);
    if (proposal.setUp > analysesOfDoubt * analysis + unnoticed) {
      guessPriceOfFronts(A, runs_->size, 0, work_, proposal);
      proposal.setUp += analysesOfDoubt * analysis;
    }
    proposal.closerLook = analysis;
  }

  void survey(const Matrix& A) {
    runs_.emplace(A.graph(), A);
    operations_ = A.profile.directWork();
    work_ = workFor(A, rounds(A));
  }

  void analyse(const Matrix& A) {
    if (plan_) return;
    if (A.globalRows > std::numeric_limits<int>::max())
      throw SetupError(Cause::tooLarge, "the matrix has more than 2^31 - 1 rows");
    if (!runs_) survey(A);
    const QuotientGraph graph = runs_->graphOnAllRanks(A.graph(), A);
    planFor(graph, A.profile.meshLike() ? operations_ : 0, *A.comm);
    // A minimum degree has shown more work than the layers did. All of a dissection must pay now.
    constexpr double bisectionsInAll = 8;
    if (depth_ == 0 && bisectionPays(work_, operations_ / bisectionsInAll, runs_->size))
      planFor(graph, operations_, *A.comm);
  }

  /// It keeps the better of two plans.
  void planFor(const QuotientGraph& graph, double guess, const Comm& comm) {
    const EliminationOrder order = eliminationOrderOf(graph, comm, work_, guess);
    failTogether(comm, [&] {
      FrontPlan plan(AssemblyTree(graph, order.vertices), comm.getSize(), work_);
      if (plan_ && plan_->schedule.span <= plan.schedule.span) return;
      plan_ = std::move(plan);
      depth_ = order.depth;
    });
    operations_ = 0;
    for (const AssemblyTree::Node& node : plan_->tree.nodes) operations_ += node.operations();
  }

  double bytesOn(const Matrix& A) const {
    return (plan_->storedOn(A.comm->getRank()) + plan_->workspace()) * work_.bytes *
           work_.triangles;
  }

  bool factorsInFronts(const Matrix& A) {
    analyse(A);
    const bool fitsAMessage = plan_->largestFront() < 0.4 * std::numeric_limits<int>::max();
    if (!fitsAMessage) return false;
    host_ = allocate<Scalar, Kokkos::HostSpace>("Bathmos::direct solution", A.numRows());
    work_ = workFor(A, !needsFullPrecision_ && rounds(A));
    if (isSingle() && !precision_) {
      if (tryFronts(A) && refinesBriskly(A, *this)) return true;
      needsFullPrecision_ = true;
      work_ = workFor(A, false);
    }
    return tryFronts(A) && (!builtWithMumps() || refinesBriskly(A, *this));
  }

  bool tryFronts(const Matrix& A) {
    fronts_.reset();
    failTogether(*A.comm, [&] {
      requireMemory(bytesOn(A), "the factors", "use more machines, or a smaller problem");
    });
    fronts_ = Multifrontal::factor(*plan_, A.hostRows, A,
                                   pivotScales(A.hostRows, *A.halo, A.profile), work_);
    return fronts_ != nullptr;
  }

  Teuchos::ParameterList keysOfMumps() {
    fronts_.reset();
    plan_.reset();
    Teuchos::ParameterList keys;
    if (precision_ || needsFullPrecision_)
      keys.set("mumps: precision", precision_ == FactorPrecision::single ? "single" : "full");
    return keys;
  }

  void report(Summary& summary) const override {
    if (mumps_) {
      const Summary own = std::exchange(summary, mumps_->summary());
      summary.settings = own.settings;
      summary.method = own.method;
      summary.details.set("factored_by", mumpsType);
    }
    summary.factors = summary.refreshGainsLittle = true;
    if (fronts_) {
      summary.details.set("dissection_depth", depth_)
          .set("operations", work_.triangles * operations_)
          .set("delayed_pivots", static_cast<double>(fronts_->numDelays()));
      summary.roundsVectors = isSingle();
      summary.localBytes = fronts_->bytes() + bytesOf(host_, columns_);
      summary.readsOnceForAPanel = true;
      summary.positiveDefinite = work_.triangles == 1 && fronts_->hasPositivePivots();
    }
    summary.settings.resolve(
        precisionKey, summary.roundsVectors ? FactorPrecision::single : FactorPrecision::full);
  }

  Maker<Scalar, Device> maker_;
  std::optional<FactorPrecision> precision_;
  bool needsFullPrecision_ = false;
  FrontWork work_{};
  std::optional<Supervariables> runs_;
  double operations_ = 0;  ///< on one triangle; a guess until there is a plan
  int depth_ = 0;
  std::optional<FrontPlan> plan_;
  std::unique_ptr<Multifrontal> fronts_;
  std::unique_ptr<Base> mumps_;
  Array<Scalar, Kokkos::HostSpace> host_;
  mutable std::vector<double> columns_;
};

}  // namespace

const ParameterTable& directParameters() {
  static const ParameterTable table{
      directType, "A sparse direct solver.", {precisionOfFactors(precisionKey)}};
  return table;
}

BATHMOS_DEFINE_METHOD(direct, DirectMethod)

}  // namespace Bathmos::Details
