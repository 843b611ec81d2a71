// The application hands over a whole saddle point, and says neither which rows are pressures nor
// that those are fixed only up to a constant.

#include "Cavity.hpp"

#include <Bathmos_Solve.hpp>

int main(int argc, char** argv) {
  return run(argc, argv, [] {
    const auto [A, b] = cavity();
    Vectors x(A->getRowMap(), 1);
    const Bathmos::SolveResult result = Bathmos::solve(A, x, b);
    return solves(result.method + ", " + std::to_string(result.iterations) + " iterations", *A, x,
                  b) &&
           result.method == "FIELDS";
  });
}
