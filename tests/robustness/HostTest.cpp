// What an application may be doing while it calls us.

#include "CheckedSolve.hpp"
#include "Network.hpp"

#include <Bathmos_Factory.hpp>
#include <Bathmos_GalleryMatrix.hpp>
#include <Bathmos_LifeCycle.hpp>
#include <Bathmos_Solve.hpp>

#include <Teuchos_DefaultMpiComm.hpp>
#include <Teuchos_TimeMonitor.hpp>

#include <cfenv>
#include <csignal>
#include <set>

namespace Bathmos::Testing {
namespace {

const Dense small = irregularGrid(9, 10, 1, true);
const Dense X = Dense::random(90, 1, 4);

Teuchos::RCP<CrsMatrix> problem(const char* name) {
  return Details::matrixOf(Details::galleryProblem(name), world());
}

SolveResult solvedForOnes(const Teuchos::RCP<CrsMatrix>& A,
                          const Teuchos::ParameterList& list = {}) {
  MultiVector x(A->getRowMap(), 1);
  MultiVector b(A->getRowMap(), 1);
  b.putScalar(1);
  return solve(A, x, b, list);
}

TEST(Host, AListThatNamesNoTypeGetsAuto) {
  const Layout layout;
  MultiVector x = layout.vectors(0 * X);
  EXPECT_EQ(solve(layout.matrix(small), x, layout.vectors(small * X)).preconditioner, "AUTO");
  EXPECT_LT(distance(layout.gathered(x), X), 1e-7);
}

TEST(Host, ItsPendingMessagesAreLeftAlone) {
  MPI_Comm comm = Teuchos::getRawMpiComm(*world());
  const int rank = world()->getRank();
  const int ranks = world()->getSize();
  for (const char* name : {"tetrahedra:20", "poisson2d:90", "darcy:9", "convection1:20"}) {
    const auto A = problem(name);
    int received = -1;
    std::array<MPI_Request, 2> requests{};
    MPI_Irecv(&received, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, comm, requests.data());
    EXPECT_TRUE(solvedForOnes(A).converged) << name;
    MPI_Isend(&rank, 1, MPI_INT, (rank + 1) % ranks, 0, comm, &requests[1]);
    MPI_Waitall(2, requests.data(), MPI_STATUSES_IGNORE);
    EXPECT_EQ(received, (rank + ranks - 1) % ranks);
    world()->barrier();
  }
}

TEST(Host, TheRanksDropAFactorEachInItsOwnTime) {
  auto M = Factory::create<RowMatrix>("AUTO", problem("poisson3d:30"));
  M->setParameters(Teuchos::ParameterList().set("auto: method", "MUMPS"));
  M->compute();
  for (int rank = 0; rank < world()->getSize(); ++rank) {
    if (rank == world()->getRank()) M.reset();
    EXPECT_EQ(Details::sumOverRanks(*world(), M.is_null() ? 1.0 : 0.0), rank + 1);
  }
}

#ifdef __GLIBC__
TEST(Host, ItMayTrapFloatingPointErrors) {
  constexpr int traps = FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW;
  for (const char* name : {"poisson2d:90", "elasticity:10", "darcy:9", "mesh2d:5"}) {
    const auto A = problem(name);
    feenableexcept(traps);
    const bool converged = solvedForOnes(A).converged;
    EXPECT_EQ(fedisableexcept(traps), traps);
    EXPECT_TRUE(converged) << name;
  }
}
#endif

TEST(Host, ItsTimersAndItsProfilerSeeThePhases) {
  static std::set<std::string> regions;
  Kokkos::Tools::Experimental::set_push_region_callback(
      [](const char* name) { regions.insert(name); });
  Kokkos::Tools::Experimental::set_pop_region_callback([] {});
  solvedForOnes(problem("poisson2d:30"));
  Kokkos::Tools::Experimental::set_push_region_callback(nullptr);
  Kokkos::Tools::Experimental::set_pop_region_callback(nullptr);
  std::ostringstream summary;
  Teuchos::TimeMonitor::summarize(world().ptr(), summary);
  for (const char* phase : {"Bathmos: solve", "Bathmos: set-up", "Bathmos: apply"}) {
    EXPECT_EQ(regions.count(phase), 1U) << phase;
    EXPECT_TRUE(world()->getRank() > 0 || summary.str().find(phase) != std::string::npos) << phase;
  }
}

TEST(Host, ItsSignalHandlersAndStreamsStayAsTheyAre) {
  const auto log = Teuchos::rcp(new std::ostringstream);
  const auto state = [&] {
    std::string text;
    for (int signal = 1; signal < NSIG; ++signal) {
      struct sigaction action {};
      sigaction(signal, nullptr, &action);
      text += Details::concat(reinterpret_cast<void*>(action.sa_handler), ' ');
    }
    for (const std::ostream* out : std::array<std::ostream*, 3>{&std::cout, &std::cerr, log.get()})
      text += Details::concat(static_cast<int>(out->flags()), ' ', out->precision(), ' ',
                              static_cast<const void*>(out->rdbuf()));
    return text;
  };
  const std::string before = state();
  for (const char* type : {"AUTO", "MUMPS", "ILUT"}) {
    Teuchos::ParameterList list = listFor(type);
    list.sublist("Belos")
        .set("Verbosity", 127)
        .set("Output Frequency", 1)
        .set("Output Stream", Teuchos::RCP<std::ostream>(log));
    solvedForOnes(problem("poisson3d:24"), list);
    EXPECT_EQ(state(), before) << type;
  }
  EXPECT_TRUE(world()->getRank() > 0 || !log->str().empty());
}

TEST(Host, EveryRankMayHoldTheWholeSystem) {
  const auto map = Teuchos::rcp(new const Map(90, 0, world(), Tpetra::LocallyReplicated));
  const auto A = Teuchos::rcp(new CrsMatrix(map, 90));
  const Dense product = small * X;
  MultiVector b(map, 1);
  for (int i = 0; i < 90; ++i) {
    b.replaceLocalValue(i, 0, product(i, 0));
    for (Map::global_ordinal_type j = 0; j < 90; ++j) {
      const double value = small(i, static_cast<int>(j));
      if (value != 0) A->insertGlobalValues(i, 1, &value, &j);
    }
  }
  A->fillComplete();
  for (const char* type : {"AUTO", "LOB", "RILUK"}) {
    MultiVector x(map, 1);
    EXPECT_TRUE(solve(A, x, b, listFor(type)).converged);
    EXPECT_LT(distance(Dense(90, 1, [&](int i, int) { return x.getData(0)[i]; }), X), 1e-6) << type;
  }
}

/// Its entries only approximate its product, as in a Jacobian-free method.
class Approximated final : public CrsMatrix {
 public:
  Approximated(const CrsMatrix& entries, Teuchos::RCP<const CrsMatrix> truth)
      : CrsMatrix(entries), truth_(std::move(truth)) {}

  void apply(const MultiVector& x, MultiVector& y, Teuchos::ETransp mode, double alpha,
             double beta) const override {
    truth_->apply(x, y, mode, alpha, beta);
  }

 private:
  Teuchos::RCP<const CrsMatrix> truth_;
};

TEST(Host, AProductThatDiffersFromTheEntriesIsWhatIsSolved) {
  const Dense truth = small + 0.2 * irregularGrid(9, 10, 1, false, 7);
  for (const auto& [name, layout] : awkwardLayouts()) {
    const Approximated A(*layout.matrix(small), layout.matrix(truth));
    MultiVector x = layout.vectors(0 * X);
    const SolveResult result = solve(A, x, layout.vectors(truth * X));
    EXPECT_TRUE(result.converged) << name << ": " << result.reason;
    EXPECT_LT(distance(layout.gathered(x), X), 1e-6) << name;
  }
}

TEST(Host, AConstantNearNullSpaceChangesNothing) {
  for (const char* name : {"tetrahedra:20", "poisson2d:90"}) {
    const auto A = problem(name);
    const auto constant = Teuchos::rcp(new MultiVector(A->getRowMap(), 1));
    constant->putScalar(0.5);
    Teuchos::ParameterList list;
    list.sublist("Ifpack2").set("near null space", constant);
    EXPECT_EQ(solvedForOnes(A, list).history, solvedForOnes(A).history) << name;
  }
}

}  // namespace
}  // namespace Bathmos::Testing
