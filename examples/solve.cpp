// Assemble a Tpetra matrix, and solve with it in one call.

#include "Heat.hpp"

#include <Bathmos_Solve.hpp>

int main(int argc, char** argv) {
  return run(argc, argv, [] {
    const auto A = laplacian(200);
    const auto b = constant(*A, 1);
    const auto x = constant(*A, 0);

    Teuchos::ParameterList list;
    list.set("Ifpack2::Preconditioner", "LOB");
    list.sublist("Belos").set("Convergence Tolerance", 1e-9);
    const Bathmos::SolveResult result = Bathmos::solve(A, x, b, list);

    return solves(result.reason + " in " + std::to_string(result.iterations) + " iterations", *A,
                  *x, *b);
  });
}
