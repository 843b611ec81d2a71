#include <Bathmos_Ties.hpp>

#include <Bathmos_Instantiation.hpp>

#include <tuple>

namespace Bathmos::Details {
namespace {

/// Of all rows. More are a field, or a stiff material.
constexpr double mostOddRows = 0.25;
/// Each unknown of a tie comes to couple to all that the others do.
constexpr int longestTie = 64;

template <class Holds>
std::vector<int> rowsWhere(int numRows, const Holds& holds) {
  std::vector<int> rows;
  for (int row = 0; row < numRows; ++row) {
    if (holds(row)) rows.push_back(row);
  }
  return rows;
}

bool areFew(const std::vector<int>& rows, const Distribution& where) {
  const long long count = sumOverRanks(*where.comm, 1LL * sizeOf(rows));
  return count > 0 && count <= mostOddRows * where.globalRows;
}

/// Whether fewer rows lie somewhat below a diagonal than above it. If not, those are just the end
/// of a wide range.
bool standApart(const RowSizes& sizes, double least, const Comm& comm) {
  constexpr double somewhat = 30;
  long long excess = 0;
  for (const double diagonal : sizes.diagonal)
    excess += diagonal >= least ? 1 : somewhat * diagonal >= least ? -1 : 0;
  return sumOverRanks(comm, excess) > 0;
}

/// Of the rows that are ties, the entries for which counts(value) holds. The others go to
/// the diagonal, where they cancel what is not of the spring.
template <class Scalar, class Counts>
SparseMatrix<Scalar> rowsOfTies(const HostRows<Scalar>& A, const std::vector<int>& ties,
                                const Counts& counts) {
  SparseMatrix<Scalar> rows(A.numColumns);
  for (const int tie : ties) {
    rows.start.resize(tie + 1, rows.numEntries());
    double diagonal = 0;
    A.forEachEntry(tie, [&](int column, Scalar value) {
      if (column != tie && counts(value)) return rows.add(column, value);
      diagonal += value;
    });
    if (diagonal != 0) rows.add(tie, static_cast<Scalar>(diagonal));
    rows.closeRow();
  }
  rows.start.resize(A.numRows + 1, rows.numEntries());
  return rows;
}

/// Of the unknowns that one multiplier alone holds, that of the largest weight, or -1.
template <class Scalar>
int slaveOf(int multiplier, const HostRows<Scalar>& A, const Distribution& where,
            const std::vector<double>& diagonal, const std::vector<int>& holders) {
  constexpr double leastPivot = 0.05;
  int slave = -1;
  int length = 0;
  double weight = 0;
  double largest = 0;  // in the units in which the diagonal is 1
  A.forEachEntry(multiplier, [&](int column, double value) {
    length += value != 0 ? 1 : 0;
    if (value == 0 || diagonal[column] == 0) return;
    const double size = std::abs(value);
    largest = std::max(largest, size / std::sqrt(std::abs(diagonal[column])));
    if (holders[column] > 1 || size < weight) return;
    if (size == weight && where.globalIndex(column) < where.globalIndex(slave)) return;
    slave = column;
    weight = size;
  });
  const bool isSound = slave >= 0 && length <= longestTie &&
                       weight >= leastPivot * largest * std::sqrt(std::abs(diagonal[slave]));
  return isSound ? slave : -1;
}

/// Of two rows that a spring couples, the lesser is the likelier slave.
struct Precedence {
  bool operator<(const Precedence& other) const {
    return std::tie(length, weights, other.index) < std::tie(other.length, other.weights, index);
  }

  int length = 0;
  double weights = 0;  ///< in size, and rounded
  long long index = 0;
};

/// The heavy rows that precede all to which springs couple them.
template <class Scalar>
std::vector<int> firstAmongNeighbours(const std::vector<int>& heavy,
                                      const SparseMatrix<Scalar>& stiff, const Distribution& where,
                                      const RowSizes& sizes) {
  std::vector<Precedence> precedence(stiff.numRows(), {std::numeric_limits<int>::max()});
  for (const int row : heavy) {
    double weights = 0;
    stiff.forEachEntry(row, [&](int /*column*/, double value) { weights += std::abs(value); });
    if (stiff.length(row) > 0)
      precedence[row] = {stiff.length(row), std::round(100 * weights / sizes.diagonal[row]),
                         where.globalIndex(row)};
  }
  precedence = where.halo->withGhosts(std::move(precedence));
  std::vector<int> first;
  std::copy_if(heavy.begin(), heavy.end(), std::back_inserter(first), [&](int row) {
    const auto others = stiff.graph().neighbours(row);
    return stiff.length(row) > 1 && stiff.length(row) <= longestTie &&
           std::none_of(others.begin(), others.end(),
                        [&](int other) { return precedence[other] < precedence[row]; });
  });
  return first;
}

/// Whether eliminating the ties takes nearly all the stiffness from nearly all heavy rows.
template <class Scalar>
bool relievesTheOthers(const std::vector<int>& ties, const std::vector<int>& heavy,
                       const HostRows<Scalar>& A, const SparseMatrix<Scalar>& stiff,
                       const Distribution& where, const RowSizes& sizes) {
  constexpr double mostLeft = 0.05;
  std::vector<double> pivots(A.numRows);
  for (const int row : ties) pivots[row] = sizes.diagonal[row];
  pivots = where.halo->withGhosts(std::move(pivots));
  double excess = 0;
  for (const int row : heavy) {
    if (stiff.length(row) < 2) continue;
    double left = sizes.diagonal[row];
    A.forEachEntry(row, [&](int column, double value) {
      if (pivots[column] != 0) left -= value / pivots[column] * value;
    });
    excess += (left > mostLeft * sizes.diagonal[row] ? 1 : 0) - mostLeft;
  }
  return sumOverRanks(*where.comm, excess) < 0;
}

}  // namespace

template <class Scalar>
std::optional<Ties<Scalar>> tiesByMultipliers(const HostRows<Scalar>& A, const Distribution& where,
                                              const RowSizes& sizes) {
  if (!sizes.anyZeroDiagonal) return std::nullopt;
  const Halo& halo = *where.halo;
  std::vector<int> multipliers =
      rowsWhere(A.numRows, [&](int row) { return sizes.diagonal[row] == 0; });
  if (!areFew(multipliers, where)) return std::nullopt;
  const std::vector<double> diagonal = halo.withGhosts(sizes.diagonal);
  std::vector<int> holders(A.numColumns);
  for (const int row : multipliers)
    A.forEachEntry(row, [&](int column, double value) { holders[column] += value != 0 ? 1 : 0; });
  halo.addToOwners(holders);
  holders.resize(A.numRows);
  holders = halo.withGhosts(std::move(holders));

  std::vector<int> ties;
  std::vector<int> isSlave(A.numColumns);
  for (const int row : multipliers) {
    const int slave = slaveOf(row, A, where, diagonal, holders);
    if (slave < 0) continue;
    ties.push_back(row);
    isSlave[slave] = 1;
  }
  const long long count = sumOverRanks(*where.comm, 1LL * sizeOf(ties));
  if (2 * count < sumOverRanks(*where.comm, 1LL * sizeOf(multipliers))) return std::nullopt;
  halo.addToOwners(isSlave);
  std::vector<int> decidedBy(A.numRows, -1);
  for (const int slave : rowsWhere(A.numRows, [&](int row) { return isSlave[row] > 0; })) {
    A.forEachEntry(slave, [&](int column, double value) {
      if (value != 0 && diagonal[column] == 0) decidedBy[slave] = column;
    });
  }
  return Ties<Scalar>{std::move(decidedBy),
                      rowsOfTies(A, ties, [](double value) { return value != 0; }), count, true};
}

template <class Scalar>
std::optional<Ties<Scalar>> tiesBySprings(const HostRows<Scalar>& A, const Distribution& where,
                                          const RowSizes& sizes, double typical) {
  constexpr double leastStiffness = 1e3;
  constexpr double mostStiffness = 1e-3 / std::numeric_limits<Scalar>::epsilon();
  constexpr double aboveAnyElement = 5;
  if (sizes.largestDiagonal < leastStiffness * typical ||
      sizes.largestDiagonal > mostStiffness * typical)
    return std::nullopt;
  const std::vector<int> heavy = rowsWhere(
      A.numRows, [&](int row) { return sizes.diagonal[row] >= leastStiffness * typical; });
  if (!areFew(heavy, where) || !standApart(sizes, leastStiffness * typical, *where.comm))
    return std::nullopt;
  const auto isStiff = [&](double value) { return std::abs(value) > aboveAnyElement * typical; };
  const SparseMatrix<Scalar> stiff = rowsOfTies(A, heavy, isStiff);
  const std::vector<int> ties = firstAmongNeighbours(heavy, stiff, where, sizes);
  if (!relievesTheOthers(ties, heavy, A, stiff, where, sizes)) return std::nullopt;

  std::vector<int> decidedBy(A.numRows, -1);
  for (const int tie : ties) decidedBy[tie] = tie;
  return Ties<Scalar>{std::move(decidedBy), rowsOfTies(A, ties, isStiff),
                      sumOverRanks(*where.comm, 1LL * sizeOf(ties)), false};
}

#define BATHMOS_INSTANTIATE(Scalar)                                                                \
  template std::optional<Ties<Scalar>> tiesByMultipliers(const HostRows<Scalar>&,                  \
                                                         const Distribution&, const RowSizes&);    \
  template std::optional<Ties<Scalar>> tiesBySprings(const HostRows<Scalar>&, const Distribution&, \
                                                     const RowSizes&, double);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
