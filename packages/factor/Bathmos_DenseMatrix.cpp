#include <Bathmos_DenseMatrix.hpp>

#include <Teuchos_BLAS.hpp>
#include <Teuchos_LAPACK.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

namespace Bathmos::Details {
namespace {

template <class Scalar>
Scalar dot(int n, const Scalar* x, const Scalar* y) {
  Scalar sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int i = 0; i < n; ++i) sum += x[i] * y[i];
  return sum;
}

template <class Scalar>
void addMultiple(int n, Scalar factor, const Scalar* x, Scalar* y) {
#pragma omp simd
  for (int i = 0; i < n; ++i) y[i] += factor * x[i];
}

template <class Scalar>
bool invertIfPositive(BasicDenseMatrix<Scalar>& A) {
  const int n = A.rows();
  BasicDenseMatrix<Scalar> inverse = A;
  int failure = 0;
  Teuchos::LAPACK<int, Scalar>().POTRF('L', n, inverse.column(0), n, &failure);
  if (failure == 0) Teuchos::LAPACK<int, Scalar>().POTRI('L', n, inverse.column(0), n, &failure);
  if (failure != 0) return false;
  for (int j = 0; j < n; ++j) {
    for (int i = j; i < n; ++i) A(i, j) = A(j, i) = inverse(i, j);
  }
  return true;
}

template <class Scalar>
bool invertWithPivoting(BasicDenseMatrix<Scalar>& A) {
  const int n = A.rows();
  std::vector<int> pivots(n);
  BasicDenseMatrix<Scalar> factors = A;
  A.scale(0);
  A.addToDiagonal(1);
  int failure = 0;
  Teuchos::LAPACK<int, Scalar>().GESV(n, n, factors.column(0), n, pivots.data(), A.column(0), n,
                                      &failure);
  return failure == 0;
}

}  // namespace

template <class Scalar>
void BasicDenseMatrix<Scalar>::resizeColumns(int columns) {
  columns_ = columns;
  values_.resize(std::size_t{1} * rows_ * columns);
}

template <class Scalar>
void BasicDenseMatrix<Scalar>::scale(Scalar factor) {
  for (Scalar& value : values_) value *= factor;
}

template <class Scalar>
void BasicDenseMatrix<Scalar>::scaleColumn(int j, Scalar factor) {
  for (int i = 0; i < rows_; ++i) (*this)(i, j) *= factor;
}

template <class Scalar>
void BasicDenseMatrix<Scalar>::addToDiagonal(Scalar value) {
  for (int i = 0; i < rows_; ++i) (*this)(i, i) += value;
}

template <class Scalar>
double BasicDenseMatrix<Scalar>::columnNorm(int j) const {
  return std::sqrt(dot(rows_, column(j), column(j)));
}

template <class Scalar>
void BasicDenseMatrix<Scalar>::addProduct(Scalar factor, const Scalar* x, Scalar* y,
                                          bool transpose) const {
  if (values_.empty()) return;
  Teuchos::BLAS<int, Scalar>().GEMV(transpose ? Teuchos::TRANS : Teuchos::NO_TRANS, rows_, columns_,
                                    factor, column(0), rows_, x, 1, 1.0, y, 1);
}

template <class Scalar>
void addProduct(double factor, const BasicDenseMatrix<Scalar>& A, bool transposeA,
                const BasicDenseMatrix<Scalar>& B, BasicDenseMatrix<Scalar>& C) {
  if (C.values().empty() || B.rows() == 0) return;
  Teuchos::BLAS<int, Scalar>().GEMM(
      transposeA ? Teuchos::TRANS : Teuchos::NO_TRANS, Teuchos::NO_TRANS, C.rows(), C.columns(),
      B.rows(), factor, A.column(0), A.rows(), B.column(0), B.rows(), 1.0, C.column(0), C.rows());
}

template <class Scalar>
BasicDenseMatrix<Scalar> operator*(const BasicDenseMatrix<Scalar>& A,
                                   const BasicDenseMatrix<Scalar>& B) {
  BasicDenseMatrix<Scalar> C(A.rows(), B.columns());
  addProduct(1, A, false, B, C);
  return C;
}

template <class Scalar>
BasicDenseMatrix<Scalar> transposeTimes(const BasicDenseMatrix<Scalar>& A,
                                        const BasicDenseMatrix<Scalar>& B) {
  BasicDenseMatrix<Scalar> C(A.columns(), B.columns());
  addProduct(1, A, true, B, C);
  return C;
}

template <class Scalar>
BasicDenseMatrix<Scalar> transposed(const BasicDenseMatrix<Scalar>& A) {
  BasicDenseMatrix<Scalar> T(A.columns(), A.rows());
  for (int j = 0; j < A.columns(); ++j) {
    for (int i = 0; i < A.rows(); ++i) T(j, i) = A(i, j);
  }
  return T;
}

template <class Scalar>
Definiteness invert(BasicDenseMatrix<Scalar>& A, bool symmetric) {
  if (A.rows() == 0) return Definiteness::positive;
  const bool positive = symmetric && invertIfPositive(A);
  const auto finite = [](Scalar value) { return std::isfinite(value); };
  if ((!positive && !invertWithPivoting(A)) ||
      !std::all_of(A.values().begin(), A.values().end(), finite)) {
    return Definiteness::singular;
  }
  return positive ? Definiteness::positive : Definiteness::other;
}

DenseMatrix orthonormalised(DenseMatrix A) {
  double longest = 0;
  for (int j = 0; j < A.columns(); ++j) longest = std::max(longest, A.columnNorm(j));
  int kept = 0;
  for (int j = 0; j < A.columns(); ++j) {
    for (int pass = 0; pass < 2; ++pass) {
      for (int k = 0; k < kept; ++k) {
        addMultiple(A.rows(), -dot(A.rows(), A.column(k), A.column(j)), A.column(k), A.column(j));
      }
    }
    const double length = A.columnNorm(j);
    if (!(length > 1e-10 * longest)) continue;
    for (int i = 0; i < A.rows(); ++i) A(i, kept) = A(i, j) / length;
    ++kept;
  }
  A.resizeColumns(kept);
  return A;
}

Svd::Svd(const DenseMatrix& A) : sigma(std::min(A.rows(), A.columns())) {
  const int order = static_cast<int>(sigma.size());
  U = DenseMatrix(A.rows(), order);
  DenseMatrix Vt(order, A.columns());
  if (order > 0) {
    DenseMatrix copy = A;
    std::vector<double> work(5 * (A.rows() + A.columns()));
    int failure = 0;
    Teuchos::LAPACK<int, double>().GESVD('S', 'S', A.rows(), A.columns(), copy.column(0), A.rows(),
                                         sigma.data(), U.column(0), A.rows(), Vt.column(0), order,
                                         work.data(), static_cast<int>(work.size()), nullptr,
                                         &failure);
    if (failure != 0) throw std::runtime_error("a singular value decomposition did not converge");
  }
  V = transposed(Vt);
}

void Svd::truncate(int rank, double smallest) {
  while (!sigma.empty() && (static_cast<int>(sigma.size()) > rank || sigma.back() <= smallest))
    sigma.pop_back();
  U.resizeColumns(static_cast<int>(sigma.size()));
  V.resizeColumns(static_cast<int>(sigma.size()));
}

#define BATHMOS_INSTANTIATE(Matrix)                                              \
  template void addProduct(double, const Matrix&, bool, const Matrix&, Matrix&); \
  template Matrix operator*(const Matrix&, const Matrix&);                       \
  template Matrix transposeTimes(const Matrix&, const Matrix&);                  \
  template Matrix transposed(const Matrix&);                                     \
  template Definiteness invert(Matrix&, bool);
template class BasicDenseMatrix<float>;
template class BasicDenseMatrix<double>;
BATHMOS_INSTANTIATE(BasicDenseMatrix<float>)
BATHMOS_INSTANTIATE(BasicDenseMatrix<double>)

}  // namespace Bathmos::Details
