#include "Peers.hpp"

#include <Bathmos_Stopwatch.hpp>

#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>
#include <Teuchos_DefaultMpiComm.hpp>

#include <numeric>

namespace Bathmos::Bench {
namespace {

/// A copy of a system in hypre's types. An application would assemble it so, and it is not timed.
class HypreSystem {
 public:
  HypreSystem(const Case& system, const MultiVector& guess)
      : comm(Teuchos::getRawMpiComm(*system.A->getComm())), rows_(localSize(*system.b.getMap())) {
    const auto local = Bridge::localMatrix(*system.A);
    const auto first = static_cast<HYPRE_BigInt>(sumOverLowerRanks(*local.comm, local.numRows()));
    const HYPRE_BigInt last = first + local.numRows() - 1;
    std::iota(rows_.begin(), rows_.end(), first);
    std::vector<HYPRE_Int> lengths;
    std::vector<HYPRE_BigInt> columns;
    const Graph graph = local.graph();
    for (int row = 0; row < graph.numRows; ++row) {
      lengths.push_back(static_cast<HYPRE_Int>(graph.start[row + 1] - graph.start[row]));
      for (const int column : graph.neighbours(row))
        columns.push_back(static_cast<HYPRE_BigInt>(local.globalIndex(column)));
    }
    HYPRE_IJMatrixCreate(comm, first, last, first, last, &matrix_);
    HYPRE_IJMatrixSetObjectType(matrix_, HYPRE_PARCSR);
    HYPRE_IJMatrixSetRowSizes(matrix_, lengths.data());
    HYPRE_IJMatrixInitialize(matrix_);
    HYPRE_IJMatrixSetValues(matrix_, sizeOf(rows_), lengths.data(), rows_.data(), columns.data(),
                            local.hostRows.value.data());
    HYPRE_IJMatrixAssemble(matrix_);
    HYPRE_IJMatrixGetObject(matrix_, reinterpret_cast<void**>(&A));
    const auto copy = [&](const MultiVector& from, HYPRE_IJVector& to, HYPRE_ParVector& object) {
      HYPRE_IJVectorCreate(comm, first, last, &to);
      HYPRE_IJVectorSetObjectType(to, HYPRE_PARCSR);
      HYPRE_IJVectorInitialize(to);
      HYPRE_IJVectorSetValues(to, sizeOf(rows_), rows_.data(), from.getData(0).get());
      HYPRE_IJVectorAssemble(to);
      HYPRE_IJVectorGetObject(to, reinterpret_cast<void**>(&object));
    };
    copy(system.b, rightHandSide_, b);
    copy(guess, solution_, x);
  }

  HypreSystem(const HypreSystem&) = delete;
  HypreSystem& operator=(const HypreSystem&) = delete;

  ~HypreSystem() {
    HYPRE_IJMatrixDestroy(matrix_);
    HYPRE_IJVectorDestroy(rightHandSide_);
    HYPRE_IJVectorDestroy(solution_);
  }

  /// It leaves the solution in `found`.
  double trueResidual(const Case& system, MultiVector& found) const {
    HYPRE_IJVectorGetValues(solution_, sizeOf(rows_), rows_.data(), found.getDataNonConst(0).get());
    MultiVector r(system.b, Teuchos::Copy);
    system.A->apply(found, r, Teuchos::NO_TRANS, -1, 1);
    return r.getVector(0)->norm2() / system.b.getVector(0)->norm2();
  }

  MPI_Comm comm;
  HYPRE_ParCSRMatrix A = nullptr;
  HYPRE_ParVector b = nullptr;
  HYPRE_ParVector x = nullptr;

 private:
  std::vector<HYPRE_BigInt> rows_;
  HYPRE_IJMatrix matrix_ = nullptr;
  HYPRE_IJVector rightHandSide_ = nullptr;
  HYPRE_IJVector solution_ = nullptr;
};

/// The calls of one of hypre's Krylov solvers.
struct Calls {
  decltype(&HYPRE_ParCSRPCGCreate) create;
  decltype(&HYPRE_ParCSRPCGSetTol) setTolerance;
  decltype(&HYPRE_ParCSRPCGSetMaxIter) setLimit;
  decltype(&HYPRE_ParCSRPCGSetPrecond) setPreconditioner;
  HYPRE_PtrToParSolverFcn setUp;
  HYPRE_PtrToParSolverFcn solve;
  decltype(&HYPRE_ParCSRPCGGetNumIterations) getIterations;
  decltype(&HYPRE_ParCSRPCGDestroy) destroy;
};

#define BATHMOS_CALLS_OF(NAME)                                                                \
  Calls {                                                                                     \
    NAME##Create, NAME##SetTol, NAME##SetMaxIter, NAME##SetPrecond, NAME##Setup, NAME##Solve, \
        NAME##GetNumIterations, NAME##Destroy                                                 \
  }

Calls callsOf(const std::string& solver) {
  if (solver == "CG") return BATHMOS_CALLS_OF(HYPRE_ParCSRPCG);
  return solver == "GMRES" ? BATHMOS_CALLS_OF(HYPRE_ParCSRGMRES)
                           : BATHMOS_CALLS_OF(HYPRE_ParCSRBiCGSTAB);
}

HYPRE_Solver oneCycle(bool aggressive) {
  constexpr int hmis = 10;
  constexpr int extendedPlusI = 6;
  HYPRE_Solver amg = nullptr;
  HYPRE_BoomerAMGCreate(&amg);
  HYPRE_BoomerAMGSetMaxIter(amg, 1);
  HYPRE_BoomerAMGSetTol(amg, 0);
  if (!aggressive) return amg;
  HYPRE_BoomerAMGSetCoarsenType(amg, hmis);
  HYPRE_BoomerAMGSetInterpType(amg, extendedPlusI);
  HYPRE_BoomerAMGSetPMaxElmts(amg, 4);
  HYPRE_BoomerAMGSetAggNumLevels(amg, 1);
  return amg;
}

/// A cycle, and the system that it was set up for.
struct Hierarchy {
  std::unique_ptr<HypreSystem> system;
  std::shared_ptr<std::remove_pointer_t<HYPRE_Solver>> amg;
};

HYPRE_Int setUpNothing(HYPRE_Solver /*amg*/, HYPRE_ParCSRMatrix /*A*/, HYPRE_ParVector /*b*/,
                       HYPRE_ParVector /*x*/) {
  return 0;
}

/// With a hierarchy that has no system yet, it sets one up.
SolveResult solveWith(Hierarchy& hierarchy, const Peer& peer, const Case& system, MultiVector& x,
                      int maxIterations) {
  const Comm& comm = *system.A->getComm();
  auto own = std::make_unique<HypreSystem>(system, x);
  const HypreSystem& copy = *own;
  const Calls calls = callsOf(peer.solver);
  const bool fresh = !hierarchy.system;
  if (fresh)
    hierarchy = {std::move(own),
                 {oneCycle(peer.parameters.get<bool>("aggressive")), HYPRE_BoomerAMGDestroy}};
  HYPRE_Solver krylov = nullptr;
  calls.create(copy.comm, &krylov);
  calls.setTolerance(krylov, system.tolerance);
  calls.setLimit(krylov, maxIterations);
  calls.setPreconditioner(krylov, HYPRE_BoomerAMGSolve, fresh ? HYPRE_BoomerAMGSetup : setUpNothing,
                          hierarchy.amg.get());
  if (peer.solver == "GMRES") HYPRE_GMRESSetKDim(krylov, 50);
  if (peer.solver == "CG") HYPRE_PCGSetTwoNorm(krylov, 1);
  if (peer.solver == "CG") HYPRE_PCGSetRecomputeResidual(krylov, 1);

  SolveResult result = withPeakMemory(comm, [&] {
    const auto timed = [&](HYPRE_PtrToParSolverFcn stage) {
      const Stopwatch stopwatch;
      stage(krylov, copy.A, copy.b, copy.x);
      return maxOverRanks(comm, stopwatch.seconds());
    };
    SolveResult times;
    times.setupSeconds = timed(calls.setUp);
    times.solveSeconds = timed(calls.solve);
    return times;
  });
  calls.getIterations(krylov, &result.iterations);
  calls.destroy(krylov);
  HYPRE_ClearAllErrors();
  result.solver = peer.solver;
  result.residual = copy.trueResidual(system, x);
  result.reuse = fresh ? "rebuild" : "keep";
  result.converged = result.residual <= system.tolerance;
  result.reason = "the true residual is above the tolerance";
  return result;
}

SolveResult runBoomerAmg(const Peer& peer, const Case& system, int maxIterations) {
  Hierarchy hierarchy;
  MultiVector x(system.b.getMap(), 1);
  return solveWith(hierarchy, peer, system, x, maxIterations);
}

void startHypre() { [[maybe_unused]] static const int once = HYPRE_Init(); }

}  // namespace

Stepper boomerAmgStepper(bool aggressive, int every) {
  startHypre();
  const Peer peer{"", "", Teuchos::ParameterList().set("aggressive", aggressive), "CG"};
  return [=, step = 0, hierarchy = std::make_shared<Hierarchy>()](const Case& system,
                                                                  MultiVector& x) mutable {
    constexpr int mostIterations = 500;
    if (step++ % every == 0) hierarchy->system.reset();
    return solveWith(*hierarchy, peer, system, x, mostIterations);
  };
}

std::vector<Peer> boomerAmgFor(const Case& system) {
  startHypre();
  using Names = std::vector<const char*>;
  std::vector<Peer> peers;
  for (const char* solver : isSymmetric(system) ? Names{"CG"} : Names{"GMRES", "BICGSTAB"}) {
    for (const bool aggressive : {true, false}) {
      peers.push_back({aggressive ? "BoomerAMG, HMIS, ext+i, aggressive" : "BoomerAMG, default", "",
                       Teuchos::ParameterList().set("aggressive", aggressive), solver, false,
                       runBoomerAmg});
    }
  }
  return peers;
}

}  // namespace Bathmos::Bench
