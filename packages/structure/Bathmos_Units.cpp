#include <Bathmos_Units.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_SparseMatrix.hpp>

#include <algorithm>
#include <cmath>
#include <map>

namespace Bathmos::Details {
namespace {

/// The runs of binary exponents that the diagonal entries of coupled rows have.
struct Magnitudes {
  Magnitudes(const RowSizes& sizes, const Distribution& where) {
    constexpr int offset = 1100;
    constexpr int leastGap = 7;
    const auto binOf = [&](int row) { return offset + std::ilogb(sizes.diagonal[row]); };
    std::vector<int> bins(std::size_t{2} * offset);
    for (int row = 0; row < sizeOf(sizes.diagonal); ++row)
      bins[binOf(row)] |= sizes.others[row] > 0 ? 1 : 0;
    maxOverRanks(*where.comm, bins);
    for (int bin = 0, last = -leastGap; bin < sizeOf(bins); ++bin) {
      if (bins[bin] != 0 && bin - std::exchange(last, bin) >= leastGap)
        exponents.emplace_back(bin - offset, 0);
      if (bins[bin] != 0) exponents.back().second = bin - offset;
      bins[bin] = std::max(0, sizeOf(exponents) - 1);
    }
    for (int row = 0; row < sizeOf(sizes.diagonal); ++row) of.push_back(bins[binOf(row)]);
    of = where.halo->withGhosts(std::move(of));
  }

  double inverseRoot(int level) const {
    return std::exp2(-(exponents[level].first + exponents[level].second) / 4.0);
  }

  std::vector<std::pair<int, int>> exponents;  ///< the least and the largest of each
  std::vector<int> of;                         ///< each row and ghost
};

using Votes = std::map<std::pair<int, int>, std::vector<double>>;

/// For two levels, the ratios of the higher's unit to the lower's that make some row sum to zero.
template <class Scalar>
Votes votesIn(const HostRows<Scalar>& rows, const Magnitudes& levels) {
  Votes votes;
  std::vector<double> sums(levels.exponents.size());
  for (int row = 0; row < rows.numRows; ++row) {
    const int own = levels.of[row];
    int other = own;
    for (const int column : graphOf(rows).neighbours(row))
      other = levels.of[column] != own ? levels.of[column] : other;
    if (other == own) continue;
    std::fill(sums.begin(), sums.end(), 0);
    rows.forEachEntry(row, [&](int column, double value) { sums[levels.of[column]] += value; });
    const int low = std::min(own, other);
    const int high = std::max(own, other);
    if (const double ratio = -sums[low] / sums[high]; ratio > 0 && std::isfinite(ratio))
      votes[{low, high}].push_back(ratio);
  }
  return votes;
}

/// The median on the rank with the most votes, if many on all ranks agree with it.
std::optional<double> consensusOf(std::vector<double> votes, const Comm& comm) {
  constexpr double many = 0.3;
  constexpr double near = 1e-3;
  std::sort(votes.begin(), votes.end());
  std::vector<double> median{votes.empty() ? 0 : votes[votes.size() / 2]};
  broadcast(comm, median, rankWithMost(comm, sizeOf(votes)));
  double excess = 0;
  for (const double vote : votes)
    excess += (std::abs(vote - median[0]) < near * vote ? 1 : 0) - many;
  return sumOverRanks(comm, excess) > 0 ? std::optional(median[0]) : std::nullopt;
}

/// Sums of the binary logarithms of the entries that are not zero.
struct Logarithms {
  template <class Scalar>
  Logarithms(const HostRows<Scalar>& rows, const Halo& halo)
      : ofRows(rows.numRows), ofColumns(rows.numColumns), counts(rows.numColumns) {
    reserveLong(pattern.column, rows.start(rows.numRows));
    for (int row = 0; row < rows.numRows; ++row) {
      rows.forEachEntry(row, [&](int column, double value) {
        if (value == 0) return;
        const double logarithm = std::log2(std::abs(value));
        pattern.column.push_back(column);
        ofRows[row] += logarithm;
        ofColumns[column] += logarithm;
        ++counts[column];
      });
      pattern.closeRow();
    }
    halo.addToOwners(ofColumns);
    halo.addToOwners(counts);
  }

  double sumOver(int row, const std::vector<double>& x) const {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (std::size_t k = pattern.start[row]; k < pattern.start[row + 1]; ++k)
      sum += x[pattern.column[k]];
    return sum;
  }

  /// For each column, the sum over its rows of sumOf(row) by the row's length.
  template <class SumOf>
  std::vector<double> spreadMeans(const Halo& halo, const SumOf& sumOf) const {
    std::vector<double> sums(counts.size());
    const Graph graph = pattern.graph();
    for (int row = 0; row < graph.numRows; ++row) {
      const double mean = sumOf(row) / std::max(1, pattern.length(row));
      for (const int column : graph.neighbours(row)) sums[column] += mean;
    }
    halo.addToOwners(sums);
    return sums;
  }

  SparseMatrix<char> pattern;  ///< without values
  std::vector<double> ofRows;
  std::vector<double> ofColumns;
  std::vector<double> counts;  ///< of the columns
};

}  // namespace

template <class Scalar>
std::optional<std::vector<double>> unitsOfFields(const HostRows<Scalar>& rows,
                                                 const Distribution& distribution,
                                                 const RowSizes& sizes) {
  constexpr int mostFields = 8;
  const Magnitudes levels(sizes, distribution);
  const int count = sizeOf(levels.exponents);
  if (count < 2 || count > mostFields) return std::nullopt;
  Votes votes = votesIn(rows, levels);
  std::vector<double> ofLevel;
  for (int high = 0; high < count; ++high) {
    ofLevel.push_back(levels.inverseRoot(high));
    for (int low = 0; low < high; ++low) {
      if (const auto ratio = consensusOf(votes[{low, high}], *distribution.comm))
        ofLevel[high] = *ratio * ofLevel[low];
    }
  }
  std::vector<double> units;
  units.reserve(levels.of.size());
  for (const int level : levels.of) units.push_back(ofLevel[level]);
  return units;
}

/// As Curtis and Reid do, by a few steps of CG on the normal equations without the rows' unknowns.
template <class Scalar>
std::vector<double> balancedUnits(const HostRows<Scalar>& rows, const Distribution& distribution) {
  constexpr int mostSteps = 7;
  constexpr double nearEnough = 1e-3;  // a typical step, in bits
  const Halo& halo = *distribution.halo;
  const Logarithms logs(rows, halo);
  const int n = rows.numRows;
  const auto sumOf = [&](const auto& term) {
    double sum = 0;
    for (int k = 0; k < n; ++k) sum += term(k);
    return sumOverRanks(*distribution.comm, sum);
  };
  std::vector<double> residual = logs.spreadMeans(halo, [&](int row) { return logs.ofRows[row]; });
  for (int k = 0; k < n; ++k) residual[k] -= logs.ofColumns[k];
  const auto step = [&](int k) { return residual[k] / std::max(1.0, logs.counts[k]); };
  const double entries = sumOf([&](int k) { return logs.counts[k]; });
  std::vector<double> units(n);
  std::vector<double> direction(n);
  double before = HUGE_VAL;
  for (int steps = 0; steps < mostSteps; ++steps) {
    const double size = sumOf([&](int k) { return residual[k] * step(k); });
    if (!(size > nearEnough * nearEnough * entries)) break;
    for (int k = 0; k < n; ++k) direction[k] = step(k) + size / before * direction[k];
    const std::vector<double> all = halo.withGhosts(direction);
    std::vector<double> image =
        logs.spreadMeans(halo, [&](int row) { return logs.sumOver(row, all); });
    for (int k = 0; k < n; ++k) image[k] = logs.counts[k] * direction[k] - image[k];
    const double length = size / sumOf([&](int k) { return direction[k] * image[k]; });
    for (int k = 0; k < n; ++k) {
      units[k] += length * direction[k];
      residual[k] -= length * image[k];
    }
    before = size;
  }
  for (double& unit : units) unit = std::exp2(unit);
  return halo.withGhosts(std::move(units));
}

template <class Scalar>
double jacobiBoundIn(const std::vector<double>& units, const HostRows<Scalar>& rows,
                     const RowSizes& sizes, const Comm& comm) {
  double bound = 0;
  for (int row = 0; row < rows.numRows; ++row) {
    double sum = 0;
    rows.forEachEntry(row,
                      [&](int column, double value) { sum += std::abs(value) * units[column]; });
    bound = std::max(bound, std::min(HUGE_VAL, sum / std::abs(sizes.diagonal[row] * units[row])));
  }
  return maxOverRanks(comm, bound);
}

#define BATHMOS_INSTANTIATE(Scalar)                                                                \
  template std::optional<std::vector<double>> unitsOfFields(const HostRows<Scalar>&,               \
                                                            const Distribution&, const RowSizes&); \
  template std::vector<double> balancedUnits(const HostRows<Scalar>&, const Distribution&);        \
  template double jacobiBoundIn(const std::vector<double>&, const HostRows<Scalar>&,               \
                                const RowSizes&, const Comm&);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
