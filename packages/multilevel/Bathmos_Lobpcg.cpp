#include <Bathmos_Lobpcg.hpp>

#include <Bathmos_Seeded.hpp>

namespace Bathmos::Details {
namespace {

double dotOf(const Triple& u, const Triple& v) { return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]; }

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

}  // namespace

Lobpcg::Lobpcg(const DilationEnergy& L, OnDisplacements M, int dimension)
    : L_(L),
      M_(std::move(M)),
      n_(sizeOf(L.mass)),
      bodies_(connectedParts(L.graph(), L.where)),
      nodesOfBody_(bodies_.sums([&](int node) { return L.mass[node] > 0 ? 1.0 : 0.0; })) {
  basis_.fill(Displacements(n_));
  products_.fill(Displacements(n_));
  Displacements& start = products_[1];
  for (int node = 0; node < n_; ++node) {
    for (int a = 0; a < dimension; ++a)
      start[node][a] = seededUniform(L.where.globalIndex(node), a);
  }
  removeTheMeans(start);
  for (int node = 0; node < n_; ++node) {
    for (const int a : {0, 1, 2}) start[node][a] *= L.mass[node];
  }
}

void Lobpcg::startFrom(const Displacements& x) {
  basis_[0] = x;
  removeTheMeans(basis_[0]);
  L_.multiply(basis_[0], products_[0]);
  products_[1] = products_[0];
}

double Lobpcg::step() {
  M_(products_[1], basis_[1]);
  removeTheMeans(basis_[1]);
  L_.multiply(basis_[1], products_[1]);
  const auto pairs = lowestOfEachBody();
  forEachOnHost("Bathmos::LOBPCG step", {0, n_}, [&](int node) {
    const auto& [value, c] = pairs[bodies_.of[node]];
    for (const int a : {0, 1, 2}) {
      for (auto* fields : {&basis_, &products_}) {
        auto& [x, w, p] = *fields;
        p[node][a] = c[1] * w[node][a] + c[2] * p[node][a];
        x[node][a] = c[0] * x[node][a] + p[node][a];
      }
      products_[1][node][a] = products_[0][node][a] - value * L_.mass[node] * basis_[0][node][a];
    }
  });
  return bodies_.total([&](int body) { return nodesOfBody_[body] * pairs[body].first; });
}

double Lobpcg::misfit(double energy) {
  Displacements unused(n_);
  return energy / sumOverRanks(*L_.where.comm, L_.multiply(basis_[0], unused));
}

void Lobpcg::reshape(Displacements& x) const {
  const Displacements& shape = basis_[0];
  Displacements centred = x;
  removeTheMeans(centred);
  const auto sums = bodies_.severalSums<2>([&](int node, auto& partial) {
    partial[0] += L_.mass[node] * dotOf(shape[node], centred[node]);
    partial[1] += L_.mass[node] * dotOf(shape[node], shape[node]);
  });
  for (int node = 0; node < n_; ++node) {
    const auto [along, square] = sums[bodies_.of[node]];
    for (int a = 0; a < 3 && square > 0; ++a)
      x[node][a] += along / square * shape[node][a] - centred[node][a];
  }
}

void Lobpcg::removeTheMeans(Displacements& x) const {
  const auto sums = bodies_.severalSums<4>([&](int node, auto& partial) {
    for (const int a : {0, 1, 2}) partial[a] += L_.mass[node] * x[node][a];
    partial[3] += L_.mass[node];
  });
  forEachOnHost("Bathmos::remove the means", {0, n_}, [&](int node) {
    const auto& sum = sums[bodies_.of[node]];
    for (int a = 0; a < 3 && sum[3] > 0; ++a) x[node][a] -= sum[a] / sum[3];
  });
}

/// A body's vector has the number of its nodes as its squared norm.
std::vector<std::pair<double, Six>> Lobpcg::lowestOfEachBody() const {
  const auto sums = bodies_.severalSums<18>([&](int node, auto& partial) {
    for (const int i : {0, 1, 2}) {
      for (int j = 0; j <= i; ++j) {
        partial[3 * i + j] += dotOf(basis_[i][node], products_[j][node]);
        partial[9 + 3 * i + j] += L_.mass[node] * dotOf(basis_[i][node], basis_[j][node]);
      }
    }
  });
  std::vector<std::pair<double, Six>> pairs(bodies_.count);
  for (int body = 0; body < bodies_.count; ++body) {
    if (nodesOfBody_[body] < 2) continue;
    Square H{};
    Square G{};
    for (const int i : {0, 1, 2}) {
      for (int j = 0; j <= i; ++j) {
        H[i][j] = H[j][i] = sums[body][3 * i + j] / nodesOfBody_[body];
        G[i][j] = G[j][i] = sums[body][9 + 3 * i + j] / nodesOfBody_[body];
      }
    }
    pairs[body] = lowestOf(H, G, 3);
  }
  return pairs;
}

}  // namespace Bathmos::Details
