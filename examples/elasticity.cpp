// LOB on a plane truss, with the application's coordinates and rigid-body modes. Each node has two
// unknowns, bars join it to its eight neighbours, and the left edge is held by stiff springs.

#include "Heat.hpp"

#include <Bathmos_Solve.hpp>

#include <array>

namespace {

constexpr Index n = 96;

/// The row of one displacement of the node (i, j).
void addBars(Matrix& K, Index i, Index j, int axis) {
  const Index row = 2 * (i + n * j) + axis;
  const auto add = [&](Index column, double value) {
    K.insertGlobalValues(row, 1, &value, &column);
  };
  for (int neighbour = 0; neighbour < 9; ++neighbour) {
    const std::array<int, 2> d{neighbour % 3 - 1, neighbour / 3 - 1};
    if (neighbour == 4 || std::min(i + d[0], j + d[1]) < 0 || std::max(i + d[0], j + d[1]) >= n)
      continue;
    for (const int other : {0, 1}) {
      const double stiffness = 1.0 * d[axis] * d[other] / (d[0] * d[0] + d[1] * d[1]);
      add(2 * (i + n * j) + other, stiffness);
      add(2 * (i + d[0] + n * (j + d[1])) + other, -stiffness);
    }
  }
  if (i == 0) add(row, 10);
}

}  // namespace

int main(int argc, char** argv) {
  return run(argc, argv, [] {
    const auto map = Teuchos::rcp(new const Map(2 * n * n, 0, Tpetra::getDefaultComm()));
    const auto K = Teuchos::rcp(new Matrix(map, 33));
    const auto coordinates = Teuchos::rcp(new Vectors(map, 2));  // of each row's node
    const auto modes = Teuchos::rcp(new Vectors(map, 3));
    Vectors load(map, 1);
    for (Index row = map->getMinGlobalIndex(); row <= map->getMaxGlobalIndex(); ++row) {
      const Index i = row / 2 % n;
      const Index j = row / 2 / n;
      const int axis = static_cast<int>(row % 2);
      addBars(*K, i, j, axis);
      coordinates->replaceGlobalValue(row, 0, static_cast<double>(i));
      coordinates->replaceGlobalValue(row, 1, static_cast<double>(j));
      modes->replaceGlobalValue(row, axis, 1);
      modes->replaceGlobalValue(row, 2, static_cast<double>(axis == 0 ? -j : i));
      load.replaceGlobalValue(row, 0, -axis);
    }
    K->fillComplete();

    Teuchos::ParameterList list;
    list.set("Ifpack2::Preconditioner", "LOB");
    list.sublist("Belos").set("Maximum Iterations", 100);
    list.sublist("Ifpack2")
        .set("lob: partition", "boxes")
        .set("lob: subdomain size", 128)
        .set("coordinates", coordinates)
        .set("near null space", modes);
    Vectors u(map, 1);
    const Bathmos::SolveResult result = Bathmos::solve(K, u, load, list);

    return solves(result.solver + ", " + std::to_string(result.iterations) + " iterations", *K, u,
                  load);
  });
}
