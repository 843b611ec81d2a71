#include <Bathmos_Traits.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Strength.hpp>
#include <Bathmos_Symmetry.hpp>

namespace Bathmos::Details {
namespace {

struct RowSums {
  double diagonal = 0;
  double others = 0;  ///< of their sizes
  double all = 0;
  bool hasGhost = false;
};

template <class Scalar>
std::vector<RowSums> sumsOfSample(const HostRows<Scalar>& rows) {
  std::vector<RowSums> sample;
  for (const int row : sampleOfRows(graphOf(rows))) {
    RowSums& sums = sample.emplace_back();
    rows.forEachEntry(row, [&](int column, double value) {
      sums.diagonal += column == row ? value : 0;
      sums.others += column == row ? 0 : std::abs(value);
      sums.all += value;
      sums.hasGhost = sums.hasGhost || column >= rows.numRows;
    });
  }
  return sample;
}

/// Searches breadth first from a row, around hubs, and returns the share of the last layer in all
/// that was reached. It is 0 if the search dies out first.
double growthAround(const Graph& graph, int seed) {
  constexpr std::size_t hub = 200;
  const int enough = std::min(20000, graph.numRows / 4);
  std::vector<bool> seen(graph.numRows);
  std::vector<int> reached{seed};
  seen[seed] = true;
  int layerStart = 0;
  while (layerStart < sizeOf(reached) && sizeOf(reached) < enough) {
    for (const int layerEnd = sizeOf(reached); layerStart < layerEnd; ++layerStart) {
      const int row = reached[layerStart];
      if (graph.start[row + 1] - graph.start[row] > hub) continue;
      for (const int column : graph.neighbours(row)) {
        if (graph.isGhost(column) || seen[column]) continue;
        seen[column] = true;
        reached.push_back(column);
      }
    }
  }
  return 1 - static_cast<double>(layerStart) / sizeOf(reached);
}

bool growsLikeAMesh(const Graph& graph, const Comm& comm) {
  constexpr double fastestOfAMesh = 0.4;
  double growth = 0;
  for (int k = 0; k < 3 && graph.numRows > 0 && growth == 0; ++k)
    growth = growthAround(graph, static_cast<int>(seededUniform(k) * graph.numRows));
  return sumOverRanks(comm, graph.numRows * (growth - fastestOfAMesh)) < 0;
}

}  // namespace

template <class Scalar>
Traits traitsOf(const HostRows<Scalar>& rows, const Distribution& distribution) {
  const Comm& comm = *distribution.comm;
  const std::vector<RowSums> sample = sumsOfSample(rows);
  const double sampled = std::max(1.0, sumOverRanks(comm, static_cast<double>(sample.size())));
  const auto share = [&](const auto& holds) {
    const auto count = std::count_if(sample.begin(), sample.end(), holds);
    return sumOverRanks(comm, static_cast<double>(count)) / sampled;
  };
  const auto diagonalAbove = [&](double times) {
    return share([=](const RowSums& row) { return std::abs(row.diagonal) >= times * row.others; });
  };

  Traits traits;
  traits.rows = distribution.globalRows;
  traits.zeroDiagonal = share([](const RowSums& row) { return row.diagonal == 0; });
  traits.tinyDiagonal = 1 - diagonalAbove(0.01);
  traits.dominant = diagonalAbove(0.999);
  traits.stronglyDominant = diagonalAbove(1.1);
  traits.diffusive = share([](const RowSums& row) {
    return std::abs(row.all) <= 0.1 * std::abs(row.diagonal) || row.others == 0;
  });
  traits.nextToOtherRanks = share([](const RowSums& row) { return row.hasGhost; });
  traits.grid = findGrid(rows, distribution);

  const bool positive = share([](const RowSums& row) { return row.diagonal <= 0; }) == 0;
  traits.looksDefinite = [&, positive, known = std::optional<bool>()]() mutable {
    if (!known) known = positive && isSymmetric(rows, distribution);
    return *known;
  };
  traits.meshLike = [&] { return growsLikeAMesh(graphOf(rows), *distribution.comm); };
  return traits;
}

#define BATHMOS_INSTANTIATE(Scalar) \
  template Traits traitsOf(const HostRows<Scalar>&, const Distribution&);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
