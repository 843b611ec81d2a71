#include <Bathmos_Traits.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Strength.hpp>
#include <Bathmos_Symmetry.hpp>

namespace Bathmos::Details {
namespace {

struct RowSums {
  template <class Scalar>
  RowSums(const HostRows<Scalar>& rows, int row) {
    rows.forEachEntry(row, [&](int column, double value) {
      diagonal += column == row ? value : 0;
      others += column == row ? 0 : std::abs(value);
      all += value;
      ++entries;
    });
  }

  double diagonal = 0;
  double others = 0;  ///< of their sizes
  double all = 0;
  int entries = 0;
  bool hasTwin = false;
};

bool haveTheSameColumns(const Graph& graph, int row, int other) {
  if (other < 0 || other == graph.numRows) return false;
  const auto a = graph.neighbours(row);
  const auto b = graph.neighbours(other);
  return std::is_permutation(a.begin(), a.end(), b.begin(), b.end());
}

template <class Scalar>
std::vector<RowSums> sumsOfSample(const HostRows<Scalar>& rows) {
  const Graph graph = graphOf(rows);
  std::vector<RowSums> sample;
  for (const int row : sampleOfRows(graph)) {
    sample.emplace_back(rows, row).hasTwin =
        haveTheSameColumns(graph, row, row - 1) || haveTheSameColumns(graph, row, row + 1);
  }
  return sample;
}

template <class Scalar>
bool allSumToZero(const HostRows<Scalar>& rows) {
  for (int row = 0; row < rows.numRows; ++row) {
    const RowSums sums(rows, row);
    if (std::abs(sums.all) > 500 * std::numeric_limits<Scalar>::epsilon() * sums.others)
      return false;
  }
  return true;
}

/// The rows next to a layer that are not yet `seen`, on whichever rank. It goes around hubs.
std::vector<int> nextLayer(const Graph& graph, const Halo& halo, const std::vector<int>& layer,
                           std::vector<char>& seen) {
  constexpr std::size_t hub = 200;
  std::vector<int> next;
  std::vector<char> reached(graph.numColumns);
  const auto visit = [&](int row) {
    if (std::exchange(seen[row], 1) == 0) next.push_back(row);
  };
  for (const int row : layer) {
    if (graph.start[row + 1] - graph.start[row] > hub) continue;
    for (const int column : graph.neighbours(row)) {
      reached[column] = 1;
      if (!graph.isGhost(column)) visit(column);
    }
  }
  halo.addToOwners(reached);
  for (const int row : halo.borderRows) {
    if (reached[row] != 0) visit(row);
  }
  return next;
}

/// Searches breadth first from a few rows of one rank, and compares the last layer with the rest.
bool growsLikeAMesh(const Graph& graph, const Distribution& where) {
  constexpr double fastestOfAMesh = 0.4;
  constexpr int mostLayers = 12;
  const Comm& comm = *where.comm;
  const double enough = std::min(40000.0, static_cast<double>(where.globalRows) / 4);
  std::vector<char> seen(graph.numRows);
  std::vector<int> layer;
  if (rankWithMost(comm, graph.numRows) == comm.getRank() && graph.numRows > 0) {
    for (int k = 0; k < (where.globalRows > 100000 ? 3 : 1); ++k)
      layer.push_back(static_cast<int>(seededUniform(k) * graph.numRows));
  }
  double last = 0;
  double all = 1;
  for (int depth = 0; depth < mostLayers && all < enough; ++depth) {
    layer = nextLayer(graph, *where.halo, layer, seen);
    all += last = sumOverRanks(comm, static_cast<double>(layer.size()));
  }
  return last < fastestOfAMesh * all;
}

}  // namespace

template <class Scalar>
Traits traitsOf(const HostRows<Scalar>& rows, const Distribution& distribution) {
  const Comm& comm = *distribution.comm;
  const std::vector<RowSums> sample = sumsOfSample(rows);
  const double sampled = std::max(1.0, sumOverRanks(comm, static_cast<double>(sample.size())));
  const auto share = [&](const auto& valueOf) {
    double sum = 0;
    for (const RowSums& row : sample) sum += static_cast<double>(valueOf(row));
    return sumOverRanks(comm, sum) / sampled;
  };
  const auto diagonalAbove = [&](double times) {
    return share([=](const RowSums& row) { return std::abs(row.diagonal) >= times * row.others; });
  };

  Traits traits;
  traits.rows = distribution.globalRows;
  traits.ranks = comm.getSize();
  traits.zeroDiagonal = share([](const RowSums& row) { return row.diagonal == 0; });
  traits.tinyDiagonal = 1 - diagonalAbove(0.01);
  traits.dominant = diagonalAbove(0.999);
  traits.stronglyDominant = diagonalAbove(1.1);
  traits.diffusive = share([](const RowSums& row) {
    return std::abs(row.all) <= 0.1 * std::abs(row.diagonal) || row.others == 0;
  });
  traits.scattered = areScattered(graphOf(rows), comm);
  traits.inBlocks = share([](const RowSums& row) { return row.hasTwin; });
  traits.entriesPerRow = share([](const RowSums& row) { return row.entries; });
  traits.grid = findGrid(rows, distribution);

  const bool positive = share([](const RowSums& row) { return row.diagonal <= 0; }) == 0;
  traits.looksDefinite = [&, positive, known = std::optional<bool>()]() mutable {
    if (!known) known = positive && isSymmetric(rows, distribution);
    return *known;
  };
  traits.meshLike = [&] { return growsLikeAMesh(graphOf(rows), distribution); };
  traits.rowsSumToZero = [&] { return onEveryRank(*distribution.comm, allSumToZero(rows)); };
  return traits;
}

#define BATHMOS_INSTANTIATE(Scalar) \
  template Traits traitsOf(const HostRows<Scalar>&, const Distribution&);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
