// The derivative of g = c^T x with respect to a parameter of A x = b, from one solve with the
// transpose, beside a finite difference.

#include "Heat.hpp"

#include <Bathmos_Solver.hpp>

namespace {

/// Diffusion with a wind of some speed.
Teuchos::RCP<Matrix> transport(double speed) {
  constexpr Index side = 60;
  auto A = laplacian(side);
  A->resumeFill();
  const Map& map = *A->getRowMap();
  for (Index row = map.getMinGlobalIndex(); row <= map.getMaxGlobalIndex(); ++row) {
    const Index upwind = row - 1;
    const double inflow = -speed;
    A->sumIntoGlobalValues(row, 1, &speed, &row);
    if (row % side > 0) A->sumIntoGlobalValues(row, 1, &inflow, &upwind);
  }
  A->fillComplete();
  return A;
}

double dot(const Vectors& a, const Vectors& b) { return a.getVector(0)->dot(*b.getVector(0)); }

}  // namespace

int main(int argc, char** argv) {
  return run(argc, argv, [] {
    constexpr double speed = 0.5;
    constexpr double step = 1e-4;
    const auto A = transport(speed);
    const auto b = constant(*A, 1);
    const auto c = constant(*A, 0);
    c->randomize(0, 1);
    const auto x = constant(*A, 0);
    const auto adjoint = constant(*A, 0);
    Bathmos::Solver solver(A);
    bool solved = solver.solve(x, b).converged && solver.solveTransposed(adjoint, c).converged;

    const auto change = constant(*A, 0);  // (dA / dspeed) x
    transport(1)->apply(*x, *change);
    transport(0)->apply(*x, *change, Teuchos::NO_TRANS, -1, 1);
    const double derivative = -dot(*adjoint, *change);

    const double before = dot(*c, *x);
    solver.setMatrix(transport(speed + step));
    Bathmos::Criteria criteria;
    criteria.tolerance = 1e-5;
    criteria.relativeTo = Bathmos::RelativeTo::guess;  // which is nearly right
    solved = solver.solve(x, b, criteria).converged && solved;
    const double difference = (dot(*c, *x) - before) / step;
    if (A->getComm()->getRank() == 0)
      std::cout << "adjoint " << derivative << ", difference " << difference << '\n';
    return solved && std::abs(derivative / difference - 1) < 1e-3;
  });
}
