// Implicit steps of nonlinear heat conduction, (K(u_old) + I / dt) u = u_old / dt + f. One Solver
// serves them all, and decides by itself when its preconditioner needs the new values.

#include "Heat.hpp"

#include <Bathmos_Solver.hpp>

namespace {

constexpr Index side = 150;
constexpr double dt = 200;

/// An edge conducts with 1 + u^2 at its middle. Beyond the boundary, u is zero.
void assemble(Matrix& A, const Vectors& u) {
  Vectors near(A.getColMap(), 1);
  near.doImport(u, Tpetra::Import<>(u.getMap(), near.getMap()), Tpetra::INSERT);
  const auto values = near.getData(0);
  const auto at = [&](Index node) { return values[near.getMap()->getLocalElement(node)]; };
  A.resumeFill();
  for (Index row = u.getMap()->getMinGlobalIndex(); row <= u.getMap()->getMaxGlobalIndex(); ++row) {
    double diagonal = 1 / dt;
    for (const Index other : {row % side > 0 ? row - 1 : -1, row % side < side - 1 ? row + 1 : -1,
                              row - side, row + side}) {
      const bool inside = other >= 0 && other < side * side;
      const double middle = (at(row) + (inside ? at(other) : 0)) / 2;
      const double coupling = -(1 + middle * middle);
      if (inside) A.replaceGlobalValues(row, 1, &coupling, &other);
      diagonal -= coupling;
    }
    A.replaceGlobalValues(row, 1, &diagonal, &row);
  }
  A.fillComplete();
}

}  // namespace

int main(int argc, char** argv) {
  return run(argc, argv, [] {
    const auto A = laplacian(side);
    const auto u = constant(*A, 0);
    Teuchos::ParameterList list;
    list.set("Ifpack2::Preconditioner", "AUTO");
    Bathmos::Solver solver(A, list);

    bool solved = true;
    for (int step = 1; step <= 10; ++step) {
      assemble(*A, *u);
      solver.valuesChanged();
      const auto b = constant(*A, 0.002);
      b->update(1 / dt, *u, 1);
      const Bathmos::SolveResult result = solver.solve(u, b);
      solved = solves(result.reuse + ", " + std::to_string(result.iterations) + " iterations", *A,
                      *u, *b) &&
               solved;
    }
    return solved;
  });
}
