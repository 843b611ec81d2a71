#pragma once

#include <cstddef>
#include <vector>

namespace Bathmos::Details {

/// A small dense matrix on the host, by columns.
class DenseMatrix {
 public:
  DenseMatrix() = default;
  DenseMatrix(int rows, int columns)
      : rows_(rows), columns_(columns), values_(std::size_t{1} * rows * columns) {}

  int rows() const { return rows_; }
  int columns() const { return columns_; }
  double* column(int j) { return values_.data() + std::size_t{1} * j * rows_; }
  const double* column(int j) const { return values_.data() + std::size_t{1} * j * rows_; }
  double& operator()(int i, int j) { return column(j)[i]; }
  double operator()(int i, int j) const { return column(j)[i]; }
  const std::vector<double>& values() const { return values_; }
  std::size_t bytes() const { return sizeof(*this) + values_.size() * sizeof(double); }

  /// Drops the last columns, or appends zero ones.
  void resizeColumns(int columns);
  void reserveColumns(int columns) { values_.reserve(std::size_t{1} * rows_ * columns); }
  void scale(double factor);
  void scaleColumn(int j, double factor);
  void addToDiagonal(double value);
  double columnNorm(int j) const;

  /// y = y + factor * M x, or the same with the transpose.
  void addProduct(double factor, const double* x, double* y, bool transpose = false) const;

 private:
  int rows_ = 0;
  int columns_ = 0;
  std::vector<double> values_;
};

/// C = C + factor * op(A) B
void addProduct(double factor, const DenseMatrix& A, bool transposeA, const DenseMatrix& B,
                DenseMatrix& C);
DenseMatrix operator*(const DenseMatrix& A, const DenseMatrix& B);
DenseMatrix transposeTimes(const DenseMatrix& A, const DenseMatrix& B);
DenseMatrix transposed(const DenseMatrix& A);

enum class Definiteness { positive, other, singular };

/// Inverts in place. Only a matrix declared symmetric can be found positive.
Definiteness invert(DenseMatrix& A, bool symmetric);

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
