#include "Reference.hpp"

#include <Teuchos_LAPACK.hpp>

#include <algorithm>
#include <map>
#include <set>

namespace Bathmos::Testing {
namespace {

/// The sum of weight(k, sigma_k) u_k v_k^T over the singular triplets that are not zero.
Dense overTriplets(Dense A, const std::function<double(int k, double sigma)>& weight) {
  const int order = std::min(A.rows(), A.columns());
  Dense U(A.rows(), order);
  Dense Vt(order, A.columns());
  std::vector<double> sigma(order);
  std::vector<double> work(10 * (A.rows() + A.columns()));
  int failure = 0;
  Teuchos::LAPACK<int, double>().GESVD('S', 'S', A.rows(), A.columns(), A.values().data(), A.rows(),
                                       sigma.data(), U.values().data(), A.rows(),
                                       Vt.values().data(), order, work.data(),
                                       static_cast<int>(work.size()), nullptr, &failure);
  const Dense weights(order, order, [&](int i, int j) {
    return i == j && sigma[i] > 1e-11 * sigma[0] ? weight(i, sigma[i]) : 0;
  });
  return U * weights * Vt;
}

Dense pseudoInverse(const Dense& A) {
  return overTriplets(A, [](int, double sigma) { return 1 / sigma; }).transposed();
}

/// The orthogonal projector onto the columns.
Dense projector(const Dense& A) { return A * pseudoInverse(A); }

}  // namespace

Replacement byZero() {
  return [](const Dense& B, const Indices&, const Indices&) { return 0 * B; };
}

Replacement byItself() {
  return [](const Dense& B, const Indices&, const Indices&) { return B; };
}

Replacement byLumping() {
  return [](const Dense& B, const Indices&, const Indices&) {
    const Dense right(B.columns(), 1, [](int, int) { return 1.0; });
    const Dense left(1, B.rows(), [](int, int) { return 1.0; });
    return 1 / (left * B * right)(0, 0) * (B * right * (left * B));
  };
}

Replacement bySvd(int rank) {
  return [=](const Dense& B, const Indices&, const Indices&) {
    return overTriplets(B, [=](int k, double sigma) { return k < rank ? sigma : 0; });
  };
}

Replacement byProjection(const BasisAt& basis) {
  return [=](const Dense& B, const Indices&, const Indices& columns) {
    return projector(B * projector(basis(columns))) * B;
  };
}

Replacement byTwoSided(const BasisAt& basis) {
  return [=](const Dense& B, const Indices& rows, const Indices& columns) {
    const Dense X = projector(basis(columns));
    const Dense Y = projector(basis(rows));
    return B * X * pseudoInverse(Y * B * X) * Y * B;
  };
}

Dense replacedCouplings(const Dense& A, const Indices& part, const Replacement& replace) {
  std::map<std::pair<int, int>, std::pair<std::set<int>, std::set<int>>> supports;
  for (int j = 0; j < A.columns(); ++j) {
    for (int i = 0; i < A.rows(); ++i) {
      if (A(i, j) == 0 || part[i] == part[j]) continue;
      supports[{part[i], part[j]}].first.insert(i);
      supports[{part[i], part[j]}].second.insert(j);
    }
  }
  Dense Q(A.rows(), A.columns());
  for (const auto& [parts, support] : supports) {
    const Indices rows(support.first.begin(), support.first.end());
    const Indices columns(support.second.begin(), support.second.end());
    const Dense B(static_cast<int>(rows.size()), static_cast<int>(columns.size()),
                  [&](int i, int j) { return A(rows[i], columns[j]); });
    const Dense replacement = replace(B, rows, columns);
    for (int j = 0; j < B.columns(); ++j) {
      for (int i = 0; i < B.rows(); ++i) Q(rows[i], columns[j]) = replacement(i, j);
    }
  }
  return Q;
}

}  // namespace Bathmos::Testing
