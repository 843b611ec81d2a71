#include <Bathmos_SaddlePoint.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_RowTraffic.hpp>
#include <Bathmos_Strength.hpp>

namespace Bathmos::Details {
namespace {

/// Whether a_ij and a_ji are of one size, and no signs of the rows could make their 2 by 2 block
/// definite.
bool crossesFields(double entry, double mirrored, double productOfDiagonals) {
  if (entry == 0 || std::abs(std::abs(entry) - std::abs(mirrored)) > 1e-6 * std::abs(entry))
    return false;
  return productOfDiagonals / (entry * mirrored) < 0.01;
}

template <class Scalar>
bool someCouplingsCross(const HostRows<Scalar>& rows, const RowSizes& sizes, const Comm& comm) {
  constexpr double some = 0.02;
  constexpr std::size_t enough = 100;
  std::vector<int> sample = sampleOfRows(graphOf(rows));
  double excess = 0;
  for (std::size_t k = 0; k < sample.size(); k += sample.size() / enough + 1) {
    const int row = sample[k];
    rows.forEachEntry(row, [&](int column, double value) {
      if (column >= rows.numRows || column == row) return;
      excess += (crossesFields(value, entryAt(rows, column, row),
                               sizes.diagonal[row] * sizes.diagonal[column])
                     ? 1
                     : 0) -
                some;
    });
  }
  return sumOverRanks(comm, excess) > 0;
}

/// Finds a_ji for entries a_ij that are asked for row after row, within a rank. In sorted rows each
/// search goes on from the last.
template <class Scalar>
class Mirrors {
 public:
  explicit Mirrors(const HostRows<Scalar>& rows)
      : rows_(rows), next_(rows.start.data(), rows.start.data() + rows.numRows) {
    for (int row = 0; row < rows.numRows && areSorted_; ++row) {
      const auto columns = graphOf(rows).neighbours(row);
      areSorted_ = std::is_sorted(columns.begin(), columns.end());
    }
  }

  double of(int i, int j) {
    if (!areSorted_) return entryAt(rows_, j, i);
    std::size_t& k = next_[j];
    while (k < rows_.start(j + 1) && rows_.column(k) < i) ++k;
    return k < rows_.start(j + 1) && rows_.column(k) == i ? rows_.value(k) : 0;
  }

 private:
  const HostRows<Scalar>& rows_;
  std::vector<std::size_t> next_;
  bool areSorted_ = true;
};

/// The couplings that cross, each as a 1.
template <class Scalar>
SparseMatrix<float> crossingsOf(const HostRows<Scalar>& rows, const Distribution& where,
                                const RowSizes& sizes) {
  Columns columns = columnsOf(where, rows.numRows);
  const auto leavesTheRank = [&](int /*row*/, int column) { return column >= rows.numRows; };
  const SparseMatrix<Scalar> fromGhosts =
      addRowsToOwners(where.comm, where.halo->ghosts,
                      transposed(entriesWhere(rows, leavesTheRank).rows()), columns);
  const std::vector<double> diagonal = where.halo->withGhosts(sizes.diagonal);
  std::vector<double> ofGhost(columns.size());
  Mirrors<Scalar> mirrors(rows);
  SparseMatrix<float> crossings(rows.numColumns);
  crossings.reserve(rows.numRows, rows.start(rows.numRows) / 2);
  for (int row = 0; row < rows.numRows; ++row) {
    fromGhosts.forEachEntry(row, [&](int column, double value) { ofGhost[column] = value; });
    rows.forEachEntry(row, [&](int column, double value) {
      const double mirrored =
          leavesTheRank(row, column) ? ofGhost[column] : mirrors.of(row, column);
      if (crossesFields(value, mirrored, diagonal[row] * diagonal[column]))
        crossings.add(column, 1);
    });
    fromGhosts.forEachEntry(row, [&](int column, double /*value*/) { ofGhost[column] = 0; });
    crossings.closeRow();
  }
  return crossings;
}

/// A pressure has more crossings than the velocities at their other ends, except beside a wall.
/// There, a row takes the opposite side to its neighbours.
FieldLabels sidesOf(const SparseMatrix<float>& crossings, const Halo& halo) {
  constexpr int sweeps = 8;
  const int n = crossings.numRows();
  const auto overNeighbours = [&](const std::vector<double>& values, int row) {
    double sum = 0;
    crossings.forEachEntry(row, [&](int column, float /*one*/) { sum += values[column]; });
    return sum / std::max(crossings.length(row), 1);
  };
  std::vector<double> side(n);
  for (int row = 0; row < n; ++row) side[row] = crossings.length(row);
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    const std::vector<double> before = halo.withGhosts(side);
    for (int row = 0; row < n; ++row) side[row] -= overNeighbours(before, row);
  }
  FieldLabels labels(n);
  for (int row = 0; row < n; ++row) labels[row] = side[row] > 0 ? 1 : 0;
  return labels;
}

/// Zeros, and in a symmetric matrix the rarer sign.
FieldLabels byDiagonal(const RowSizes& sizes, const Comm& comm, bool symmetric) {
  double majority = 0;
  for (const double entry : sizes.diagonal) majority += entry == 0 ? 0 : std::copysign(1, entry);
  majority = symmetric ? std::copysign(1, sumOverRanks(comm, majority)) : 0;
  FieldLabels labels(sizes.diagonal.size());
  for (int row = 0; row < sizeOf(labels); ++row)
    labels[row] = sizes.diagonal[row] == 0 || majority * sizes.diagonal[row] < 0 ? 1 : 0;
  return labels;
}

/// The second field is the smaller one, and its rows lean on the first, which leans back.
template <class Scalar>
bool isPlausible(const FieldLabels& labels, const HostRows<Scalar>& rows,
                 const Distribution& where) {
  constexpr double nearlyAll = 0.9;
  const FieldLabels all = where.halo->withGhosts(labels);
  double count = 0;
  std::vector<double> couplings(4);  // by the fields of row and column
  for (int row = 0; row < rows.numRows; ++row) {
    count += labels[row];
    int entries = 0;
    int toSecond = 0;
    rows.forEachEntry(row, [&](int column, double value) {
      entries += static_cast<int>(value != 0);
      toSecond += static_cast<int>(value != 0) & static_cast<int>(all[column] != 0);
    });
    couplings[labels[row] == 0 ? 0 : 2] += entries - toSecond;
    couplings[labels[row] == 0 ? 1 : 3] += toSecond;
  }
  count = sumOverRanks(*where.comm, count);
  sumOverRanks(*where.comm, couplings);
  const auto [fewer, more] = std::minmax(couplings[1], couplings[2]);
  return count > 0 && 2 * count <= static_cast<double>(where.globalRows) &&
         fewer > nearlyAll * more && couplings[3] < 2 * couplings[2];
}

}  // namespace

template <class Scalar>
std::optional<FieldLabels> findSecondField(const HostRows<Scalar>& rows, const Distribution& where,
                                           const RowSizes& sizes, bool symmetric) {
  constexpr double boundOfDefinite = 30;
  const Comm& comm = *where.comm;
  const bool bothSigns = sizes.anyNegativeDiagonal && sizes.anyPositiveDiagonal;
  if (sizes.anyZeroDiagonal || (symmetric && bothSigns)) {
    FieldLabels labels = byDiagonal(sizes, comm, symmetric);
    if (isPlausible(labels, rows, where)) return labels;
  }
  if (symmetric && sizes.jacobiBound <= boundOfDefinite) return std::nullopt;
  if (!someCouplingsCross(rows, sizes, comm)) return std::nullopt;
  const SparseMatrix<float> crossings = crossingsOf(rows, where, sizes);
  FieldLabels labels = sidesOf(crossings, *where.halo);
  const FieldLabels all = where.halo->withGhosts(labels);
  constexpr double few = 0.02;
  double excess = 0;
  for (int row = 0; row < rows.numRows; ++row)
    crossings.forEachEntry(
        row, [&](int column, float /*one*/) { excess += (all[column] == all[row] ? 1 : 0) - few; });
  if (sumOverRanks(comm, excess) < 0 && isPlausible(labels, rows, where)) return labels;
  return std::nullopt;
}

#define BATHMOS_INSTANTIATE(Scalar)                                            \
  template std::optional<FieldLabels> findSecondField(const HostRows<Scalar>&, \
                                                      const Distribution&, const RowSizes&, bool);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
