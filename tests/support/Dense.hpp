#pragma once

#include <functional>
#include <vector>

namespace Bathmos::Testing {

/// A small dense matrix, for reference calculations that share no code with the library.
class Dense {
 public:
  using EntryAt = std::function<double(int i, int j)>;

  Dense() = default;
  Dense(int rows, int columns, const EntryAt& entryAt = nullptr);
  static Dense identity(int n);

  /// Entries in [-1, 1).
  static Dense random(int rows, int columns, unsigned seed);

  int rows() const { return rows_; }
  int columns() const { return columns_; }
  double& operator()(int i, int j) { return values_[i + j * rows_]; }
  double operator()(int i, int j) const { return values_[i + j * rows_]; }
  std::vector<double>& values() { return values_; }
  const std::vector<double>& values() const { return values_; }

  /// The entries for which keep(i, j) holds, with zeros elsewhere.
  Dense where(const std::function<bool(int i, int j)>& keep) const;
  Dense transposed() const;
  Dense inverse() const;
  double norm() const;

  /// The real parts of the eigenvalues, rising.
  std::vector<double> eigenvalues() const;

 private:
  int rows_ = 0;
  int columns_ = 0;
  std::vector<double> values_;
};

Dense operator+(const Dense& a, const Dense& b);
Dense operator-(const Dense& a, const Dense& b);
Dense operator*(const Dense& a, const Dense& b);
Dense operator*(double scale, const Dense& a);

/// ||actual - expected|| / ||expected||; infinite if the shapes differ, and NaN if an entry is.
double distance(const Dense& actual, const Dense& expected);

/// ILU(level) of A, as the product L U.
Dense incompleteProduct(const Dense& A, int level);

/// Irregular values on a pattern, with a diagonal that dominates its row by `margin`.
Dense irregular(int n, const std::function<bool(int i, int j)>& coupled, bool symmetric,
                double margin = 0.1, unsigned seed = 1);

/// The same on nx by ny nodes, each coupled with those at most `reach` steps away.
Dense irregularGrid(int nx, int ny, int reach, bool symmetric, unsigned seed = 1);

}  // namespace Bathmos::Testing
