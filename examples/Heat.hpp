#pragma once

// The model problem that the examples share, and their check of a solution.

#include <Tpetra_Core.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <Tpetra_Vector.hpp>

#include <iostream>
#include <string>

using Map = Tpetra::Map<>;
using Matrix = Tpetra::CrsMatrix<>;
using Vectors = Tpetra::MultiVector<>;
using Index = Map::global_ordinal_type;

/// The five-point Laplacian on n by n nodes.
inline Teuchos::RCP<Matrix> laplacian(Index n) {
  const auto map = Teuchos::rcp(new const Map(n * n, 0, Tpetra::getDefaultComm()));
  auto A = Teuchos::rcp(new Matrix(map, 5));
  for (Index row = map->getMinGlobalIndex(); row <= map->getMaxGlobalIndex(); ++row) {
    const auto add = [&](Index column, double value) {
      A->insertGlobalValues(row, 1, &value, &column);
    };
    add(row, 4);
    if (row % n > 0) add(row - 1, -1);
    if (row % n < n - 1) add(row + 1, -1);
    if (row >= n) add(row - n, -1);
    if (row < n * (n - 1)) add(row + n, -1);
  }
  A->fillComplete();
  return A;
}

inline Teuchos::RCP<Vectors> constant(const Matrix& A, double value) {
  auto x = Teuchos::rcp(new Vectors(A.getRowMap(), 1));
  x->putScalar(value);
  return x;
}

/// Prints ||b - A x|| / ||b||, and tells whether it is below 1e-7.
inline bool solves(const std::string& label, const Matrix& A, const Vectors& x, const Vectors& b) {
  Vectors r(b, Teuchos::Copy);
  A.apply(x, r, Teuchos::NO_TRANS, -1, 1);
  const double residual = r.getVector(0)->norm2() / b.getVector(0)->norm2();
  if (A.getComm()->getRank() == 0) std::cout << label << ": residual " << residual << '\n';
  return residual < 1e-7;
}

/// Runs an example between the start and the end of Trilinos.
template <class Example>
int run(int argc, char** argv, const Example& example) noexcept {
  try {
    const Tpetra::ScopeGuard trilinos(&argc, &argv);
    return example() ? 0 : 1;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 2;
  }
}
