#pragma once

#include <Bathmos_SystemMatrix.hpp>

namespace Bathmos::Details {

/// The guess x of a solve, and its residual. Collective.
template <class MatrixType>
struct Guess {
  using MultiVector = typename TypesOf<MatrixType>::MultiVector;

  Guess(const SystemMatrix<MatrixType>& system, const MultiVector& guess, const MultiVector& b)
      : x(copyOf(guess)), residual(vectorsLike(b, b.getNumVectors())) {
    system.product()->apply(x, residual);
    residual.update(1, b, -1);
    for (std::size_t j = 0; j < b.getNumVectors(); ++j)
      rounding = std::min(rounding, shareOfRounding(system, b, j));
  }

  MultiVector x;
  MultiVector residual;
  double rounding = 1;  ///< the share of the residual that means nothing, in the best column

 private:
  /// In norm, and row by row, where huge rows cannot hide the others.
  double shareOfRounding(const SystemMatrix<MatrixType>& system, const MultiVector& b,
                         std::size_t j) const {
    const auto& A = system.rows();
    std::vector<double> sizes = absoluteProduct(A.hostRows, *A.halo, hostColumn(x, j));
    const auto given = onHost(*b.getVector(j));
    const auto left = onHost(*residual.getVector(j));
    std::vector<double> squares(3);
    for (int row = 0; row < sizeOf(sizes); ++row) {
      const double size = sizes[row] + std::abs(given(row));
      if (size == 0) continue;
      squares[0] += size * size;
      squares[1] += 1;
      squares[2] += (left(row) / size) * (left(row) / size);
    }
    sumOverRanks(system.comm(), squares);
    return std::numeric_limits<typename MatrixType::scalar_type>::epsilon() *
           std::fmin(std::sqrt(squares[0]) / safeNorm(*residual.getVector(j)),
                     std::sqrt(squares[1] / squares[2]));
  }
};

}  // namespace Bathmos::Details
