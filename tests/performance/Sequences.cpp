// New values, many columns and time steps.

#include "Peers.hpp"

#include <Bathmos_Factory.hpp>
#include <Bathmos_GalleryMatrix.hpp>
#include <Bathmos_Seeded.hpp>
#include <Bathmos_Solver.hpp>
#include <Bathmos_Stopwatch.hpp>

#include <filesystem>

namespace Bathmos::Bench {
namespace {

/// A + diag(shift), with each coupling times the mean conductivity of its ends. A scalar problem
/// keeps its row sums, but for that factor. A solid is scaled on both sides by the root of it.
Teuchos::RCP<CrsMatrix> withConductivity(const CrsMatrix& A, const std::vector<double>& ofRows,
                                         const std::vector<double>& shift, int perNode) {
  const auto local = Bridge::localMatrix(A);
  const std::vector<double> k = local.halo->withGhosts(ofRows);
  Bridge::Rows rows;
  for (int row = 0; row < local.numRows(); ++row) {
    const long long own = local.globalIndex(row);
    local.hostRows.forEachEntry(row, [&](int column, double value) {
      const double mean = perNode == 1 ? (k[row] + k[column]) / 2 : std::sqrt(k[row] * k[column]);
      rows.add(local.globalIndex(column), mean * value);
      if (perNode == 1) rows.add(own, (k[row] - mean) * value);
    });
    rows.add(own, shift[row]);
    rows.closeRow();
  }
  return Bridge::assemble(A.getRowMap(), rows);
}

std::vector<double> valuesOf(const MultiVector& x) {
  const auto column = x.getData(0);
  return {column.begin(), column.end()};
}

/// Twenty steps from u = 0 to nearly the steady state, in which the conductivity 1 + u^2 about
/// triples.
void timeSteps(const Case& heat, const std::string& label, const Stepper& solve) {
  constexpr double dt = 0.1;
  Case step = heat;
  MultiVector u(heat.b.getMap(), 1);
  std::vector<double> masses = valuesOf(heat.b);
  for (double& mass : masses) mass /= dt;
  double seconds = 0;
  int iterations = 0;
  int setUps = 0;
  bool converged = true;
  for (int k = 0; k < 20; ++k) {
    std::vector<double> conductivity = valuesOf(u);
    for (double& value : conductivity) value = 1 + value * value;
    step.A = withConductivity(*heat.A, conductivity, masses, 1);
    step.b = MultiVector(heat.b, Teuchos::Copy);
    step.b.elementWiseMultiply(1 / dt, *heat.b.getVector(0), u, 1);
    heat.A->getComm()->barrier();
    const SolveResult result = solve(step, u);
    seconds += totalSeconds(result);
    iterations += result.iterations;
    setUps += result.reuse == "keep" ? 0 : 1;
    converged = converged && result.converged;
  }
  say(*heat.A->getComm(), "  {:<44} {:>6.2f} s {:>4} iterations {:>3} set-ups{}", label, seconds,
      iterations, setUps, converged ? "" : ", NOT converged");
}

Teuchos::ParameterList automatic() {
  return Teuchos::ParameterList().set(ListKeys::preconditioner, "AUTO");
}

void measureSteps(const Case& heat) {
  say(*heat.A->getComm(), "\n{}: twenty steps of nonlinear conduction", heat.name);
  for (const int earlier : {0, 4}) {
    std::optional<Solver<>> solver;
    timeSteps(heat, concat("Bathmos, with ", earlier, " earlier solutions"),
              [&](const Case& step, MultiVector& u) {
                const Stopwatch stopwatch;
                if (solver) solver->setMatrix(step.A);
                if (!solver)
                  solver.emplace(step.A, automatic().set(ListKeys::earlierSolutions, earlier));
                const double comparing = stopwatch.seconds();
                SolveResult result = solver->solve(u, step.b);
                result.setupSeconds += comparing;
                return result;
              });
  }
#ifdef BATHMOS_BENCH_HYPRE
  for (const auto& [aggressive, every] :
       {std::pair(true, 1), {true, 3}, {true, 7}, {true, 20}, {false, 7}})
    timeSteps(heat, concat("BoomerAMG", aggressive ? ", aggressive" : "", ", set up every ", every),
              boomerAmgStepper(aggressive, every));
#endif
}

/// The conductivity or stiffness is multiplied by 1 + contrast sin^2(3 x).
void measureRefresh(const Case& system, const MultiVector& coordinates, int perNode) {
  say(*system.A->getComm(), "\n{}: new values", system.name);
  for (const double contrast : {0.2, 2.0}) {
    std::vector<double> k = valuesOf(coordinates);
    for (double& value : k) value = 1 + contrast * std::pow(std::sin(3 * value), 2);
    const auto changed = withConductivity(*system.A, k, std::vector<double>(k.size()), perNode);
    const auto refreshed = [&] {
      Solver<> solver(system.A, automatic().set(ListKeys::reuse, "refresh"));
      const double first = solver.solve(MultiVector(system.b.getMap(), 1), system.b).setupSeconds;
      solver.setMatrix(changed);
      SolveResult result = solver.solve(MultiVector(system.b.getMap(), 1), system.b);
      result.details.set("first", first);
      return result;
    };
    const SolveResult result = medianOfThree(refreshed);
    Case fresh = system;
    fresh.A = changed;
    say(*changed->getComm(),
        "  up to {} times: {:.0f}% of the first set-up's {:.2f} s; {} iterations, and afresh {}",
        1 + contrast, 100 * result.setupSeconds / result.details.get<double>("first"),
        result.details.get<double>("first"), result.iterations, fresh.solveWith("AUTO").iterations);
  }
}

void measureColumns(const Case& system) {
  constexpr int count = 16;
  const MultiVector B = vectorsOf(system.b.getMap(), count,
                                  [](long long row, int j) { return seededUniform(row, j); });
  Solver<> solver(system.A, automatic());
  const auto solved = [&](const MultiVector& b) {
    const SolveResult result =
        medianOfThree([&] { return solver.solve(MultiVector(b.getMap(), b.getNumVectors()), b); });
    return result.converged ? result.solveSeconds : HUGE_VAL;
  };
  const double single = solved(*B.getVector(0));
  const double together = solved(B);
  say(*system.A->getComm(), "{}: 16 columns take {:.2f} s, which is {:.2f} of 16 times {:.3f} s",
      system.name, together, together / (count * single), single);
}

}  // namespace

void measureSequences(const Teuchos::RCP<const Comm>& comm,
                      const std::vector<std::string>& sources) {
  for (const std::string& source : sources) {
    if (!std::filesystem::is_directory(source)) {
      measureColumns(Case(comm, source));
      continue;
    }
    Case system(comm, source + "/matrix.mtx");
    system.name = std::filesystem::path(source).filename();
    system.b = readVectors(system.b.getMap(), source + "/rhs.mtx");
    const bool solid = std::filesystem::exists(source + "/modes.mtx");
    measureRefresh(system, readVectors(system.b.getMap(), source + "/coordinates.mtx"),
                   solid ? 3 : 1);
    measureColumns(system);
    if (!solid) measureSteps(system);
  }
}

}  // namespace Bathmos::Bench
