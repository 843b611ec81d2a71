#include <Bathmos_Method.hpp>

#include <Bathmos_ComplexForm.hpp>
#include <Bathmos_Dissection.hpp>
#include <Bathmos_Factoring.hpp>
#include <Bathmos_MumpsCost.hpp>
#include <Bathmos_MumpsFactors.hpp>
#include <Bathmos_Permutation.hpp>
#include <Bathmos_RowTraffic.hpp>
#include <Bathmos_TimeLimit.hpp>

#include <limits>

namespace Bathmos::Details {
namespace {

constexpr const char* precisionKey = "mumps: precision";

/// The inverse of the whole matrix, by MUMPS. Its vectors pass whole through the host of rank 0,
/// and of no other.
template <class Scalar, class Device>
class MumpsMethod final : public Method<Scalar, Device> {
  using Base = Method<Scalar, Device>;
  using typename Base::Matrix;

 public:
  MumpsMethod(const Settings& settings, Maker<Scalar, Device> /*maker*/)
      : Base(settings), precision_(settings.choice<FactorPrecision>(precisionKey)) {}

  Preparation preparation() const override { return Preparation().exact(); }

  /// At first it knows only what any factor costs.
  Proposals proposals(const Matrix& A) const override {
    if (!builtWithMumps() || suitsOwnFronts(A)) return {};
    Proposal proposal{{mumpsType}, causeOfAFactor};
    proposal.symmetric = proposal.sure = true;
    proposal.closerLook = 2 * A.load().product();
    price(glanceAt(A), false, A.needs.flexible, proposal);
    return {proposal};
  }

  /// First at the layers of the graph, and then by one ordering after the other.
  void lookCloser(const Matrix& A, Proposal& proposal) override {
    if (!cost_) {
      priceByLayers(A, proposal);
      proposal.closerLook = 1 + cost_->analysis(plan_.ordering == Ordering::dissection);
      return;
    }
    order(A);
    MumpsCost cost = *cost_;
    if (prefersDissection()) {
      plan_.ordering = Ordering::dissection;
      cost.operations /= gainOfDissection;
    }
    const bool isOrdered = ordered_ == plan_.ordering || A.globalRows == 0;
    price(cost, !isOrdered, plan_.single, proposal);
    if (isOrdered) proposal.setUp -= cost.analysis(false);
    proposal.closerLook = isOrdered ? 0 : cost.analysis(true);
  }

  void factor(const Matrix& A) override {
    if (A.globalRows == 0) return;
    if (!toRoot_) planTheGathering(A);
    if (!cost_) estimate(A);
    const double widest = std::pow(cost_->operations, 2.0 / 3);
    if (!mumps_)
      requireTimeFor(cost_->analysis(plan_.ordering == Ordering::dissection) + widest, *A.comm);
    isFactored_ ? takeValues(A) : analyse(A);
    requireTimeFor(cost_->numbers(plan_.single), *A.comm);
    isFactored_ = true;
    if (plan_.single && !precision_ && factorsInSingle(A)) return;
    if (plan_.single && !precision_) {
      plan_.single = false;
      handOver(A);
    }
    mumps_->factor();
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
  using Ordering = MumpsPlan::Ordering;

  /// In space, over a minimum fill.
  static constexpr double gainOfDissection = 2.4;

  /// A few far couplings make the layers wide, however little they fill. So it promises no more
  /// than would justify a quick ordering, whose work the layers do bound.
  void priceByLayers(const Matrix& A, Proposal& proposal) {
    constexpr double orderingsOfDoubt = 6;
    constexpr double farOff = 5;
    estimate(A);
    Proposal hoped = proposal;
    hoped.setUp +=
        orderingsOfDoubt * (cost_->analysis(false) + std::pow(cost_->operations, 2.0 / 3));
    price(*cost_, plan_.ordering == Ordering::dissection, plan_.single, proposal);
    if (proposal.setUp <= 1.5 * hoped.setUp) return;
    if (proposal.setUp > farOff * hoped.setUp) plan_.ordering = quickOrderingFor(A);
    proposal = hoped;
  }

  /// MUMPS cannot be interrupted.
  static void requireTimeFor(Work work, const Comm& comm) {
    constexpr double leastSecondsOfAUnit = 5e-10;
    if (TimeLimit::isSet())
      failTogether(comm, [&] { TimeLimit::enforceAfter(leastSecondsOfAUnit * work); });
  }

  static Ordering quickOrderingFor(const Matrix& A) {
    constexpr double denseRow = 1000;  // such a row slows minimum fill down
    std::size_t longest = 0;
    for (int row = 0; row < A.numRows(); ++row)
      longest = std::max(longest, A.hostRows.start(row + 1) - A.hostRows.start(row));
    return maxOverRanks(*A.comm, 1.0 * longest) < denseRow ? Ordering::minimumFill
                                                           : Ordering::minimumDegree;
  }

  bool prefersDissection() const {
    return plan_.ordering != Ordering::dissection &&
           cost_->dissectionPays(cost_->operations * (1 - 1 / gainOfDissection), plan_.single);
  }

  static void price(const MumpsCost& cost, bool dissects, bool single, Proposal& proposal) {
    proposal.setUp = cost.analysis(dissects) + cost.numbers(single);
    proposal.apply = cost.solve(single);
    proposal.iterations = single ? 4 : 1;
    proposal.bytes = cost.bytes(single);
  }

  static MumpsCost glanceAt(const Matrix& A) {
    const auto rows = static_cast<double>(A.globalRows);
    MumpsCost cost{rows,
                   static_cast<double>(A.globalEntries()),
                   rows * (1 - 0.8 * A.profile.shares().inBlocks),
                   A.profile.symmetric(),
                   A.profile.complexForm(),
                   A.comm->getSize()};
    cost.estimate(0);
    return cost;
  }

  void estimate(const Matrix& A) {
    constexpr double operationsOfOneRank = 1.5e9;
    cost_ = glanceAt(A);
    cost_->supervariables = Supervariables(A.graph(), A).size.vertices;
    cost_->estimate(A.profile.directWork());
    plan_.alone = A.profile.factorsWithin(operationsOfOneRank);
    plan_.single = precision_ ? precision_ == FactorPrecision::single : mayRound(A);
    const bool dissects =
        cost_->dissectionPays(cost_->operations * (gainOfDissection - 1), plan_.single);
    plan_.ordering = dissects && A.profile.meshLike() ? Ordering::dissection : quickOrderingFor(A);
  }

  /// Single precision must hold the entries and their inverses, and spare more than the further
  /// solves cost.
  bool mayRound(const Matrix& A) const {
    constexpr double widestRange = 1e20;
    const RowSizes& sizes = A.profile.sizes();
    double least = HUGE_VAL;
    double most = 0;
    for (int row = 0; row < A.numRows(); ++row) {
      least = std::min(least, sizes.of(row));
      most = std::max(most, sizes.of(row));
    }
    least = minOverRanks(*A.comm, least);
    const bool inRange = maxOverRanks(*A.comm, most) < widestRange * least;
    const Work spared = cost_->numbers(false) - cost_->numbers(true);
    return inRange && spared > unnoticed + 2 * cost_->solve(true) && bearsARoundedFactor(A);
  }

  void analyse(const Matrix& A) {
    order(A);
    if (!prefersDissection()) return;
    plan_.ordering = Ordering::dissection;
    order(A);
  }

  void order(const Matrix& given) {
    constexpr double worthCompressing = 0.7;
    if (given.globalRows == 0 || ordered_ == plan_.ordering) return;
    if (given.globalRows > std::numeric_limits<int>::max())
      throw SetupError(Cause::tooLarge, "the matrix has more than 2^31 - 1 rows");
    const std::optional<ComplexParts<Scalar>> parts = complexPartsIn(given);
    const Graph graph = parts ? parts->real.graph() : given.graph();
    const Distribution& where = parts ? parts->where : static_cast<const Distribution&>(given);
    const Supervariables runs(graph, where);
    plan_.starts.clear();
    if (plan_.ordering == Ordering::dissection) {
      // After its matching, MUMPS orders by itself.
      if (!needsMatching(given)) plan_.places = placesInDissection(runs.graphOnRoot(graph, where));
    } else if (runs.size.vertices < worthCompressing * where.globalRows) {
      plan_.starts = runs.startsOnRoot(where);
    }
    handOver(given);
    ordered_ = plan_.ordering;
  }

  static std::optional<ComplexParts<Scalar>> complexPartsIn(const Matrix& A) {
    return A.profile.complexForm() ? std::optional(complexPartsOf(A.hostRows, A)) : std::nullopt;
  }

  /// Those of a complex matrix, if A is its real form, and one triangle of a symmetric one.
  static std::pair<Triplets, bool> entriesOf(const Matrix& A) {
    const std::optional<ComplexParts<Scalar>> parts = complexPartsIn(A);
    const bool symmetric = parts ? isComplexSymmetric(*parts) : A.profile.symmetric();
    const HostRows<Scalar> rows = parts ? parts->real.rows() : A.hostRows;
    const auto first = static_cast<int>(sumOverLowerRanks(*A.comm, rows.numRows));
    const auto ghosts = (parts ? parts->where.halo : A.halo)->template atGhosts<int>([&](int row) {
      return first + row;
    });
    Triplets entries;
    entries.isComplex = parts.has_value();
    entries.reserve(rows.start(rows.numRows));
    for (int row = 0; row < rows.numRows; ++row) {
      for (std::size_t k = rows.start(row); k < rows.start(row + 1); ++k) {
        const int column = rows.column(k);
        const int j = column < rows.numRows ? first + column : ghosts[column - rows.numRows];
        if (symmetric && j > first + row) continue;
        entries.add(first + row, j, rows.value(k));
        if (parts) entries.values.push_back(parts->imaginary[k]);
      }
    }
    return {std::move(entries), symmetric};
  }

  void handOver(const Matrix& A) {
    mumps_.reset();
    auto [entries, symmetric] = entriesOf(A);
    symmetric_ = symmetric;
    isComplex_ = entries.isComplex;
    const int parts = isComplex_ ? 2 : 1;
    mumps_ = MumpsFactors::analyse(A.comm, std::move(entries),
                                   static_cast<int>(A.globalRows / parts), symmetric, plan_);
    cost_->operations = parts * parts * mumps_->operations();
    cost_->stored = parts * mumps_->entries();
  }

  void takeValues(const Matrix& A) {
    auto [entries, symmetric] = entriesOf(A);
    if (symmetric == symmetric_ && entries.isComplex == isComplex_ &&
        (!plan_.single || precision_ || mayRound(A)))
      return mumps_->takeValues(std::move(entries.values));
    plan_ = {};
    ordered_.reset();
    estimate(A);
    analyse(A);
  }

  bool factorsInSingle(const Matrix& A) {
    try {
      mumps_->factor();
    } catch (const SetupError& error) {
      if (error.cause() == Cause::tooLarge) throw;
      return false;
    }
    return mumps_->nullPivots() == 0 && refinesBriskly(A, *this);
  }

  void planTheGathering(const Matrix& A) {
    const auto first = static_cast<int>(sumOverLowerRanks(*A.comm, A.numRows()));
    std::vector<Address> destinations(A.numRows());
    for (int row = 0; row < A.numRows(); ++row) destinations[row] = {0, first + row};
    const Permutation gathering(A.comm, std::move(destinations));
    toRoot_.emplace(gathering);
    whole_ = allocate<Scalar, Device>("Bathmos::direct solution", gathering.numAfter());
    host_ = Kokkos::create_mirror_view(Kokkos::HostSpace(), whole_);
  }

  void report(Summary& summary) const override {
    summary.settings.resolve(precisionKey,
                             plan_.single ? FactorPrecision::single : FactorPrecision::full);
    summary.factors = summary.refreshGainsLittle = true;
    if (!mumps_) return;
    constexpr std::array orderings{"minimum fill", "minimum degree", "nested dissection"};
    summary.details.set("ordering", orderings[static_cast<int>(plan_.ordering)])
        .set("operations", cost_->operations);
    summary.roundsVectors = plan_.single;
    summary.localBytes = mumps_->bytes() + toRoot_->bytes() + bytesOf(whole_, columns_);
    summary.readsOnceForAPanel = true;
    summary.complexLinear = isComplex_;
    summary.singular = mumps_->nullPivots() > 0;
    summary.positiveDefinite = mumps_->positiveDefinite() && !summary.singular;
    if (summary.singular) summary.details.set("null_pivots", mumps_->nullPivots());
  }

  std::optional<FactorPrecision> precision_;
  std::optional<MumpsCost> cost_;
  MumpsPlan plan_;
  std::unique_ptr<MumpsFactors> mumps_;
  std::optional<Ordering> ordered_;  ///< by which it has analysed
  bool isFactored_ = false;
  bool symmetric_ = false;
  bool isComplex_ = false;
  std::optional<Permutation::OfVectors<Scalar, Device>> toRoot_;
  Array<Scalar, Device> whole_;
  Array<Scalar, Kokkos::HostSpace> host_;
  mutable std::vector<double> columns_;
};

}  // namespace

const ParameterTable& mumpsParameters() {
  static const ParameterTable table{
      mumpsType, "The sparse direct solver MUMPS.", {precisionOfFactors(precisionKey)}};
  return table;
}

BATHMOS_DEFINE_METHOD(mumps, MumpsMethod)

}  // namespace Bathmos::Details
