#include <Bathmos_Device.hpp>
#include <Bathmos_LobCost.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace Bathmos::Details {
namespace {

// Costs are for one row, in units of the time that it takes to read one number from memory.
constexpr double krylovStep = 30;
constexpr double bandFlop = 0.12;
constexpr double denseFlop = 0.04;
constexpr double perSubdomain = 80000;
constexpr double perBorderEntry = 8;

/// Beside a device, for what stays on the host. It is a usual ratio of their bandwidths, not a fit.
constexpr double slownessOfHost = 10;

// The iterations are fitted to the counts in docs/lob.md, as scale * side^a / functions^b.
struct PowerLaw {
  double scale;
  double ofSide;
  double ofFunctions;
};
constexpr PowerLaw secondOrder{9.5, 0.5, 0.9};
constexpr PowerLaw fourthOrder{5.8, 1.5, 1.7};
constexpr double fewestIterations = 10;

/// In two dimensions the capacitance system grows too slowly to matter, and a fixed size keeps the
/// choice, and so the iteration count, independent of the mesh.
constexpr double nominalRowsIn2d = 5e5;

// The resolutions that are tried.
constexpr int largestSide = 32;
constexpr int smallestSideWithManyNeighbours = 8;
constexpr int highestDegree = 7;

double iterations(const ProblemShape& shape, Resolution at) {
  const PowerLaw law = shape.reach > 1 ? fourthOrder : secondOrder;
  const double count =
      law.scale * std::pow(at.side, law.ofSide) / std::pow(at.degree + 1, law.ofFunctions);
  return std::max(fewestIterations, shape.indefinite ? count * count / 3 : count);
}

double rankOfABorder(const ProblemShape& shape, Resolution at) {
  double rank = 0;
  for (int layer = 0; layer < shape.reach; ++layer) {
    const double functions = std::clamp(at.degree + 1 - layer, 0, at.side);
    rank += shape.dimension == 2 ? functions : functions * (functions + 1) / 2;
  }
  return shape.manyNeighbours ? 3 * rank : rank;
}

struct Dissection {
  double entries = 0;
  double flops = 0;
};

/// For each subdomain, when a cube of them merges along one axis after the other.
Dissection dissect(int dimension, double subdomains, double rank) {
  Dissection cost;
  std::array<double, 3> extent{1, 1, 1};
  double volume = 1;
  for (int axis = 0; 2 * volume <= subdomains; axis = (axis + 1) % dimension) {
    const double pivots = rank * volume / extent[axis];
    extent[axis] *= 2;
    volume *= 2;
    double others = 0;
    for (int d = 0; d < dimension; ++d) others += 2 * rank * volume / extent[d];
    others *= 1 - std::pow(volume / subdomains, 1.0 / dimension);  // faces on the boundary are free
    cost.entries += pivots * (pivots + 2 * others) / volume;
    cost.flops += 2 * pivots * std::pow(pivots + others, 2) / volume;
  }
  return cost;
}

}  // namespace

LobCost costOf(const ProblemShape& shape, Resolution at) {
  const double rows = shape.dimension == 2 ? nominalRowsIn2d : shape.rowsPerRank;
  const double size = std::pow(at.side, shape.dimension);
  const double band = shape.reach * size / at.side * shape.aspect;
  const double rank = rankOfABorder(shape, at);
  const double columns = 2 * shape.dimension * rank;
  const double borderEntries = columns * shape.reach / at.side;
  const Dissection capacitance = dissect(shape.dimension, rows / size, rank);

  // A device gives a thread to each subdomain, and idles if they are few.
  const double ofBands = shape.onDevice ? std::max(1.0, fullWidth * size / shape.rowsPerRank) : 1;
  const double ofHost = shape.onDevice ? slownessOfHost : 1;
  const double setup =
      ofBands * (bandFlop * band * (band + 4 * columns) + 3 * (band + columns)) +
      ofHost * (perBorderEntry * borderEntries * (4 + columns / 4) +
                (perSubdomain + denseFlop * capacitance.flops + 3 * capacitance.entries) / size);
  const double step = ofBands * (1.3 * band + std::min(1.3 * band, columns)) + 2 * borderEntries +
                      ofHost * (capacitance.entries + 2 * columns * columns + 100) / size;
  return {setup, step, iterations(shape, at)};
}

Resolution cheapestResolution(const ProblemShape& shape, std::optional<int> side,
                              std::optional<int> degree) {
  const int lowestDegree = shape.reach > 1 || shape.indefinite ? 2 : 0;
  const int smallestSide =
      shape.manyNeighbours ? smallestSideWithManyNeighbours : 2 * shape.reach + 2;
  Resolution best{side.value_or(largestSide), degree.value_or(0)};
  double least = std::numeric_limits<double>::infinity();
  for (int s = side.value_or(smallestSide); s <= side.value_or(largestSide); ++s) {
    for (int d = degree.value_or(lowestDegree); d <= degree.value_or(highestDegree); ++d) {
      const auto [setUp, apply, count] = costOf(shape, {s, d});
      if (const double cost = setUp + count * (krylovStep + apply); cost < least) {
        best = {s, d};
        least = cost;
      }
    }
  }
  return best;
}

}  // namespace Bathmos::Details
