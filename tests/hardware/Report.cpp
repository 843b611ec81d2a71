// bathmos-hardware [SYSTEM...]
// What each type asks of this machine, and how fast it applies. With gallery problems or matrix
// files, it is the census of AUTO on those, with each launch weighed.

#include "../performance/Triad.hpp"
#include "../support/Census.hpp"
#include "../support/NoDevice.hpp"

#include <Bathmos_Factory.hpp>
#include <Bathmos_Text.hpp>
#include <Bathmos_Types.hpp>

#include <Tpetra_Core.hpp>

#include <map>
#include <set>

namespace Bathmos::Bench {
namespace {

using Testing::Census;

constexpr double most = 0.9;

void printCensus(const Comm& comm, const char* step, const Census& census) {
  say(comm, "  {:<8} {:>9} {:>10} {:>7} {:>13.3f} {:>11.3f} {:>15.0f}", step, census.numLaunches(),
      census.widthOfShare(most), census.fences, census.bytesToDevice / 1e6,
      census.bytesToHost / 1e6, census.longestToHost / sizeof(double));
}

/// The kernels of an apply that are too narrow for a device.
void printNarrow(const Comm& comm, const Census& census) {
  std::map<std::string, double> narrow;
  double all = 0;
  for (const Census::Launch& launch : census.launches) {
    all += launch.bytes;
    if (launch.width < fullWidth) narrow[launch.label] += launch.bytes;
  }
  say(comm, "  The launches of an apply touch {:.0f} MB. Those below {} threads:", all / 1e6,
      fullWidth);
  for (const auto& [label, bytes] : narrow) {
    if (bytes > all / 1000) say(comm, "    {:4.1f}% {}", 100 * bytes / all, label);
  }
}

void report(const std::string& type, const Case& system, std::optional<double> triad) {
  const Comm& comm = *system.A->getComm();
  const auto M = Factory::create<RowMatrix>(type, system.A);
  MultiVector y(system.b, Teuchos::Copy);
  const Census compute = Census::of([&] { M->compute(); });
  M->apply(system.b, y);
  const Census apply = Census::of([&] { M->apply(system.b, y); }, !triad);

  const SolveResult result = system.solveWith(type, 2000);
  say(comm, "\n{} on {}, {} rows: {} with {}, {} after {} iterations, {:.3f} + {:.3f} s", type,
      system.name, system.A->getGlobalNumRows(), result.solver, result.method,
      result.converged ? "converged" : "NOT converged", result.iterations, result.setupSeconds,
      result.solveSeconds);
  say(comm, "            launches  width 90%  fences  MB to device  MB to host  longest to host");
  printCensus(comm, "compute", compute);
  printCensus(comm, "apply", apply);
  if (!triad) return printNarrow(comm, apply);
  const auto [bandwidth, seconds] =
      bandwidthOfApply(dynamic_cast<const LifeCycle<RowMatrix>&>(*M), system.b);
  say(comm, "  An apply takes {:.2f} ms: {:.1f} GB/s, {:.0f}% of the triad", 1e3 * seconds,
      bandwidth / 1e9, 100 * bandwidth / *triad);
}

void reportOnEachType(const Teuchos::RCP<const Comm>& comm) {
  const double triad = triadBandwidth(*comm);
  say(*comm,
      "{} with {} of {}. The triad moves {:.1f} GB/s; of an apply, what the type stores counts "
      "once.",
      counted(comm->getSize(), "rank"), counted(threadsOf<Device>(), "thread"),
      Device::execution_space::name(), triad / 1e9);
  const Case scalar(comm, "poisson3d:64");
  for (const ParameterTable* table : methodTables()) {
    const bool factors = std::set<std::string>{"DIRECT", "MUMPS", "WAVES", "SUBDOMAINS"}.count(
                             table->method) > 0;  // on the host
    if (table->method != "AUTO" && !factors)
      report(table->method, table->method == "FIELDS" ? Case(comm, "darcy:40") : scalar, triad);
  }
}

}  // namespace
}  // namespace Bathmos::Bench

int main(int argc, char** argv) {
  using namespace Bathmos::Bench;
  if (Bathmos::Testing::lacksItsDevice()) return Bathmos::Testing::skippedInCTest;
  const Tpetra::ScopeGuard trilinos(&argc, &argv);
  const auto comm = Tpetra::getDefaultComm();

  try {
    if (argc == 1) reportOnEachType(comm);
    for (int k = 1; k < argc; ++k) report("AUTO", Case(comm, argv[k]), std::nullopt);
  } catch (const std::exception& error) {
    say(*comm, "bathmos-hardware: {}", error.what());
    return 2;
  }
  return 0;
}
