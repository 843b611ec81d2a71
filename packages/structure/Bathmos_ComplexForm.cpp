#include <Bathmos_ComplexForm.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_MatrixProfile.hpp>
#include <Bathmos_RowTraffic.hpp>

namespace Bathmos::Details {

template <class Scalar>
bool isComplexForm(const HostRows<Scalar>& rows, const Distribution& where) {
  const auto pairsUp = [&](int column) {
    if (column < rows.numRows) return column % 2 == 0;
    const auto* const ghost = where.halo->ghosts.data() + (column - rows.numRows);
    return column + 1 < rows.numColumns && ghost[0].row % 2 == 0 &&
           ghost[1].row == ghost[0].row + 1 && ghost[1].rank == ghost[0].rank;
  };
  bool holds = rows.numRows % 2 == 0;
  for (int row = 0; holds && row < rows.numRows; row += 2) {
    const std::size_t length = rows.start(row + 1) - rows.start(row);
    holds = length % 2 == 0 && rows.start(row + 2) - rows.start(row + 1) == length;
    for (std::size_t k = rows.start(row); holds && k < rows.start(row + 1); k += 2) {
      const int column = rows.column(k);
      holds = pairsUp(column) && rows.column(k + 1) == column + 1 &&
              rows.column(k + length) == column && rows.column(k + length + 1) == column + 1 &&
              rows.value(k) == rows.value(k + length + 1) &&
              rows.value(k + 1) == -rows.value(k + length);
    }
  }
  return onEveryRank(*where.comm, holds) && where.globalRows > 0;
}

template <class Scalar>
ComplexParts<Scalar> complexPartsOf(const HostRows<Scalar>& rows, const Distribution& where) {
  Columns columns(*where.comm, rows.numRows / 2);
  SparseMatrix<Scalar> real;
  std::vector<Scalar> imaginary;
  real.reserve(rows.numRows / 2, rows.start(rows.numRows) / 4);
  reserveLong(imaginary, rows.start(rows.numRows) / 4);
  for (int row = 0; row < rows.numRows; row += 2) {
    for (std::size_t k = rows.start(row); k < rows.start(row + 1); k += 2) {
      const int column = rows.column(k);
      const Address at = column < rows.numRows ? Address{where.comm->getRank(), column}
                                               : where.halo->ghosts[column - rows.numRows];
      real.add(columns.numberOf({at.rank, at.row / 2}), rows.value(k));
      imaginary.push_back(-rows.value(k + 1));
    }
    real.closeRow();
  }
  real.numColumns = columns.size();
  std::vector<long long> indices(real.numRows());
  for (int row = 0; row < real.numRows(); ++row)
    indices[row] = where.indexBase + (where.globalIndex(2 * row) - where.indexBase) / 2;
  return {distributionOf(std::move(indices), columns, where), std::move(real),
          std::move(imaginary)};
}

template <class Scalar>
bool isComplexSymmetric(const ComplexParts<Scalar>& parts) {
  constexpr double irrational = 0.7548776662466927;
  SparseMatrix<Scalar> mixed = parts.real;
  for (std::size_t k = 0; k < mixed.numEntries(); ++k)
    mixed.value[k] += irrational * parts.imaginary[k];
  return MatrixProfile<Scalar>(mixed.rows(), parts.where).symmetric();
}

#define BATHMOS_INSTANTIATE(Scalar)                                                           \
  template bool isComplexForm(const HostRows<Scalar>&, const Distribution&);                  \
  template ComplexParts<Scalar> complexPartsOf(const HostRows<Scalar>&, const Distribution&); \
  template bool isComplexSymmetric(const ComplexParts<Scalar>&);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
