#include <Bathmos_Mumps.hpp>

#include <Bathmos_Arrays.hpp>
#include <Bathmos_Errors.hpp>
#include <Bathmos_Mail.hpp>
#include <Bathmos_Memory.hpp>
#include <Bathmos_Text.hpp>

#include <Teuchos_CommHelpers.hpp>
#include <Teuchos_DefaultMpiComm.hpp>

#include <dmumps_c.h>
#include <zmumps_c.h>

namespace Bathmos::Details {
namespace {

template <class T>
void gatherOnRoot(const Teuchos::RCP<const Comm>& comm, std::vector<T>& items) {
  const Mail<T> outgoing{{0, std::exchange(items, {})}};
  for (const auto& [rank, part] : deliver(comm, outgoing))
    items.insert(items.end(), part.begin(), part.end());
}

void call(DMUMPS_STRUC_C& mumps) { dmumps_c(&mumps); }
void call(ZMUMPS_STRUC_C& mumps) { zmumps_c(&mumps); }

template <class Structure>
class Instance final : public Mumps {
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

  void factor(Triplets entries, AnalysisHints hints) {
    if (hints.isCheap) control(7) = 2;  // approximate minimum fill
    if (hints.blockSize > 1) control(15) = -hints.blockSize;
    entries_ = std::move(entries);
    handOverEntries();
    run(analyse);
    requireSuccess("analysis");
    neededBytes_ = 1e6 * mumps_.info[14] * 100 / (100 + slack);
    factorNumbers();
  }

  void refactor(std::vector<double> values) override {
    if (gathers_) gatherOnRoot(comm_, values);
    std::copy(values.begin(), values.end(), entries_.values.begin());
    factorNumbers();
  }

  void factorNumbers() {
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
    mumps_.rhs = numbersAt(columns);
    mumps_.nrhs = numColumns;
    mumps_.lrhs = mumps_.n;
    control(9) = transpose ? 0 : 1;
    run(solveSystem);
    requireSuccess("solve");
  }

  int nullPivots() const override { return nullPivots_; }
  bool positiveDefinite() const override {
    return !entries_.isComplex && mumps_.sym != 0 && negativePivots_ == 0;
  }

  std::size_t bytes() const override {
    return megabytes_ * 1000000 + bytesOf(entries_.rows, entries_.columns, entries_.values);
  }

 private:
  static constexpr int slack = 100;  ///< percent of extra room, for delayed pivots
  enum Job { end = -2, begin = -1, analyse = 1, factorise = 2, solveSystem = 3 };

  static auto numbersAt(double* values) {
    return static_cast<decltype(Structure::a)>(static_cast<void*>(values));
  }

  // Numbered from 1, as ICNTL and INFOG are in the manual.
  MUMPS_INT& control(int number) const { return mumps_.icntl[number - 1]; }
  int globalInfo(int number) const { return mumps_.infog[number - 1]; }

  /// MUMPS matches large entries to the diagonal, which a saddle point needs, only if rank 0 has
  /// all the entries.
  void handOverEntries() {
    constexpr long long mostToGather = 5000000;
    const bool gathers = gathers_ =
        alone_ ||
        sumOverRanks(*comm_, static_cast<long long>(entries_.rows.size())) <= mostToGather;
    if (gathers) {
      gatherOnRoot(comm_, entries_.rows);
      gatherOnRoot(comm_, entries_.columns);
      gatherOnRoot(comm_, entries_.values);
    }
    control(18) = gathers ? 0 : 3;
    (gathers ? mumps_.nnz : mumps_.nnz_loc) = static_cast<MUMPS_INT8>(entries_.rows.size());
    (gathers ? mumps_.irn : mumps_.irn_loc) = entries_.rows.data();
    (gathers ? mumps_.jcn : mumps_.jcn_loc) = entries_.columns.data();
    (gathers ? mumps_.a : mumps_.a_loc) = numbersAt(entries_.values.data());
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
  Triplets entries_;
  double neededBytes_ = 0;  ///< on this rank, if no pivot is delayed
  std::size_t megabytes_ = 0;
  int nullPivots_ = 0;
  int negativePivots_ = 0;
};

}  // namespace

bool builtWithMumps() { return true; }

std::unique_ptr<Mumps> Mumps::factor(const Teuchos::RCP<const Comm>& comm, Triplets entries,
                                     int order, bool symmetric, AnalysisHints hints) {
  const auto factored = [&](auto instance) -> std::unique_ptr<Mumps> {
    instance->factor(std::move(entries), hints);
    return instance;
  };
  if (entries.isComplex)
    return factored(
        std::make_unique<Instance<ZMUMPS_STRUC_C>>(comm, order, symmetric, hints.isTiny));
  return factored(std::make_unique<Instance<DMUMPS_STRUC_C>>(comm, order, symmetric, hints.isTiny));
}

}  // namespace Bathmos::Details
