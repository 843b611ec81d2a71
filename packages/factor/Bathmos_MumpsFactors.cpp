#include <Bathmos_MumpsFactors.hpp>

#include <Bathmos_Arrays.hpp>
#include <Bathmos_Errors.hpp>
#include <Bathmos_Mail.hpp>
#include <Bathmos_Memory.hpp>
#include <Bathmos_Text.hpp>

#include <Teuchos_CommHelpers.hpp>
#include <Teuchos_DefaultMpiComm.hpp>

#include <cmumps_c.h>
#include <dmumps_c.h>
#include <smumps_c.h>
#include <zmumps_c.h>

namespace Bathmos::Details {
namespace {

double largestOf(const double* values, std::size_t count) {
  double largest = std::numeric_limits<double>::min();
  for (std::size_t k = 0; k < count; ++k) largest = std::max(largest, std::abs(values[k]));
  return largest;
}

void call(DMUMPS_STRUC_C& mumps) { dmumps_c(&mumps); }
void call(SMUMPS_STRUC_C& mumps) { smumps_c(&mumps); }
void call(CMUMPS_STRUC_C& mumps) { cmumps_c(&mumps); }
void call(ZMUMPS_STRUC_C& mumps) { zmumps_c(&mumps); }

template <class Structure, class Real>
class Instance final : public MumpsFactors {
 public:
  Instance(const Teuchos::RCP<const Comm>& comm, int order, bool symmetric, bool alone)
      : comm_(comm), alone_(alone || comm->getSize() == 1) {
    mumps_.comm_fortran = static_cast<MUMPS_INT>(
        MPI_Comm_c2f(alone_ ? MPI_COMM_SELF : Teuchos::getRawMpiComm(*comm)));
    mumps_.par = 1;
    mumps_.sym = symmetric ? 2 : 0;
    run(begin);
    requireSuccess("start");
    mumps_.n = order;
    for (const int stream : {1, 2, 3, 4}) control(stream) = 0;
    control(13) = 1;  // ScaLAPACK would report neither null nor negative pivots of the last front
    control(14) = slack;
    control(24) = 1;  // null pivots are counted and passed over
  }

  Instance(const Instance&) = delete;
  Instance& operator=(const Instance&) = delete;

  /// Each rank frees its share by itself, since a garbage collector keeps no step with the others.
  ~Instance() override {
    int finalized = 0;
    MPI_Finalized(&finalized);
    if (finalized == 0) mumps_.comm_fortran = static_cast<MUMPS_INT>(MPI_Comm_c2f(MPI_COMM_SELF));
    if (finalized == 0) run(end);
  }

  void analyse(Triplets entries, MumpsPlan plan) {
    plan_ = std::move(plan);
    followThePlan();
    handOver(std::move(entries));
    run(analysePattern);
    requireSuccess("analysis");
    neededBytes_ = 1e6 * mumps_.info[14] * 100 / (100 + slack);
    const double stored = globalInfo(20);  // in millions if negative
    foreseen_ = {mumps_.rinfog[0], stored < 0 ? -1e6 * stored : stored};
    broadcast(*comm_, foreseen_);
  }

  double operations() const override { return foreseen_[0]; }
  double entries() const override { return foreseen_[1]; }

  void takeValues(std::vector<double> values) override {
    if (gathers_) values = gatheredOnRoot(comm_, std::move(values));
    if constexpr (std::is_same_v<Real, double>) {
      values_ = std::move(values);
    } else {
      unit_ = maxOverRanks(*comm_, largestOf(values.data(), values.size()));
      values_.resize(values.size());
      std::transform(values.begin(), values.end(), values_.begin(),
                     [&](double a) { return static_cast<Real>(a / unit_); });
    }
    (gathers_ ? mumps_.a : mumps_.a_loc) = numbersAt(values_.data());
  }

  void factor() override {
    // How many pivots are delayed shows only in the factorisation, which then asks for more room.
    constexpr int mostTries = 8;
    for (int tries = 0; tries == 0 || (lacksRoom() && tries < mostTries); ++tries) {
      const double delayed = tries == 0 ? 0 : control(14) / 100.0;
      failTogether(*comm_, [&] {
        requireMemory(neededBytes_ * (1 + delayed), "the factors of MUMPS",
                      "use more machines, or a smaller problem");
      });
      control(14) = tries == 0 ? slackThatCanBeMapped() : 3 * (100 + control(14)) - 100;
      run(factorise);
    }
    requireSuccess("factorisation");
    megabytes_ = mumps_.info[21];
    nullPivots_ = globalInfo(28);
    negativePivots_ = globalInfo(12);
  }

  void solve(double* columns, int numColumns, bool transpose) const override {
    if constexpr (std::is_same_v<Real, double>) {
      solveInPlace(columns, numColumns, transpose);
    } else {
      const std::size_t length =
          comm_->getRank() == 0 ? (isComplex_ ? 2UL : 1UL) * mumps_.n * numColumns : 0;
      const double unit = largestOf(columns, length);
      rounded_.resize(length);
      std::transform(columns, columns + length, rounded_.begin(),
                     [&](double x) { return static_cast<Real>(x / unit); });
      solveInPlace(rounded_.data(), numColumns, transpose);
      std::transform(rounded_.begin(), rounded_.end(), columns,
                     [&](Real x) { return x * unit / unit_; });
    }
  }

  void solveInPlace(Real* columns, int numColumns, bool transpose) const {
    mumps_.rhs = numbersAt(columns);
    mumps_.nrhs = numColumns;
    mumps_.lrhs = mumps_.n;
    control(9) = transpose ? 0 : 1;
    run(solveSystem);
    requireSuccess("solve");
  }

  int nullPivots() const override { return nullPivots_; }
  bool positiveDefinite() const override {
    return !isComplex_ && mumps_.sym != 0 && negativePivots_ == 0;
  }

  std::size_t bytes() const override {
    return megabytes_ * 1000000 + bytesOf(rows_, columns_, values_, rounded_);
  }

 private:
  static constexpr int slack = 100;  ///< percent of extra room, for delayed pivots
  enum Job { end = -2, begin = -1, analysePattern = 1, factorise = 2, solveSystem = 3 };

  static auto numbersAt(Real* values) {
    return static_cast<decltype(Structure::a)>(static_cast<void*>(values));
  }

  // Numbered from 1, as ICNTL and INFOG are in the manual.
  MUMPS_INT& control(int number) const { return mumps_.icntl[number - 1]; }
  int globalInfo(int number) const { return mumps_.infog[number - 1]; }

  void followThePlan() {
    constexpr int given = 1;
    constexpr std::array orderings{2, 6, 7};  // AMF, QAMD, and its own choice
    control(7) = plan_.places.empty() ? orderings[static_cast<int>(plan_.ordering)] : given;
    mumps_.perm_in = plan_.places.data();
    if (plan_.starts.empty()) return;
    control(15) = 1;
    mumps_.nblk = sizeOf(plan_.starts) - 1;
    mumps_.blkptr = plan_.starts.data();
  }

  /// MUMPS matches large entries to the diagonal, which a saddle point needs, only if rank 0 has
  /// all the entries.
  void handOver(Triplets entries) {
    constexpr long long mostToGather = 5000000;
    gathers_ =
        alone_ || sumOverRanks(*comm_, static_cast<long long>(entries.rows.size())) <= mostToGather;
    isComplex_ = entries.isComplex;
    rows_ = gathers_ ? gatheredOnRoot(comm_, std::move(entries.rows)) : std::move(entries.rows);
    columns_ =
        gathers_ ? gatheredOnRoot(comm_, std::move(entries.columns)) : std::move(entries.columns);
    takeValues(std::move(entries.values));
    control(18) = gathers_ ? 0 : 3;
    (gathers_ ? mumps_.nnz : mumps_.nnz_loc) = static_cast<MUMPS_INT8>(rows_.size());
    (gathers_ ? mumps_.irn : mumps_.irn_loc) = rows_.data();
    (gathers_ ? mumps_.jcn : mumps_.jcn_loc) = columns_.data();
  }

  /// Room that is not touched costs nothing, but under a limit on what is mapped.
  int slackThatCanBeMapped() const {
    const double spare = freeAddressSpace() / std::max(neededBytes_, 1.0) - 1;
    return static_cast<int>(minOverRanks(*comm_, std::clamp(90 * spare, 1.0, 1.0 * control(14))));
  }

  bool lacksRoom() const {
    const int status = globalInfo(1);
    return status == -8 || status == -9 || status == -17 || status == -20;
  }

  void requireSuccess(const char* phase) const {
    const int status = globalInfo(1);
    if (status >= 0) return;
    if (status == -2 || status == -6 || status == -10) {
      throw SetupError(Cause::singularMatrix, "the matrix is singular",
                       "look for empty or repeated rows, or a missing boundary condition");
    }
    const bool memory = lacksRoom() || status == -5 || status == -7 || status == -13;
    throw SetupError(memory ? Cause::tooLarge : Cause::other,
                     concat("the ", phase, " of MUMPS failed with INFOG(1) = ", status,
                            " and INFOG(2) = ", globalInfo(2)));
  }

  void run(Job job) const {
    mumps_.job = job;
    if (!alone_ || comm_->getRank() == 0) call(mumps_);
    if (alone_ && job != end)
      Teuchos::broadcast(*comm_, 0, static_cast<int>(std::size(mumps_.infog)), mumps_.infog);
  }

  Teuchos::RCP<const Comm> comm_;
  bool alone_;  ///< rank 0 does all the work
  bool gathers_ = false;
  mutable Structure mumps_{};
  std::vector<int> rows_;
  std::vector<int> columns_;
  std::vector<Real> values_;
  double unit_ = 1;  ///< of the values
  bool isComplex_ = false;
  MumpsPlan plan_;
  mutable std::vector<Real> rounded_;
  std::vector<double> foreseen_;  ///< the operations and the entries
  double neededBytes_ = 0;        ///< on this rank, if no pivot is delayed
  std::size_t megabytes_ = 0;
  int nullPivots_ = 0;
  int negativePivots_ = 0;
};

template <class Structure, class Real>
std::unique_ptr<MumpsFactors> analysed(const Teuchos::RCP<const Comm>& comm, Triplets entries,
                                       int order, bool symmetric, MumpsPlan plan) {
  auto instance = std::make_unique<Instance<Structure, Real>>(comm, order, symmetric, plan.alone);
  instance->analyse(std::move(entries), std::move(plan));
  return instance;
}

}  // namespace

bool builtWithMumps() { return true; }

std::unique_ptr<MumpsFactors> MumpsFactors::analyse(const Teuchos::RCP<const Comm>& comm,
                                                    Triplets entries, int order, bool symmetric,
                                                    MumpsPlan plan) {
  const auto ofReals =
      plan.single ? analysed<SMUMPS_STRUC_C, float> : analysed<DMUMPS_STRUC_C, double>;
  const auto ofPairs =
      plan.single ? analysed<CMUMPS_STRUC_C, float> : analysed<ZMUMPS_STRUC_C, double>;
  const auto make = entries.isComplex ? ofPairs : ofReals;
  return make(comm, std::move(entries), order, symmetric, std::move(plan));
}

}  // namespace Bathmos::Details
