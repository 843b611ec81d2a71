#include <Bathmos_SharedSystem.hpp>

#include <Bathmos_Arrays.hpp>
#include <Bathmos_Errors.hpp>
#include <Bathmos_Memory.hpp>
#include <Bathmos_Text.hpp>

#include <Teuchos_CommHelpers.hpp>
#include <Teuchos_DefaultMpiComm.hpp>

#include <dmumps_c.h>

namespace Bathmos::Details {
namespace {

class MumpsSystem final : public SharedSystem {
 public:
  MumpsSystem(const Teuchos::RCP<const Comm>& comm, int order, bool symmetric)
      : comm_(comm), whole_(order) {
    mumps_.comm_fortran = static_cast<MUMPS_INT>(MPI_Comm_c2f(Teuchos::getRawMpiComm(*comm)));
    mumps_.par = 1;
    mumps_.sym = symmetric ? 2 : 0;
    run(begin);
    mumps_.n = order;
    for (const int stream : {1, 2, 3, 4}) control(stream) = 0;
    control(14) = 100;  // percent of extra room for delayed pivots
    control(18) = 3;    // each rank gives its own entries
  }

  MumpsSystem(const MumpsSystem&) = delete;
  MumpsSystem& operator=(const MumpsSystem&) = delete;

  ~MumpsSystem() override {
    int finalized = 0;
    MPI_Finalized(&finalized);
    if (finalized == 0) run(end);
  }

  void factor(Triplets entries, const char* ifSingular) {
    entries_ = std::move(entries);
    mumps_.nnz_loc = static_cast<MUMPS_INT8>(entries_.values.size());
    mumps_.irn_loc = entries_.rows.data();
    mumps_.jcn_loc = entries_.columns.data();
    mumps_.a_loc = entries_.values.data();
    run(analyse);
    // How many pivots are delayed shows only in the factorisation, which then asks for more room.
    double bytes = 1e6 * mumps_.info[14];
    for (int tries = 0; tries == 0 ? globalInfo(1) >= 0 : lacksRoom() && tries < 8; ++tries) {
      failTogether(*comm_, [&] {
        requireMemory(bytes, "the factors of MUMPS", "use more machines, or a smaller problem");
      });
      run(factorise);
      control(14) = 3 * (100 + control(14)) - 100;
      bytes *= 3;
    }
    const int status = globalInfo(1);
    if (status == -2 || status == -6 || status == -10) throw SetupError(ifSingular);
    if (status < 0) throw SetupError(concat("MUMPS failed with INFOG(1) = ", status));
  }

  void solve(std::vector<double>& x, bool transpose) const override {
    Teuchos::reduce(x.data(), whole_.data(), sizeOf(x), Teuchos::REDUCE_SUM, 0, *comm_);
    mumps_.rhs = whole_.data();
    control(9) = transpose ? 0 : 1;
    run(solveSystem);
    x = whole_;
    Teuchos::broadcast(*comm_, 0, sizeOf(x), x.data());
  }

  bool positiveDefinite() const override { return mumps_.sym != 0 && globalInfo(12) == 0; }

  std::size_t bytes() const override {
    const std::size_t megabytesInUse = mumps_.info[21];
    return megabytesInUse * 1000000 +
           bytesOf(entries_.rows, entries_.columns, entries_.values, whole_);
  }

 private:
  enum Job { end = -2, begin = -1, analyse = 1, factorise = 2, solveSystem = 3 };

  // Numbered from 1, as ICNTL and INFOG are in the manual.
  MUMPS_INT& control(int number) const { return mumps_.icntl[number - 1]; }
  int globalInfo(int number) const { return mumps_.infog[number - 1]; }

  bool lacksRoom() const {
    return globalInfo(1) == -8 || globalInfo(1) == -9 || globalInfo(1) == -17 ||
           globalInfo(1) == -20;
  }

  void run(Job job) const {
    mumps_.job = job;
    dmumps_c(&mumps_);
  }

  Teuchos::RCP<const Comm> comm_;
  mutable DMUMPS_STRUC_C mumps_{};
  mutable std::vector<double> whole_;
  Triplets entries_;
};

}  // namespace

bool builtWithMumps() { return true; }

std::unique_ptr<SharedSystem> createMumpsSystem(const Teuchos::RCP<const Comm>& comm,
                                                Triplets entries, int order, bool symmetric,
                                                const char* ifSingular) {
  auto system = std::make_unique<MumpsSystem>(comm, order, symmetric);
  system->factor(std::move(entries), ifSingular);
  return system;
}

}  // namespace Bathmos::Details
