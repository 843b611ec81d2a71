#pragma once

// A lid drives the flow in a square of n by n staggered cells.

#include "Heat.hpp"

#include <array>

inline Index n = 120;

/// Each cell has the velocities through its right and its upper face, and then a pressure.
struct Unknown {
  explicit Unknown(Index index)
      : row(index), kind(static_cast<int>(index % 3)), cell{index / 3 % n, index / 3 / n} {}

  static Index step(int axis) { return axis == 0 ? 3 : 3 * n; }

  Index row;
  int kind;
  std::array<Index, 2> cell;
};

inline void add(Matrix& A, Index row, Index column, double value) {
  A.insertGlobalValues(row, 1, &value, &column);
}

inline void addContinuity(Matrix& A, const Unknown& p) {
  for (const int axis : {0, 1}) {
    if (p.cell[axis] + 1 < n) add(A, p.row, p.row - 2 + axis, -1);
    if (p.cell[axis] > 0) add(A, p.row, p.row - 2 + axis - Unknown::step(axis), 1);
  }
}

inline void addMomentum(Matrix& A, const Unknown& u) {
  if (u.cell[u.kind] + 1 == n) return add(A, u.row, u.row, 1);  // on a wall
  for (const int axis : {0, 1}) {
    for (const Index direction : {-1, 1}) {
      const Index other = u.cell[axis] + direction;
      const bool exists = other >= 0 && other < (axis == u.kind ? n - 1 : n);
      add(A, u.row, u.row, exists || axis == u.kind ? 1 : 2);
      if (exists) add(A, u.row, u.row + direction * Unknown::step(axis), -1);
    }
  }
  add(A, u.row, u.row - u.kind + 2, -1);
  add(A, u.row, u.row - u.kind + 2 + Unknown::step(u.kind), 1);
}

/// The matrix and the right-hand side.
inline std::pair<Teuchos::RCP<Matrix>, Vectors> cavity() {
  const auto map = Teuchos::rcp(new const Map(3 * n * n, 0, Tpetra::getDefaultComm()));
  const auto A = Teuchos::rcp(new Matrix(map, 10));
  Vectors b(map, 1);
  for (Index row = map->getMinGlobalIndex(); row <= map->getMaxGlobalIndex(); ++row) {
    const Unknown unknown(row);
    (unknown.kind == 2 ? addContinuity : addMomentum)(*A, unknown);
    if (unknown.kind == 0 && unknown.cell[1] + 1 == n && unknown.cell[0] + 1 < n)
      b.replaceGlobalValue(row, 0, 2);
  }
  A->fillComplete();
  return {A, b};
}
