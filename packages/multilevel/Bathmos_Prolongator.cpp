#include <Bathmos_Prolongator.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_RowTraffic.hpp>
#include <Bathmos_TripleProduct.hpp>

#include <cstring>

namespace Bathmos::Details {
namespace {

using Row = Prolongator::Row;
constexpr int width = Prolongator::width;

/// Drains a row of positive sums into its largest ones. Positive floats compare as their bits do,
/// so a sum and its column make one integer, and are sorted without branches.
Row truncated(SparseAccumulator<float>& sums) {
  constexpr float least = 0.2F;  // of the largest
  std::array<std::uint64_t, width> largest{};
  float total = 0;
  sums.drain([&](int column, float value) {
    total += value;
    std::uint32_t bits = 0;
    std::memcpy(&bits, &value, sizeof bits);
    std::uint64_t entry =
        value > 0 ? std::uint64_t{bits} << 32U | static_cast<unsigned>(column) : 0;
    for (std::uint64_t& place : largest) {
      const std::uint64_t larger = std::max(place, entry);
      entry ^= place ^ larger;
      place = larger;
    }
  });
  if (!(total > 0)) return {};
  Row row;
  float kept = 0;
  for (int k = 0; k < width; ++k) {
    const auto bits = static_cast<std::uint32_t>(largest[k] >> 32U);
    std::memcpy(&row.value[k], &bits, sizeof bits);
    const int keeps = static_cast<int>(row.value[k] > least * row.value[0]);
    row.column[k] += keeps * (static_cast<int>(largest[k] & ~0U) - row.column[k]);
    kept += row.value[k] *= static_cast<float>(keeps);
  }
  for (float& value : row.value) value *= total / kept;
  return row;
}

void appendGhostRows(Prolongator& P, const Halo& halo) {
  struct Travelling {
    std::array<Address, width> column;
    std::array<float, width> value;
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

}  // namespace

Prolongator::Prolongator(const StrongCouplings& strong, const Aggregates& aggregates,
                         const Distribution& where, double damping)
    : columns(*where.comm, aggregates.count) {
  auto columnOf = longVector<int>(aggregates.of.size());
  for (int row = 0; row < sizeOf(columnOf); ++row)
    columnOf[row] = aggregates.of[row].rank < 0 ? -1 : columns.numberOf(aggregates.of[row]);
  reserveExactly(rows, columnOf.size());
  rows.resize(strong.numRows());
  const auto smooth = [&](Range share) {
    SparseAccumulator<float> sums(columns.size());
    for (int row = share.begin; row < share.end; ++row) {
      float diagonal = strong.excess[row];
      strong.forEach(row, [&](const auto& coupling) { diagonal += coupling.share; });
      const float weight = diagonal > 0 ? static_cast<float>(damping) / diagonal : 0;
      if (columnOf[row] >= 0) sums.add(columnOf[row], 1 - weight * diagonal);
      strong.forEach(row, [&](const auto& coupling) {
        if (columnOf[coupling.column] >= 0)
          sums.add(columnOf[coupling.column], weight * coupling.share);
      });
      rows[row] = truncated(sums);
    }
  };
  forEachShare("Bathmos::smooth aggregates", {0, strong.numRows()}, smooth, rowsForAThread);
  transposed = Details::transposed<float>(*this, sizeOf(rows), columns.size());
  appendGhostRows(*this, *where.halo);
}

template <class Scalar>
SparseMatrix<Scalar> galerkinProduct(const HostRows<Scalar>& A, Prolongator& P,
                                     const Teuchos::RCP<const Comm>& comm) {
  const SparseMatrix<float>& R = P.transposed;
  const auto multiply = [&](const RowSupply& rows, SparseMatrix<Scalar>& product) {
    TripleProduct<double> triple(A.numColumns, P.columns.size() + width);
    for (const int row : rows) {
      if (row + 1 < R.numRows())
        R.forEachEntry(row + 1, [&](int i, double /*r*/) { A.prefetch(i); });
      R.forEachEntry(row, [&](int i, double r) {
        triple.addRow(A, i, [&](double& sum, int j, std::size_t k) {
          prefetchOnHost(&P.rows[j]);
          sum += r * A.value(k);
        });
      });
      triple.closeRow([&](auto& sums, int j,
                          double ra) { sums.add(P.rows[j].column, width, ra, P.rows[j].value); },
                      [&](int place, double sum) {
                        if (place >= width) product.add(place - width, sum);
                      });
      product.closeRow();
    }
  };
  constexpr int fewest = 100;
  auto product = rowsOnThreads<Scalar>("Bathmos::Galerkin product", R.numRows(), P.columns.size(),
                                       A.start(A.numRows), multiply, fewest);
  const auto ghosts = P.columns.ghosts().begin();
  return addRowsToOwners(comm, {ghosts, ghosts + (R.numRows() - P.columns.numOwned())},
                         std::move(product), P.columns);
}

#define BATHMOS_INSTANTIATE(Scalar)                                                    \
  template SparseMatrix<Scalar> galerkinProduct(const HostRows<Scalar>&, Prolongator&, \
                                                const Teuchos::RCP<const Comm>&);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
