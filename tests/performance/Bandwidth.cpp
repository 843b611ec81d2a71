#include "Triad.hpp"

#include <Bathmos_BandSplitting.hpp>
#include <Bathmos_LevelSlices.hpp>
#include <Bathmos_Lob.hpp>
#include <Bathmos_Stopwatch.hpp>

namespace Bathmos::Bench {
namespace {

struct Timing {
  double factorSeconds;
  double solveSeconds;
};

template <class Lanes>
Timing timeStairSolve(const Bridge::Local& A, const StairPhases& phases) {
  BandSplitting<double, Device, Lanes> splitting(A, phases, StairType::one);
  const int length = splitting.extent({}).held.end;
  const Vector b = ones(length);
  const Vector z = ones(length);
  return {secondsOf(*A.comm, [&] { splitting.factor(A, true); }),
          secondsOf(*A.comm, [&] { splitting.step({StairType::one}, 1, b, nullptr, z); })};
}

/// The least that a solve with the symmetric factors must move: those, the couplings to earlier
/// phases, b and the solution, each number once. Indices and padding do not count.
double bytesOfStairSolve(const Bridge::Local& A, const StairPhases& phases) {
  double numbers = 0;
  for (int block = 0; block < phases.blocks.count(); ++block) {
    numbers += phases.blocks.size(block) * (phases.blocks.band[block] + 3.0);
  }
  const std::vector<int> phase = phases.ofColumns(*A.halo);
  for (int row = 0; row < A.numRows(); ++row) {
    for (const int column : A.graph().neighbours(row))
      numbers += phase[column] < phase[row] ? 1 : 0;
  }
  return sumOverRanks(*A.comm, numbers * sizeof(double));
}

/// The two sweeps and the residual on MULTILEVEL's finest level. They read each coupling twice, as
/// a float and an index, and move eight floats for each row. Padding does not count.
void measureSweeps(const Case& system, double triad) {
  using Lanes = DefaultLanes<float, Device>;
  const auto A = Bridge::localMatrix(*system.A);
  const PointOrder order(A.graph(), Sweepers::of<Device>(Lanes::count));
  const auto S = splitIntoPoints<Lanes, float>(A.rows, sizesOf(A.hostRows, *A.comm), order, 0, 1);
  const auto b = zeros<float, Device>("bench::b", order.numSlots());
  const auto x = zeros<float, Device>("bench::x", order.numSlots() + A.halo->numGhosts());
  const double seconds = secondsOf(*A.comm, [&] {
    S.ascend(b, x);
    S.findDefectOfAscent(x, b);
    S.descend(b, x, b);
  });
  const auto rows = static_cast<double>(A.globalRows);
  const double bandwidth =
      (2 * 8 * (static_cast<double>(A.globalEntries()) - rows) + 8 * 4 * rows) / seconds;
  say(*A.comm, "  {:<17} {:5.2f} ms, {:4.1f} GB/s, {:3.0f}% of the triad", system.name,
      1e3 * seconds, bandwidth / 1e9, 100 * bandwidth / triad);
}

void measureLobApply(const Case& system, double triad) {
  const Comm& comm = *system.A->getComm();
  Lob<RowMatrix> M(system.A);
  M.compute();
  const auto [bandwidth, seconds] = bandwidthOfApply(M, system.b);
  say(comm, "  {:<17} {:5.2f} ms, {:4.1f} GB/s, {:3.0f}% of the triad", system.name, 1e3 * seconds,
      bandwidth / 1e9, 100 * bandwidth / triad);
}

}  // namespace

void measureBandwidth(const Teuchos::RCP<const Comm>& comm) {
  using Lanes = DefaultLanes<double, Device>;
  const double triad = triadBandwidth(*comm);
  say(*comm, "\nThe solve with a stair matrix of type I. The triad moves {:.1f} GB/s.",
      triad / 1e9);
  for (const char* name : {"anisotropic:1024", "poisson3d:100", "biharmonic:1024"}) {
    const Case system(comm, name);
    const auto A = Bridge::localMatrix(*system.A);
    const auto phases = StairPhases::ofLines(A.hostRows, A, !runsOnHost<Device>);
    const Timing tuned = timeStairSolve<Lanes>(A, phases);
    const Timing single = timeStairSolve<ThreadLanes<double, 1>>(A, phases);
    const double bandwidth = bytesOfStairSolve(A, phases) / tuned.solveSeconds;
    say(*comm,
        "  {:<17} {:5.2f} ms, {:4.1f} GB/s, {:3.0f}% of the triad; {} lanes over one: solve {:.1f} "
        "times, factor {:.1f} times",
        name, 1e3 * tuned.solveSeconds, bandwidth / 1e9, 100 * bandwidth / triad, Lanes::count,
        single.solveSeconds / tuned.solveSeconds, single.factorSeconds / tuned.factorSeconds);
  }
  say(*comm, "The apply of LOB");
  for (const char* name : {"poisson2d:1024", "poisson3d:100", "mesh2d:700"})
    measureLobApply(Case(comm, name), triad);
  say(*comm, "The sweeps and the residual of MULTILEVEL's first level");
  for (const char* name : {"tetrahedra:80", "poisson3d:100", "mesh2d:700"})
    measureSweeps(Case(comm, name), triad);
}

}  // namespace Bathmos::Bench
