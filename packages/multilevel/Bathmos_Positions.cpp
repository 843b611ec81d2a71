#include <Bathmos_Positions.hpp>

#include <Bathmos_Inclusions.hpp>
#include <Bathmos_Lobpcg.hpp>

namespace Bathmos::Details {
namespace {

/// A scalar cycle on each of a field's components.
template <class Scalar, class Device>
OnDisplacements cycleFor(SparseMatrix<double> S, const Distribution& where, int dimension,
                         Maker<Scalar, Device> maker) {
  SparseMatrix<Scalar> rows;
  rows.start = std::move(S.start);
  rows.column = std::move(S.column);
  if constexpr (std::is_same_v<Scalar, double>) {
    rows.value = std::move(S.value);
  } else {
    rows.value.assign(S.value.begin(), S.value.end());
  }
  ProfiledMatrix<Scalar, Device> A(localMatrixOf<Device>(std::move(rows), where));
  A.profile.declareSymmetric();
  A.hints.blockSize = 1;
  A.needs.forCg = true;
  const std::shared_ptr<const Method<Scalar, Device>> M =
      InnerSolver<Scalar, Device>{maker, "MULTILEVEL"}.factored(A);
  const auto b = allocate<Scalar, Device>("Bathmos::forces", A.numRows());
  const auto x = allocate<Scalar, Device>("Bathmos::steps", A.numRows());
  const auto host = Kokkos::create_mirror_view(Kokkos::HostSpace(), x);
  return [=](const Displacements& in, Displacements& out) {
    for (int axis = 0; axis < dimension; ++axis) {
      const Range all{0, sizeOf(host)};
      forEachOnHost("Bathmos::take an axis", all,
                    [&](int node) { host(node) = static_cast<Scalar>(in[node][axis]); });
      transfer(b, host);
      M->apply(b, x, false);
      transfer(host, x);
      forEachOnHost("Bathmos::put an axis", all, [&](int node) { out[node][axis] = host(node); });
    }
  };
}

template <class Scalar, class Device>
void closeTheCut(DilationEnergy& L, Maker<Scalar, Device> maker) {
  constexpr int cycles = 5;
  const OnDisplacements M = cycleFor(L.laplacianOfCut(), L.where, 3, maker);
  Displacements potential(L.mass.size());
  for (int cycle = 0; cycle < cycles; ++cycle) {
    M(L.skewSums(), potential);
    L.closeCut(potential);
  }
}

/// Goes on until the energy no longer falls. In a body with a contrast, a stiff part shrinks nearly
/// to a point, and takes its shape long after the energy has settled. Its own rotations are what
/// counts, whatever the misfit around it.
std::optional<Displacements> settled(Lobpcg search, bool hasContrast) {
  constexpr int mostSteps = 30;
  constexpr int betweenLooks = 3;
  constexpr double excellent = 2e-3;
  constexpr double good = 0.1;
  constexpr double usable = 0.5;
  constexpr double slow = 0.65;  // of the energy at the last look
  constexpr double stuck = 0.95;
  double before = HUGE_VAL;
  double misfit = 1;
  for (int step = 1; step <= mostSteps; ++step) {
    const double energy = search.step();
    if (step % betweenLooks != 0) continue;
    misfit = std::abs(search.misfit(energy));
    const double fall = energy / std::exchange(before, energy);
    if (!(misfit > excellent) || (misfit < good ? fall > slow : fall > stuck && !hasContrast))
      break;
  }
  return misfit < (hasContrast ? 1 : usable) ? std::optional(search.iterate()) : std::nullopt;
}

void polish(Lobpcg search, Displacements& x) {
  constexpr int steps = 12;
  search.startFrom(x);
  for (int step = 0; step < steps; ++step) search.step();
  search.reshape(x);
}

}  // namespace

template <class Scalar, class Device>
std::optional<Displacements> recoveredPositions(const ProfiledMatrix<Scalar, Device>& K,
                                                const NodeTable& nodes,
                                                Maker<Scalar, Device> maker) {
  constexpr double highContrast = 1e3;
  DilationEnergy L(K.hostRows, K.profile.sizes(), nodes, K.comm);
  if (!L.couplesComponents()) return std::nullopt;
  if (L.isCut()) closeTheCut(L, maker);
  const auto searchIn = [&](const DilationEnergy& energy) {
    return Lobpcg(energy, cycleFor(energy.laplacian(), L.where, nodes.size, maker), nodes.size);
  };
  const RowShares& rows = K.profile.shares();
  const bool hasContrast = rows.largestDiagonal > highContrast * rows.leastDiagonal;
  std::optional<Displacements> x;
  if (const auto inclusions = hasContrast ? std::optional(Inclusions(L)) : std::nullopt;
      inclusions && inclusions->any()) {
    x = settled(searchIn(inclusions->softened()), true);
    if (x) polish(searchIn(inclusions->alone()), *x);
  }
  if (!x) x = settled(searchIn(L), hasContrast);
  if (x) L.extend(*x, K.graph(), nodes);
  return x;
}

#define BATHMOS_INSTANTIATE(Scalar, Device)                 \
  template std::optional<Displacements> recoveredPositions( \
      const ProfiledMatrix<Scalar, Device>&, const NodeTable&, Maker<Scalar, Device>);
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
