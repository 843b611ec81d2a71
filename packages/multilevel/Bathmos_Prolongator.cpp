#include <Bathmos_Prolongator.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_RowTraffic.hpp>
#include <Bathmos_SparseAccumulator.hpp>

namespace Bathmos::Details {
namespace {

using Row = Prolongator::Row;
constexpr int width = Prolongator::width;

/// Drains a row of positive sums into its largest ones.
Row truncated(SparseAccumulator<double>& sums) {
  constexpr double least = 0.2;  // of the largest
  Row row;
  double total = 0;
  sums.drain([&](int column, double value) {
    total += value;
    int place = width;
    for (; place > 0 && value > row.value[place - 1]; --place) {
      if (place == width) continue;
      row.value[place] = row.value[place - 1];
      row.column[place] = row.column[place - 1];
    }
    if (place == width) return;
    row.value[place] = value;
    row.column[place] = column;
  });
  if (total == 0) return {};
  double kept = 0;
  for (int k = 0; k < width; ++k) {
    const bool keeps = row.value[k] > least * row.value[0];
    row.column[k] = keeps ? row.column[k] : -1 - k;
    kept += row.value[k] = keeps ? row.value[k] : 0;
  }
  for (double& value : row.value) value *= total / kept;
  return row;
}

void appendGhostRows(Prolongator& P, const Halo& halo) {
  struct Travelling {
    std::array<Address, width> column;
    std::array<double, width> value;
  };
  const auto arrived = halo.atGhosts<Travelling>([&](int index) {
    Travelling row{{}, P.rows[index].value};
    for (int k = 0; k < P.length(index); ++k)
      row.column[k] = P.columns.addressOf(P.rows[index].column[k]);
    return row;
  });
  for (const Travelling& ghost : arrived) {
    Row& row = P.rows.emplace_back();
    row.value = ghost.value;
    for (int k = 0; k < width && row.value[k] != 0; ++k)
      row.column[k] = P.columns.numberOf(ghost.column[k]);
  }
}

SparseMatrix<double> transposeOf(const Prolongator& P) {
  const int n = sizeOf(P.rows);
  SparseMatrix<double> R(n);
  std::vector<std::size_t> counts(P.columns.size() + width);
  for (const Row& row : P.rows) {
    for (const int column : row.column) ++counts[column + width];
  }
  R.start.assign(2, 0);
  std::partial_sum(counts.begin() + width, counts.end(), std::back_inserter(R.start));
  R.column = longVector<int>(R.start.back());
  R.value = longVector<double>(R.start.back());
  for (int row = 0; row < n; ++row) {
    P.forEachEntry(row, [&](int column, double value) {
      const std::size_t place = R.start[column + 1]++;
      R.column[place] = row;
      R.value[place] = value;
    });
  }
  R.start.pop_back();
  return R;
}

}  // namespace

Prolongator::Prolongator(const StrongCouplings& strong, const Aggregates& aggregates,
                         const Distribution& where, double damping)
    : columns(*where.comm, aggregates.count) {
  auto columnOf = longVector<int>(aggregates.of.size());
  for (int row = 0; row < sizeOf(columnOf); ++row)
    columnOf[row] = aggregates.of[row].rank < 0 ? -1 : columns.numberOf(aggregates.of[row]);
  SparseAccumulator<double> sums(columns.size());
  reserveLong(rows, columnOf.size());
  for (int row = 0; row < strong.numRows(); ++row) {
    double diagonal = strong.excess[row];
    strong.forEach(row, [&](const auto& coupling) { diagonal += coupling.share; });
    const double weight = diagonal > 0 ? damping / diagonal : 0;
    if (columnOf[row] >= 0) sums.add(columnOf[row], 1 - weight * diagonal);
    strong.forEach(row, [&](const auto& coupling) {
      if (columnOf[coupling.column] >= 0)
        sums.add(columnOf[coupling.column], weight * coupling.share);
    });
    rows.push_back(truncated(sums));
  }
  transposed = transposeOf(*this);
  appendGhostRows(*this, *where.halo);
}

template <class Scalar>
SparseMatrix<Scalar> galerkinProduct(const HostRows<Scalar>& A, Prolongator& P,
                                     const Teuchos::RCP<const Comm>& comm) {
  const SparseMatrix<double>& R = P.transposed;
  SparseAccumulator<double> rowOfRA(A.numColumns);
  SparseAccumulator<double> sums(P.columns.size() + width);
  SparseMatrix<Scalar> product(P.columns.size());
  product.reserve(R.numRows(), A.start(A.numRows));
  for (int row = 0; row < R.numRows(); ++row) {
    R.forEachEntry(row, [&](int i, double r) {
      A.forEachEntry(i, [&](int j, double a) { rowOfRA.add(j, r * a); });
    });
    rowOfRA.drain([&](int j, double ra) {
      const Row& p = P.rows[j];
      for (int k = 0; k < width; ++k) sums.add(p.column[k] + width, ra * p.value[k]);
    });
    sums.drain([&](int place, double sum) {
      if (place >= width) product.add(place - width, sum);
    });
    product.closeRow();
  }
  const auto ghosts = P.columns.ghosts().begin();
  return addRowsToOwners(comm, {ghosts, ghosts + (R.numRows() - P.columns.numOwned())},
                         std::move(product), P.columns);
}

#define BATHMOS_INSTANTIATE(Scalar)                                                    \
  template SparseMatrix<Scalar> galerkinProduct(const HostRows<Scalar>&, Prolongator&, \
                                                const Teuchos::RCP<const Comm>&);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
