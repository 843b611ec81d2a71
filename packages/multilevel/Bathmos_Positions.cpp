#include <Bathmos_Positions.hpp>

#include <Bathmos_Seeded.hpp>

namespace Bathmos::Details {
namespace {

using OnDisplacements = std::function<void(const Displacements& in, Displacements& out)>;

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

/// The least eigenvalue of the pencil (H, G), and its vector with G-norm 1.
std::pair<double, Six> lowestOf(const Square& H, const Square& G, int size) {
  const Square T = choleskyFactors(G, size).second;
  DenseMatrix shifted(size, size);
  double shift = 0;
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j < size; ++j) {
      for (int k = 0; k < size; ++k) shifted(i, j) -= T[k][i] * (H[k] * T)[j];
      shift += 2 * std::abs(shifted(i, j));
    }
  }
  for (int i = 0; i < size; ++i) shifted(i, i) += T[i][i] == 0 ? 0 : shift;
  const Svd svd(shifted);
  Six vector{};
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j < size; ++j) vector[i] += T[i][j] * svd.V(j, 0);
  }
  return {shift - svd.sigma[0], vector};
}

/// The iterate, the preconditioned residual and the last step, with their products.
class Lobpcg {
 public:
  Lobpcg(const DilationEnergy& L, OnDisplacements M, int dimension)
      : L_(L), M_(std::move(M)), n_(sizeOf(L.mass)) {
    basis_.fill(Displacements(n_));
    products_.fill(Displacements(n_));
    Displacements& start = products_[1];
    for (int node = 0; node < n_; ++node) {
      for (int a = 0; a < dimension; ++a)
        start[node][a] = L.mass[node] * (seededUniform(L.where.globalIndex(node), a) - 0.5);
    }
    Triple total = meanOf(start, false);
    for (int node = 0; node < n_; ++node) {
      for (const int a : {0, 1, 2}) start[node][a] -= L.mass[node] * total[a];
    }
  }

  /// Returns the eigenvalue.
  double step() {
    M_(products_[1], basis_[1]);
    const Triple mean = meanOf(basis_[1], true);
    forEachOnHost("Bathmos::remove the mean", {0, n_}, [&](int node) {
      for (const int a : {0, 1, 2}) basis_[1][node][a] -= mean[a];
    });
    L_.multiply(basis_[1], products_[1]);
    const auto [H, G] = pencil();
    const auto [value, c] = lowestOf(H, G, 3);
    const auto advance = [&, value = value, c = c](int node) {
      for (const int a : {0, 1, 2}) {
        for (auto* fields : {&basis_, &products_}) {
          auto& [x, w, p] = *fields;
          p[node][a] = c[1] * w[node][a] + c[2] * p[node][a];
          x[node][a] = c[0] * x[node][a] + p[node][a];
        }
        products_[1][node][a] = products_[0][node][a] - value * L_.mass[node] * basis_[0][node][a];
      }
    };
    forEachOnHost("Bathmos::LOBPCG step", {0, n_}, advance);
    return value;
  }

  /// The iterate's energy over that of a strain as large.
  double misfit(double eigenvalue) {
    Displacements unused(n_);
    return eigenvalue / sumOverRanks(*L_.where.comm, L_.multiply(basis_[0], unused));
  }

  const Displacements& iterate() const { return basis_[0]; }

 private:
  /// Over all threads and ranks. add(node, partial) adds a node's terms.
  template <std::size_t Count, class Add>
  std::vector<double> sumsOverNodes(const char* label, const Add& add) const {
    const auto sumsIn = [&](Range share) {
      std::array<double, Count> partial{};
      for (int node = share.begin; node < share.end; ++node) add(node, partial);
      return partial;
    };
    std::vector<double> sums(Count);
    for (const auto& partial : resultsOfShares(label, {0, n_}, sumsIn))
      std::transform(partial.begin(), partial.end(), sums.begin(), sums.begin(), std::plus());
    sumOverRanks(*L_.where.comm, sums);
    return sums;
  }

  /// The sum of a field, with the masses as weights or not, over the whole mass.
  Triple meanOf(const Displacements& x, bool weighted) const {
    const auto sums = sumsOverNodes<4>("Bathmos::mean of a field", [&](int node, auto& partial) {
      for (const int a : {0, 1, 2}) partial[a] += (weighted ? L_.mass[node] : 1) * x[node][a];
      partial[3] += L_.mass[node];
    });
    return {sums[0] / sums[3], sums[1] / sums[3], sums[2] / sums[3]};
  }

  std::pair<Square, Square> pencil() const {
    const auto dot = [](const Triple& u, const Triple& v) {
      return u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
    };
    const auto sums = sumsOverNodes<18>("Bathmos::LOBPCG pencil", [&](int node, auto& partial) {
      for (const int i : {0, 1, 2}) {
        for (int j = 0; j <= i; ++j) {
          partial[3 * i + j] += dot(basis_[i][node], products_[j][node]);
          partial[9 + 3 * i + j] += L_.mass[node] * dot(basis_[i][node], basis_[j][node]);
        }
      }
    });
    Square H{};
    Square G{};
    for (const int i : {0, 1, 2}) {
      for (int j = 0; j <= i; ++j) {
        H[i][j] = H[j][i] = sums[3 * i + j];
        G[i][j] = G[j][i] = sums[9 + 3 * i + j];
      }
    }
    return {H, G};
  }

  const DilationEnergy& L_;
  OnDisplacements M_;
  int n_;
  std::array<Displacements, 3> basis_;
  std::array<Displacements, 3> products_;  ///< between steps, the second is the residual
};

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

}  // namespace

template <class Scalar, class Device>
std::optional<Displacements> recoveredPositions(const ProfiledMatrix<Scalar, Device>& K,
                                                const NodeTable& nodes,
                                                Maker<Scalar, Device> maker) {
  constexpr int mostSteps = 30;
  constexpr int betweenLooks = 3;
  constexpr double excellent = 2e-3;
  constexpr double good = 0.1;
  constexpr double usable = 0.5;
  constexpr double settled = 0.65;  // of the eigenvalue at the last look
  constexpr double stuck = 0.95;
  constexpr double highContrast = 1e3;
  DilationEnergy L(K.hostRows, K.profile.sizes(), nodes, K.comm);
  if (!L.couplesComponents()) return std::nullopt;
  if (L.isCut()) closeTheCut(L, maker);
  Lobpcg lobpcg(L, cycleFor(L.laplacian(), L.where, nodes.size, maker), nodes.size);
  // A stiff inclusion shrinks nearly to a point, and takes its shape long after the eigenvalue has
  // settled. Its own rotations are what counts, whatever the misfit around it.
  const RowShares& rows = K.profile.shares();
  const bool hasInclusions = rows.largestDiagonal > highContrast * rows.leastDiagonal;
  double before = HUGE_VAL;
  double misfit = 1;
  for (int step = 1; step <= mostSteps; ++step) {
    const double value = lobpcg.step();
    if (step % betweenLooks != 0) continue;
    misfit = std::abs(lobpcg.misfit(value));
    const double fall = value / std::exchange(before, value);
    if (!(misfit > excellent) || (misfit < good ? fall > settled : fall > stuck && !hasInclusions))
      break;
  }
  if (!(misfit < (hasInclusions ? 1 : usable))) return std::nullopt;
  Displacements x = lobpcg.iterate();
  L.extend(x, K.graph(), nodes);
  return x;
}

#define BATHMOS_INSTANTIATE(Scalar, Device)                 \
  template std::optional<Displacements> recoveredPositions( \
      const ProfiledMatrix<Scalar, Device>&, const NodeTable&, Maker<Scalar, Device>);
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
