#include <Bathmos_Modes.hpp>

#include <Bathmos_Positions.hpp>
#include <Bathmos_Strength.hpp>

namespace Bathmos::Details {
namespace {

DenseMatrix constants(const NodeTable& nodes, int numRows, int count) {
  DenseMatrix B(numRows, count);
  for (int row = 0; row < numRows; ++row) B(row, nodes.of[row].component) = 1;
  return B;
}

/// The translations, and a rotation about each axis. Unknowns beyond the displacements are angles.
template <class PositionOf>
DenseMatrix rigidBodyModes(const NodeTable& nodes, int numRows, const PositionOf& positionOf) {
  const int d = nodes.dimension;
  DenseMatrix B = constants(nodes, numRows, d * (d + 1) / 2);
  for (int m = d; m < B.columns(); ++m) {
    const int from = d == 2 ? 0 : (m + 1) % 3;
    const int to = (from + 1) % d;
    for (int row = 0; row < numRows; ++row) {
      if (nodes.of[row].component == from) B(row, m) = -positionOf(row, to);
      if (nodes.of[row].component == to) B(row, m) = positionOf(row, from);
    }
  }
  return B;
}

/// The first six independent columns, in order, with entries of about 1.
DenseMatrix orthogonalised(DenseMatrix B, const Distribution& where) {
  using Kernels = VectorKernels<double, Kokkos::HostSpace>;
  constexpr double dependent = 1e-24;
  const auto column = [&](int j) {
    return Array<double, Kokkos::HostSpace>(B.column(j), B.rows());
  };
  const Range all{0, B.rows()};
  const auto meanOf = [&](int i, int j) {
    return sumOverRanks(*where.comm, Kernels::dot(all, column(i), column(j))) /
           static_cast<double>(where.globalRows);
  };
  int kept = 0;
  for (int j = 0; j < B.columns() && kept < largestBlock; ++j) {
    const double before = meanOf(j, j);
    for (int i = 0; i < kept; ++i)
      Kernels::combine(all, column(j), {1, column(j)}, {-meanOf(i, j), column(i)});
    const double after = meanOf(j, j);
    if (after > dependent * before)
      Kernels::combine(all, column(kept++), {1 / std::sqrt(after), column(j)});
  }
  B.resizeColumns(kept);
  return B;
}

/// Whether the modes strain next to none of the sampled rows that no support holds. Any linear
/// field passes inside a body, so it is the few rows at the surface that tell.
template <class Scalar, class Device>
bool fit(const NodeSpace& space, const ProfiledMatrix<Scalar, Device>& A) {
  constexpr double small = 0.02;
  constexpr double few = 0.004;
  const NodeTable& nodes = space.nodes;
  const auto isHeld = [&](int node) {
    if (node >= nodes.count()) return false;
    int free = 0;
    nodes.forEachRow(node, [&](int component, int row) {
      free += component < nodes.dimension && A.profile.sizes().others[row] > 0 ? 1 : 0;
    });
    return free < nodes.dimension;
  };
  double excess = 0;
  for (const int row : sampleOfRows(A.graph())) {
    Six ofComponents{};
    Six forces{};
    Six sizes{};
    bool nearASupport = false;
    const double negligible = 1e-5 * A.profile.sizes().of(row);
    A.hostRows.forEachEntry(row, [&](int column, double value) {
      const int component = nodes.of[column].component;
      const int twin = nodes.rows[nodes.of[row].node * nodes.size + component];
      nearASupport = nearASupport || isHeld(nodes.of[column].node);
      if (component < nodes.dimension) ofComponents[component] += value;
      addScaled(forces, value, space.modes[column]);
      for (int m = 0; m < largestBlock; ++m)
        sizes[m] +=
            std::abs(value * (space.modes[column][m] - space.modes[twin < 0 ? column : twin][m]));
    });
    if (nearASupport || std::any_of(ofComponents.begin(), ofComponents.end(),
                                    [&](double sum) { return std::abs(sum) > negligible; }))
      continue;
    bool strained = false;
    for (int m = 0; m < largestBlock; ++m)
      strained = strained || std::abs(forces[m]) > small * sizes[m] + 10 * negligible;
    excess += (strained ? 1 : 0) - few;
  }
  return sumOverRanks(*A.comm, excess) <= 0;
}

}  // namespace

template <class Scalar, class Device>
std::optional<Modes> givenModes(const ProfiledMatrix<Scalar, Device>& A, const NodeTable& nodes,
                                bool solid) {
  const auto& coordinates = A.hints.coordinates;
  Modes modes;
  const int rigid = solid ? nodes.dimension * (nodes.dimension + 1) / 2 : 0;
  if (A.hints.tellsModes() && A.hints.nearNullSpace->columns() >= rigid) {
    modes = {*A.hints.nearNullSpace, "the near null space"};
  } else if (solid && coordinates) {
    modes.source = "the coordinates";
    const auto positionOf = [&](int row, int axis) { return (*coordinates)(row, axis); };
    if (coordinates->columns() >= nodes.dimension)
      modes.B = rigidBodyModes(nodes, A.numRows(), positionOf);
  } else {
    return std::nullopt;
  }
  modes.B = orthogonalised(std::move(modes.B), A);
  if (solid && modes.B.columns() > 0 &&
      !fit(NodeSpace(nodes, modes.B, A.profile.sizes(), *A.halo), A))
    modes.B = {};
  return modes;
}

template <class Scalar, class Device>
Modes foundModes(const ProfiledMatrix<Scalar, Device>& A, const NodeTable& nodes,
                 const NodeLabels& labels, Maker<Scalar, Device> maker) {
  if (labels.size == labels.dimension && A.profile.symmetric()) {
    if (const auto positions = recoveredPositions(A, nodes, maker)) {
      const auto positionOf = [&](int row, int axis) {
        return (*positions)[nodes.of[row].node][axis];
      };
      return {orthogonalised(rigidBodyModes(nodes, A.numRows(), positionOf), A), "the matrix"};
    }
  }
  return {constants(nodes, A.numRows(), labels.size), "a constant for each component"};
}

#define BATHMOS_INSTANTIATE(Scalar, Device)                                          \
  template std::optional<Modes> givenModes(const ProfiledMatrix<Scalar, Device>&,    \
                                           const NodeTable&, bool);                  \
  template Modes foundModes(const ProfiledMatrix<Scalar, Device>&, const NodeTable&, \
                            const NodeLabels&, Maker<Scalar, Device>);
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
