#pragma once

#include <Bathmos_Aggregates.hpp>
#include <Bathmos_Columns.hpp>
#include <Bathmos_SparseMatrix.hpp>

#include <array>

namespace Bathmos::Details {

/// P = (I - damping D^{-1} A_S) T, where T is 1 from each row to its aggregate, and A_S has the
/// strong couplings and the row sums of A. Each row keeps its largest entries, and its sum.
struct Prolongator {
  static constexpr int width = 4;

  /// Its entries come first. Zeros fill the rest, each in a negative column of its own.
  struct Row {
    std::array<int, width> column{-1, -2, -3, -4};
    std::array<float, width> value{};
  };

  /// Collective.
  Prolongator(const StrongCouplings& strong, const Aggregates& aggregates,
              const Distribution& where, double damping);

  int length(int row) const {
    const auto& values = rows[row].value;
    return width - static_cast<int>(std::count(values.begin(), values.end(), 0.0F));
  }

  template <class Visit>
  void forEachEntry(int row, const Visit& visit) const {
    for (int k = 0; k < width && rows[row].value[k] != 0; ++k)
      visit(rows[row].column[k], rows[row].value[k]);
  }

  Columns columns;        ///< the rows of the next level, and its ghosts
  std::vector<Row> rows;  ///< and after them those of the ghosts
  SparseMatrix<float>
      transposed;  ///< of this rank's rows, with a row for each column that they have
};

/// This rank's rows of P^T A P. It adds their ghosts
/// to P's columns. Collective.
template <class Scalar>
SparseMatrix<Scalar> galerkinProduct(const HostRows<Scalar>& A, Prolongator& P,
                                     const Teuchos::RCP<const Comm>& comm);

}  // namespace Bathmos::Details
