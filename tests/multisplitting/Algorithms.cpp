#include "Algorithms.hpp"

#include <Teuchos_TwoDArray.hpp>

#include <algorithm>

namespace Bathmos::Testing {
namespace {

/// A = M - N and M = B - C. In one stage, B is the paper's M.
struct Splitting {
  Dense M;
  Dense inverseOfB;
  Dense E;
};

std::vector<bool> blockOf(const DenseMultisplitting& m, const Dense& A, int k) {
  const int n = A.rows();
  std::vector<bool> held(n);
  for (int i = 0; i < n; ++i) held[i] = m.whole || i * m.parts() / n == k;
  for (int layer = 0; layer < m.overlap; ++layer) {
    const std::vector<bool> inner = held;
    for (int i = 0; i < n * n; ++i)
      held[i % n] = held[i % n] || (inner[i / n] && A(i / n, i % n) != 0);
  }
  return held;
}

Dense innerOf(const DenseMultisplitting& m, const Dense& M, int k) {
  if (m.inner == "ILU") return incompleteProduct(M, m.levels[k]);
  if (m.inner == "exact") return M;
  return m.inner == "Jacobi" ? M.where(std::equal_to<>()) : M.where(std::greater_equal<>());
}

std::vector<Splitting> splittingsOf(const DenseMultisplitting& m, const Dense& A) {
  const int n = A.rows();
  std::vector<Splitting> all;
  Dense sum(n, n);
  for (int k = 0; k < m.parts(); ++k) {
    const std::vector<bool> held = blockOf(m, A, k);
    const Dense M = A.where([&](int i, int j) { return i == j || (held[i] && held[j]); });
    const Dense E = Dense::identity(n).where(
        [&](int i, int /*j*/) { return m.average ? held[i] : i * m.parts() / n == k; });
    all.push_back({M, innerOf(m, M, k).inverse(), E});
    sum = sum + E;
  }
  for (Splitting& splitting : all) splitting.E = sum.inverse() * splitting.E;
  return all;
}

/// Sweeps after each of which the parts take up the weighted mean.
Dense withExchange(const DenseMultisplitting& m, const std::vector<Splitting>& all, const Dense& A,
                   Dense y, int step) {
  for (int j = 0; j < 10; ++j) {
    const Dense residual = Dense::identity(A.rows()) - A * y;
    for (int k = 0; k < m.parts(); ++k) {
      if (j < m.sweeps[k][step]) y = y + m.omegas[k] * (all[k].E * all[k].inverseOfB * residual);
    }
  }
  return y;
}

}  // namespace

Teuchos::ParameterList DenseMultisplitting::keys() const {
  Teuchos::TwoDArray<int> table(parts(), steps());
  for (int k = 0; k < parts() * steps(); ++k)
    table(k / steps(), k % steps()) = sweeps[k / steps()][k % steps()];
  Teuchos::ParameterList list;
  const auto set = [&](const std::string& key, const auto& value) {
    list.set("multisplitting: " + key, value);
  };
  set("method", std::string(twoStage ? "two-stage" : "one-stage"));
  set("extent", std::string(whole ? "whole" : "block"));
  set("parts", parts());
  set("omega", omega);
  set("part omegas", Teuchos::Array<double>(omegas));
  set("sweeps", table);
  set("outer steps", steps());
  set("inner", inner);
  set("level of fill", Teuchos::Array<int>(levels));
  set("overlap", overlap);
  set("weights", std::string(average ? "average" : "owner"));
  set("exchange", exchange);
  return list;
}

Dense DenseMultisplitting::iterate(const Dense& A) const {
  const auto all = splittingsOf(*this, A);
  const Dense b = Dense::identity(A.rows());
  Dense x = 0 * b;
  for (int i = 0; i < steps(); ++i) {
    Dense mean = exchange ? withExchange(*this, all, A, x, i) : 0 * b;
    for (int k = 0; k < parts() && !exchange; ++k) {
      const auto& [M, inverseOfB, E] = all[k];
      Dense y = x;
      for (int j = 0; j < sweeps[k][i]; ++j)
        y = y + omegas[k] * (inverseOfB * (twoStage ? b + (M - A) * x - M * y : b - A * y));
      mean = mean + E * y;
    }
    x = omega * mean + (1 - omega) * x;
  }
  return x;
}

Dense DenseMultisplitting::formula(const Dense& A) const {
  const auto all = splittingsOf(*this, A);
  const Dense I = Dense::identity(A.rows());
  Dense P = 0 * I;
  for (int k = 0; k < parts(); ++k) {
    const auto& [M, inverseOfB, E] = all[k];
    const Dense remainder = inverseOfB.inverse() - (twoStage ? M : A);
    const Dense R = omegas[k] * (inverseOfB * remainder) + (1 - omegas[k]) * I;
    Dense power = I;
    for (int j = 0; j < sweeps[k][0]; ++j, power = R * power)
      P = P + omega * omegas[k] * (E * power * inverseOfB);
  }
  return P;
}

Dense DenseMultisplitting::withOneParameter(const Dense& A, double relaxation) const {
  const auto all = splittingsOf(*this, A);
  const Dense b = Dense::identity(A.rows());
  Dense x = 0 * b;
  for (int i = 0; i < steps(); ++i) {
    Dense mean = 0 * b;
    for (int k = 0; k < parts(); ++k) {
      const auto& [M, inverseOfB, E] = all[k];
      const Dense B = inverseOfB.inverse();
      Dense y = x;
      for (int j = 0; j < sweeps[k][i]; ++j) {
        y = twoStage
                ? relaxation * (inverseOfB * ((B - M) * y + (M - A) * x + b)) + (1 - relaxation) * y
                : inverseOfB * ((B - A) * y + b);
      }
      mean = mean + E * y;
    }
    x = twoStage ? mean : relaxation * mean + (1 - relaxation) * x;
  }
  return x;
}

}  // namespace Bathmos::Testing
