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

/// A + diag(shift), with each coupling times the mean conductivity of its ends, and each row's sum
/// times its own.
Teuchos::RCP<CrsMatrix> withConductivity(const CrsMatrix& A, const std::vector<double>& ofRows,
                                         const std::vector<double>& shift) {
  const auto local = Bridge::localMatrix(A);
  const std::vector<double> k = local.halo->withGhosts(ofRows);
  Bridge::Rows rows;
  for (int row = 0; row < local.numRows(); ++row) {
    double diagonal = shift[row];
    local.hostRows.forEachEntry(
        row, [&](int column, double value) { diagonal += (k[row] - k[column]) / 2 * value; });
    local.hostRows.forEachEntry(row, [&](int column, double value) {
      rows.add(local.globalIndex(column),
               (k[row] + k[column]) / 2 * value + (column == row ? diagonal : 0));
    });
    rows.closeRow();
  }
  return Bridge::assemble(A.getRowMap(), rows);
}

/// A with stored zeros where B has entries. An assembly drops those that cancel.
Teuchos::RCP<CrsMatrix> padded(const CrsMatrix& A, const CrsMatrix& B) {
  const std::array both{Bridge::localMatrix(A), Bridge::localMatrix(B)};
  Bridge::Rows rows;
  for (int row = 0; row < both[0].numRows(); ++row) {
    for (const int k : {0, 1})
      both[k].hostRows.forEachEntry(row, [&](int column, double value) {
        rows.add(both[k].globalIndex(column), k == 0 ? value : 0);
      });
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
    step.A = withConductivity(*heat.A, conductivity, masses);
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
  for (const bool earlier : {true, false}) {
    std::optional<Solver<>> solver;
    timeSteps(heat, earlier ? "Bathmos" : "Bathmos, without earlier solutions",
              [&](const Case& step, MultiVector& u) {
                const Stopwatch stopwatch;
                if (solver) solver->setMatrix(step.A);
                if (!solver)
                  solver.emplace(step.A, earlier ? automatic()
                                                 : automatic().set(ListKeys::earlierSolutions, 0));
                const double comparing = stopwatch.seconds();
                SolveResult result = solver->solve(u, step.b);
                result.setupSeconds += comparing;
                return result;
              });
  }
#ifdef BATHMOS_BENCH_HYPRE
  for (const auto& [aggressive, every] : {std::pair(true, 3), {true, 7}, {true, 10}, {false, 10}})
    timeSteps(heat, concat("BoomerAMG", aggressive ? ", aggressive" : "", ", set up every ", every),
              boomerAmgStepper(aggressive, every));
#endif
}

/// The folders beside the system's have its coefficient graded from 1 to 1.2, and to 3.
void measureRefresh(const Case& system, const std::string& folder) {
  say(*system.A->getComm(), "\n{}: new values", system.name);
  for (const char* grading : {"1.2", "3"}) {
    const auto other =
        readMatrix(system.A->getComm(), concat(folder, "-graded-", grading, "/matrix.mtx"));
    const auto before = padded(*system.A, *other);
    const auto changed = padded(*other, *system.A);
    const auto refreshed = [&] {
      Solver<> solver(before, automatic().set(ListKeys::reuse, "refresh"));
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
        grading, 100 * result.setupSeconds / result.details.get<double>("first"),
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
    measureRefresh(system, source);
    measureColumns(system);
    if (!solid) measureSteps(system);
  }
}

}  // namespace Bathmos::Bench
