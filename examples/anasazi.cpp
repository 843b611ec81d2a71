// The lowest modes of a membrane, by Anasazi's LOBPCG with one of our preconditioners.

#include "Heat.hpp"

#include <Bathmos_Factory.hpp>

#include <AnasaziBasicEigenproblem.hpp>
#include <AnasaziLOBPCGSolMgr.hpp>
#include <AnasaziTpetraAdapter.hpp>

#include <cmath>

int main(int argc, char** argv) {
  return run(argc, argv, [] {
    constexpr int side = 100;
    constexpr int modes = 4;
    const auto A = laplacian(side);
    const auto M = Bathmos::Factory::create<Tpetra::RowMatrix<>>("AUTO", A);
    M->compute();

    const auto start = Teuchos::rcp(new Vectors(A->getRowMap(), modes));
    start->randomize();
    const auto problem =
        Teuchos::rcp(new Anasazi::BasicEigenproblem<double, Vectors, Tpetra::Operator<>>(A, start));
    problem->setHermitian(true);
    problem->setNEV(modes);
    problem->setPrec(M);
    problem->setProblem();
    Teuchos::ParameterList list;
    list.set("Which", "SM").set("Block Size", modes).set("Convergence Tolerance", 1e-6);
    Anasazi::LOBPCGSolMgr<double, Vectors, Tpetra::Operator<>> solver(problem, list);
    if (solver.solve() != Anasazi::Converged) return false;

    const double lowest = problem->getSolution().Evals[0].realpart;
    const double exact = 4 - 4 * std::cos(M_PI / (side + 1));
    if (A->getComm()->getRank() == 0)
      std::cout << "lowest eigenvalue " << lowest << " after " << solver.getNumIters()
                << " iterations\n";
    return std::abs(lowest / exact - 1) < 1e-6;
  });
}
