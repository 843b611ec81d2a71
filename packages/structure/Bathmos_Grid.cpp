#include <Bathmos_Grid.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Strength.hpp>

#include <limits>
#include <map>
#include <numeric>

namespace Bathmos::Details {
namespace {

constexpr int longestReach = 3;

struct StencilEntry {
  long long column;
  double value;
};

struct SampledStencil {
  long long index;
  std::vector<StencilEntry> couplings;
};

using Sample = std::vector<SampledStencil>;

/// The distances between indices that many rows of the rank with the largest sample have.
std::vector<double> commonStrides(const Comm& comm, const Sample& sample) {
  std::map<long long, int> count;
  for (const auto& [index, couplings] : sample) {
    for (const StencilEntry& coupling : couplings) ++count[std::abs(coupling.column - index)];
  }
  std::vector<double> strides;
  for (const auto& [stride, times] : count) {
    if (2 * times > sizeOf(sample) && stride > longestReach)
      strides.push_back(static_cast<double>(stride));
  }
  broadcast(comm, strides, rankWithMost(comm, sizeOf(sample)));
  return strides;
}

/// The extents that the strides allow, those of two dimensions first.
std::vector<GridPoint> candidateExtents(const std::vector<double>& strides, long long numNodes) {
  std::vector<GridPoint> extents;
  const auto consider = [&](long long line, long long plane) {
    if (plane % line != 0 || numNodes % plane != 0 || plane / line <= longestReach) return;
    if (std::max({line, plane / line, numNodes / plane}) > std::numeric_limits<int>::max()) return;
    extents.push_back({static_cast<int>(line), static_cast<int>(plane / line),
                       static_cast<int>(numNodes / plane)});
  };
  for (const double line : strides) consider(std::llround(line), numNodes);
  for (const double line : strides) {
    for (const double plane : strides) consider(std::llround(line), std::llround(plane));
  }
  return extents;
}

GridPoint stepsBetween(const Grid& grid, long long from, long long to) {
  GridPoint steps = grid.pointOf(from);
  const GridPoint other = grid.pointOf(to);
  for (int axis = 0; axis < 3; ++axis) {
    const int direct = std::abs(steps[axis] - other[axis]);
    steps[axis] = std::min(direct, grid.extent[axis] - direct);
  }
  return steps;
}

/// Sets the grid's reach, unless more than a few couplings go beyond any stencil.
bool fitsStencil(const Comm& comm, const Sample& sample, Grid& grid) {
  std::vector<double> countOfReach(longestReach + 2);
  for (const auto& [index, couplings] : sample) {
    for (const StencilEntry& coupling : couplings) {
      const GridPoint steps = stepsBetween(grid, index, coupling.column);
      ++countOfReach[std::min(*std::max_element(steps.begin(), steps.end()), longestReach + 1)];
    }
  }
  sumOverRanks(comm, countOfReach);
  const double few = 0.02 * std::accumulate(countOfReach.begin(), countOfReach.end(), 0.0);
  for (int reach = 1; reach <= longestReach; ++reach) {
    if (countOfReach[reach] > few) grid.reach = reach;
  }
  return countOfReach.back() <= few;
}

/// The second moment of a row along each axis, as a share of all three. For a compact stencil it
/// is the diffusion along that axis. That of a wider one may vanish, so sizes stand in for values.
std::array<double, 3> sharesOf(const Grid& grid, const SampledStencil& row) {
  std::array<double, 3> share{};
  for (const StencilEntry& coupling : row.couplings) {
    const GridPoint steps = stepsBetween(grid, row.index, coupling.column);
    const double size = grid.reach == 1 ? coupling.value : std::abs(coupling.value);
    for (int axis = 0; axis < 3; ++axis) share[axis] += size * steps[axis] * steps[axis];
  }
  const double total = std::abs(share[0]) + std::abs(share[1]) + std::abs(share[2]);
  for (double& part : share) part = total > 0 && std::isfinite(total) ? std::abs(part) / total : 0;
  return share;
}

void measureAnisotropy(const Comm& comm, const Sample& sample, Grid& grid) {
  std::vector<double> sum(3, std::numeric_limits<float>::min());
  for (const SampledStencil& row : sample) {
    const auto share = sharesOf(grid, row);
    for (int axis = 0; axis < 3; ++axis) sum[axis] += share[axis];
  }
  sumOverRanks(comm, sum);
  for (int axis = 0; axis < 3; ++axis) grid.share[axis] = sum[axis] / (sum[0] + sum[1] + sum[2]);

  constexpr double farWeaker = 0.1;
  double odd = 0;
  for (const SampledStencil& row : sample) {
    const auto share = sharesOf(grid, row);
    for (int axis = 0; axis < grid.dimension() && !row.couplings.empty(); ++axis) {
      odd += share[axis] < farWeaker * grid.share[axis] ? 1 : 0;
    }
  }
  grid.evenlyAnisotropic = sumOverRanks(comm, odd - 0.3 * sizeOf(sample)) <= 0;
}

}  // namespace

template <class Scalar>
std::optional<Grid> findGrid(const HostRows<Scalar>& rows, const Distribution& distribution) {
  const Comm& comm = *distribution.comm;
  if (!distribution.gaplessFrom) return std::nullopt;
  Sample sample;
  for (const int row : sampleOfRows(graphOf(rows))) {
    sample.push_back({distribution.globalIndex(row), {}});
    rows.forEachEntry(row, [&](int column, double value) {
      if (column != row)
        sample.back().couplings.push_back({distribution.globalIndex(column), value});
    });
  }
  for (const GridPoint& extent :
       candidateExtents(commonStrides(comm, sample), distribution.globalRows)) {
    Grid grid{extent, *distribution.gaplessFrom};
    if (!fitsStencil(comm, sample, grid)) continue;
    measureAnisotropy(comm, sample, grid);
    return grid;
  }
  return std::nullopt;
}

#define BATHMOS_INSTANTIATE(Scalar) \
  template std::optional<Grid> findGrid(const HostRows<Scalar>&, const Distribution&);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
