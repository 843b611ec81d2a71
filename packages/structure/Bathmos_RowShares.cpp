#include <Bathmos_RowShares.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Strength.hpp>

#include <algorithm>

namespace Bathmos::Details {
namespace {

struct SampledRow {
  template <class Scalar>
  SampledRow(const HostRows<Scalar>& rows, int row) : diagonal(diagonalEntry(rows, row)) {
    rows.forEachEntry(row, [&](int column, double value) {
      others += column == row ? 0 : std::abs(value);
      alike += column != row && value * diagonal > 0 ? std::abs(value) : 0;
      sum += value;
      const double pull = column == row ? 0 : std::copysign(1, diagonal) * -value;
      second = std::max(second, std::min(strongest, pull));
      strongest = std::max(strongest, pull);
      ++entries;
      zeros += column != row && value == 0 ? 1 : 0;
    });
  }

  bool diagonalAbove(double times) const { return std::abs(diagonal) >= times * others; }

  double diagonal;
  double others = 0;  ///< the sum of their sizes
  double alike = 0;   ///< that of those with the diagonal's sign
  double sum = 0;
  double strongest = 0;  ///< of the couplings with the other sign
  double second = 0;
  int entries = 0;
  int zeros = 0;
};

bool haveTheSameColumns(const Graph& graph, int row, int other) {
  if (other < 0 || other == graph.numRows) return false;
  const auto a = graph.neighbours(row);
  const auto b = graph.neighbours(other);
  return std::is_permutation(a.begin(), a.end(), b.begin(), b.end());
}

}  // namespace

template <class Scalar>
RowShares sharesOf(const HostRows<Scalar>& rows, const Comm& comm) {
  const Graph graph = graphOf(rows);
  RowShares shares;
  const std::vector<int> sample = sampleOfRows(graph);
  const auto count = [](double& share, bool holds) { share += holds ? 1 : 0; };
  double coupled = 0;
  for (const int index : sample) {
    const SampledRow row(rows, index);
    const double size = std::abs(row.diagonal);
    count(shares.zeroDiagonal, size == 0);
    count(shares.dominant, row.diagonalAbove(0.999));
    count(shares.stronglyDominant, row.diagonalAbove(1.1));
    count(shares.diffusive, std::abs(row.sum) <= 0.1 * size || row.others == 0);
    count(shares.outweighed, size > 0 && row.sum / row.diagonal < -0.001);
    count(shares.mixedSigns, row.alike > 0.1 * size);
    count(shares.heavilyMixed, row.alike > 0.5 * size);
    count(shares.onLines, std::abs(row.strongest + row.second - size) < 0.05 * size);
    count(coupled, row.others > 0);
    count(shares.inBlocks, row.others > 0 && (haveTheSameColumns(graph, index, index - 1) ||
                                              haveTheSameColumns(graph, index, index + 1)));
    shares.entriesPerRow += row.entries;
    shares.zerosPerRow += row.zeros;
    shares.deficit += size > 0 ? std::clamp(-row.sum / row.diagonal, 0.0, 1.0) : 0;
    shares.leastDiagonal = std::min(shares.leastDiagonal, size);
    shares.largestDiagonal = std::max(shares.largestDiagonal, size);
  }
  const auto means = {&shares.zeroDiagonal, &shares.dominant,    &shares.stronglyDominant,
                      &shares.diffusive,    &shares.outweighed,  &shares.mixedSigns,
                      &shares.heavilyMixed, &shares.inBlocks,    &shares.entriesPerRow,
                      &shares.deficit,      &shares.zerosPerRow, &shares.onLines};
  std::vector<double> sums{static_cast<double>(sample.size())};
  for (const double* mean : means) sums.push_back(*mean);
  sums.push_back(coupled);
  sumOverRanks(comm, sums);
  auto sum = sums.begin();
  for (double* mean : means) *mean = *++sum / std::max(1.0, sums[0]);
  for (double* ofCoupled : {&shares.mixedSigns, &shares.inBlocks})
    *ofCoupled *= sums[0] / std::max(1.0, sums.back());
  shares.leastDiagonal = minOverRanks(comm, shares.leastDiagonal);
  shares.largestDiagonal = maxOverRanks(comm, shares.largestDiagonal);
  return shares;
}

#define BATHMOS_INSTANTIATE(Scalar) \
  template RowShares sharesOf(const HostRows<Scalar>&, const Comm&);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
