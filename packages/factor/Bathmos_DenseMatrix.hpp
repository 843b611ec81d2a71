#pragma once

#include <cstddef>
#include <vector>

namespace Bathmos::Details {

/// A small dense matrix on the host, by columns.
template <class Scalar>
class BasicDenseMatrix {
 public:
  BasicDenseMatrix() = default;
  BasicDenseMatrix(int rows, int columns)
      : rows_(rows), columns_(columns), values_(std::size_t{1} * rows * columns) {}

  int rows() const { return rows_; }
  int columns() const { return columns_; }
  Scalar* column(int j) { return values_.data() + std::size_t{1} * j * rows_; }
  const Scalar* column(int j) const { return values_.data() + std::size_t{1} * j * rows_; }
  Scalar& operator()(int i, int j) { return column(j)[i]; }
  Scalar operator()(int i, int j) const { return column(j)[i]; }
  const std::vector<Scalar>& values() const { return values_; }
  std::size_t bytes() const { return sizeof(*this) + values_.size() * sizeof(Scalar); }

  /// Drops the last columns, or appends zero ones.
  void resizeColumns(int columns);
  void reserveColumns(int columns) { values_.reserve(std::size_t{1} * rows_ * columns); }
  void scale(Scalar factor);
  void scaleColumn(int j, Scalar factor);
  void addToDiagonal(Scalar value);
  double columnNorm(int j) const;

  /// y = y + factor * M x, or the same with the transpose.
  void addProduct(Scalar factor, const Scalar* x, Scalar* y, bool transpose = false) const;

 private:
  int rows_ = 0;
  int columns_ = 0;
  std::vector<Scalar> values_;
};

using DenseMatrix = BasicDenseMatrix<double>;

/// C = C + factor * op(A) B
template <class Scalar>
void addProduct(double factor, const BasicDenseMatrix<Scalar>& A, bool transposeA,
                const BasicDenseMatrix<Scalar>& B, BasicDenseMatrix<Scalar>& C);
template <class Scalar>
BasicDenseMatrix<Scalar> operator*(const BasicDenseMatrix<Scalar>& A,
                                   const BasicDenseMatrix<Scalar>& B);
template <class Scalar>
BasicDenseMatrix<Scalar> transposeTimes(const BasicDenseMatrix<Scalar>& A,
                                        const BasicDenseMatrix<Scalar>& B);
template <class Scalar>
BasicDenseMatrix<Scalar> transposed(const BasicDenseMatrix<Scalar>& A);

enum class Definiteness { positive, other, singular };

/// Inverts in place. Only a matrix declared symmetric can be found positive.
template <class Scalar>
Definiteness invert(BasicDenseMatrix<Scalar>& A, bool symmetric);

/// An orthonormal basis of the columns, taken in order. One that adds less than 1e-10 of the
/// longest column's length is dropped.
DenseMatrix orthonormalised(DenseMatrix A);

/// A = U diag(sigma) V^T, with sigma falling.
struct Svd {
  explicit Svd(const DenseMatrix& A);

  /// Keeps at most `rank` triplets, and none below `smallest`.
  void truncate(int rank, double smallest);

  DenseMatrix U;
  std::vector<double> sigma;
  DenseMatrix V;
};

}  // namespace Bathmos::Details
