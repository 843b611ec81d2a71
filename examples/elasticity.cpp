// A bar of cubic elements, clamped at one end and bent by its own weight. The application tells
// Bathmos where its nodes are, and nothing else.

#include "Heat.hpp"

#include <Bathmos_Solve.hpp>

#include <array>

namespace {

using Triple = std::array<Index, 3>;

constexpr Triple extent{40, 16, 16};  // in nodes, without the clamped ones before the first

Triple positionOf(Index node) {
  return {node % extent[0], node / extent[0] % extent[1], node / extent[0] / extent[1]};
}

Triple cornerOf(int k) { return {k % 2, k / 2 % 2, k / 4}; }

/// The integral over the unit cube of corner p's shape function, derived along axis a, times that
/// of corner q, derived along b.
double integral(Triple p, int a, Triple q, int b) {
  double product = 1;
  for (const int axis : {0, 1, 2}) {
    const double left = axis == a ? 2.0 * p[axis] - 1 : 0.5;
    const double right = axis == b ? 2.0 * q[axis] - 1 : 0.5;
    product *= axis == a || axis == b ? left * right : (p[axis] == q[axis] ? 2 : 1) / 6.0;
  }
  return product;
}

/// For a shear modulus of 1 and a Poisson ratio of 0.3.
double stiffness(Triple p, int a, Triple q, int b) {
  const double trace = integral(p, 0, q, 0) + integral(p, 1, q, 1) + integral(p, 2, q, 2);
  return 1.5 * integral(p, a, q, b) + integral(p, b, q, a) + (a == b ? trace : 0);
}

/// Adds the cell of which the row's node is the corner p.
void addCell(Matrix& K, Index row, Triple p) {
  Triple first = positionOf(row / 3);
  for (const int axis : {0, 1, 2}) {
    first[axis] -= p[axis];
    if (first[axis] < (axis == 0 ? -1 : 0) || first[axis] + 1 >= extent[axis]) return;
  }
  for (int k = 0; k < 24; ++k) {
    const Triple q = cornerOf(k / 3);
    if (first[0] + q[0] < 0) continue;
    const Index column =
        3 * (first[0] + q[0] + extent[0] * (first[1] + q[1] + extent[1] * (first[2] + q[2]))) +
        k % 3;
    const double value = stiffness(p, static_cast<int>(row % 3), q, k % 3);
    K.insertGlobalValues(row, 1, &value, &column);
  }
}

}  // namespace

int main(int argc, char** argv) {
  return run(argc, argv, [] {
    const auto comm = Tpetra::getDefaultComm();
    const Index numNodes = extent[0] * extent[1] * extent[2];
    const auto nodes = Teuchos::rcp(new const Map(numNodes, 0, comm));
    const auto coordinates = Teuchos::rcp(new Vectors(nodes, 3));
    const auto unknowns =
        Teuchos::rcp(new const Map(3 * numNodes, 3 * coordinates->getLocalLength(), 0, comm));
    const auto K = Teuchos::rcp(new Matrix(unknowns, 8 * 24));
    Vectors load(unknowns, 1);
    for (Index row = unknowns->getMinGlobalIndex(); row <= unknowns->getMaxGlobalIndex(); ++row) {
      for (int corner = 0; corner < 8; ++corner) addCell(*K, row, cornerOf(corner));
      coordinates->replaceGlobalValue(row / 3, row % 3,
                                      static_cast<double>(positionOf(row / 3)[row % 3]));
      load.replaceGlobalValue(row, 0, row % 3 == 2 ? -1 : 0);
    }
    K->fillComplete();

    Teuchos::ParameterList list;
    list.set("Ifpack2::Preconditioner", "AUTO");
    list.sublist("Ifpack2").set("coordinates", coordinates);
    Vectors u(unknowns, 1);
    const Bathmos::SolveResult result = Bathmos::solve(K, u, load, list);

    return solves(result.method + ", " + std::to_string(result.iterations) + " iterations", *K, u,
                  load);
  });
}
