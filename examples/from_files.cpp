// from_files FOLDER
// Reads a system of docs/tutorial.md, and solves it as an application that holds it would.

#include "Heat.hpp"

#include <Bathmos_Solve.hpp>

#include <MatrixMarket_Tpetra.hpp>

#include <filesystem>

int main(int argc, char** argv) {
  return run(argc, argv, [&] {
    if (argc != 2) throw std::invalid_argument("usage: from_files FOLDER");
    using Reader = Tpetra::MatrixMarket::Reader<Matrix>;
    const std::filesystem::path folder = argv[1];
    const auto comm = Tpetra::getDefaultComm();
    const auto A = Reader::readSparseFile((folder / "matrix.mtx").string(), comm);
    auto map = A->getRowMap();
    const auto b = Reader::readDenseFile((folder / "rhs.mtx").string(), comm, map);
    const auto coordinates =
        Reader::readDenseFile((folder / "coordinates.mtx").string(), comm, map);

    Teuchos::ParameterList list;
    list.set("Ifpack2::Preconditioner", "AUTO");
    list.sublist("Ifpack2").set("coordinates", coordinates);
    Vectors x(map, 1);
    const Bathmos::SolveResult result = Bathmos::solve(A, x, b, list);

    return solves(result.method + ", " + std::to_string(result.iterations) + " iterations", *A, x,
                  *b);
  });
}
