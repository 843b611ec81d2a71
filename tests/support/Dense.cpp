#include "Dense.hpp"

#include <Teuchos_LAPACK.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <random>
#include <stdexcept>

namespace Bathmos::Testing {

Dense::Dense(int rows, int columns, const EntryAt& entryAt)
    : rows_(rows), columns_(columns), values_(rows * columns) {
  for (int j = 0; entryAt && j < columns; ++j) {
    for (int i = 0; i < rows; ++i) (*this)(i, j) = entryAt(i, j);
  }
}

Dense Dense::identity(int n) {
  return {n, n, [](int i, int j) { return i == j ? 1.0 : 0.0; }};
}

Dense Dense::random(int rows, int columns, unsigned seed) {
  std::mt19937 engine(seed);
  return {rows, columns, [&](int, int) { return static_cast<double>(engine()) / 0x1p31 - 1; }};
}

Dense Dense::where(const std::function<bool(int, int)>& keep) const {
  return {rows_, columns_, [&](int i, int j) { return keep(i, j) ? (*this)(i, j) : 0; }};
}

Dense Dense::transposed() const {
  return {columns_, rows_, [&](int i, int j) { return (*this)(j, i); }};
}

Dense Dense::inverse() const {
  Dense factors = *this;
  Dense result = identity(rows_);
  std::vector<int> pivots(rows_);
  int failure = 0;
  Teuchos::LAPACK<int, double>().GESV(rows_, rows_, factors.values_.data(), rows_, pivots.data(),
                                      result.values_.data(), rows_, &failure);
  if (failure != 0) throw std::runtime_error("the reference matrix is singular");
  return result;
}

double Dense::norm() const {
  double sum = 0;
  for (const double value : values_) sum = std::hypot(sum, value);
  return sum;
}

std::vector<double> Dense::eigenvalues() const {
  Dense copy = *this;
  std::vector<double> real(rows_);
  std::vector<double> imaginary(rows_);
  std::vector<double> work(8 * rows_);
  int failure = 0;
  Teuchos::LAPACK<int, double>().GEEV('N', 'N', rows_, copy.values_.data(), rows_, real.data(),
                                      imaginary.data(), nullptr, 1, nullptr, 1, work.data(),
                                      8 * rows_, &failure);
  if (failure != 0) throw std::runtime_error("the reference eigenvalues did not converge");
  std::sort(real.begin(), real.end());
  return real;
}

Dense operator+(const Dense& a, const Dense& b) {
  return {a.rows(), a.columns(), [&](int i, int j) { return a(i, j) + b(i, j); }};
}

Dense operator-(const Dense& a, const Dense& b) { return a + -1 * b; }

Dense operator*(const Dense& a, const Dense& b) {
  Dense product(a.rows(), b.columns());
  for (int j = 0; j < b.columns(); ++j) {
    for (int k = 0; k < a.columns(); ++k) {
      for (int i = 0; i < a.rows(); ++i) product(i, j) += a(i, k) * b(k, j);
    }
  }
  return product;
}

Dense operator*(double scale, const Dense& a) {
  return {a.rows(), a.columns(), [&](int i, int j) { return scale * a(i, j); }};
}

double distance(const Dense& actual, const Dense& expected) {
  if (actual.rows() != expected.rows() || actual.columns() != expected.columns()) {
    return std::numeric_limits<double>::infinity();
  }
  const double error = (actual - expected).norm();
  return error == 0 ? 0 : error / expected.norm();
}

Dense incompleteProduct(const Dense& A, int level) {
  const int n = A.rows();
  Dense levels(n, n, [&](int i, int j) { return A(i, j) != 0 ? 0.0 : 1e9; });
  Dense F = A;
  for (int i = 0; i < n; ++i) {
    for (int k = 0; k < i; ++k) {
      if (levels(i, k) > level) continue;
      F(i, k) /= F(k, k);
      for (int j = k + 1; j < n; ++j) {
        if (levels(k, j) > level) continue;
        F(i, j) -= F(i, k) * F(k, j);
        levels(i, j) = std::min(levels(i, j), levels(i, k) + levels(k, j) + 1);
      }
    }
  }
  const Dense kept = F.where([&](int i, int j) { return levels(i, j) <= level; });
  return (Dense::identity(n) + kept.where(std::greater<>())) * kept.where(std::less_equal<>());
}

Dense irregular(int n, const std::function<bool(int, int)>& coupled, bool symmetric, double margin,
                unsigned seed) {
  const Dense draws = Dense::random(n, n, seed);
  Dense A(n, n, [&](int i, int j) {
    if (i == j || !coupled(i, j)) return 0.0;
    return 0.6 * (symmetric && i < j ? draws(j, i) : draws(i, j)) - 0.5;
  });
  for (int i = 0; i < n; ++i) {
    double sum = 0;
    for (int j = 0; j < n; ++j) sum += std::abs(A(i, j));
    A(i, i) = sum + margin * (1.5 + draws(i, i));
  }
  return A;
}

Dense irregularGrid(int nx, int ny, int reach, bool symmetric, unsigned seed) {
  const auto near = [=](int i, int j) {
    return std::abs(i % nx - j % nx) + std::abs(i / nx - j / nx) <= reach;
  };
  return irregular(nx * ny, near, symmetric, 0.1, seed);
}

}  // namespace Bathmos::Testing
