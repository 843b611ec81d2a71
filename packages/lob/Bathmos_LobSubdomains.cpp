#include <Bathmos_LobSubdomains.hpp>

#include <Bathmos_Aggregation.hpp>
#include <Bathmos_BandOrdering.hpp>
#include <Bathmos_Errors.hpp>
#include <Bathmos_Instantiation.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace Bathmos::Details {
namespace {

/// As blocksByLabel, for labels of any size.
template <class Label>
Blocks blocksByAnyLabel(const std::vector<Label>& labels) {
  constexpr const char* label = "Bathmos::number the subdomains";
  const Range rows{0, sizeOf(labels)};
  const auto withoutRepeats = [](std::vector<Label> some) {
    std::sort(some.begin(), some.end());
    some.erase(std::unique(some.begin(), some.end()), some.end());
    return some;
  };
  const auto distinctIn = [&](Range share) {
    std::vector<Label> ofRuns;
    std::unique_copy(labels.begin() + share.begin, labels.begin() + share.end,
                     std::back_inserter(ofRuns));
    return withoutRepeats(std::move(ofRuns));
  };
  const std::vector<Label> distinct = withoutRepeats(joinedShares(label, rows, distinctIn));
  auto places = longVector<int>(labels.size());
  forEachShare(label, rows, [&](Range share) {
    for (int row = share.begin, place = 0; row < share.end; ++row) {
      if (distinct[place] != labels[row])
        place = static_cast<int>(std::lower_bound(distinct.begin(), distinct.end(), labels[row]) -
                                 distinct.begin());
      places[row] = place;
    }
  });
  return blocksByLabel(places, sizeOf(distinct));
}

/// Boxes of a grid. boxOf(axis, i) is the box that index i along an axis falls into.
template <class BoxOf>
Blocks boxesOfGrid(const Grid& grid, const Distribution& distribution, int numRows,
                   const BoxOf& boxOf) {
  std::array<std::vector<long long>, 3> offset;
  for (long long axis = 0, stride = 1; axis < 3; stride *= grid.extent[axis++]) {
    for (int i = 0; i < grid.extent[axis]; ++i) offset[axis].push_back(stride * boxOf(axis, i));
  }
  auto labels = longVector<long long>(numRows);
  forEachShare("Bathmos::boxes of a grid", {0, numRows}, [&](Range share) {
    GridPoint point{};
    long long expected = 0;
    for (int row = share.begin; row < share.end; ++row) {
      const long long index = distribution.globalIndex(row);
      if (row == share.begin || index != expected || ++point[0] == grid.extent[0])
        point = grid.pointOf(index);
      expected = index + 1;
      labels[row] = offset[0][point[0]] + offset[1][point[1]] + offset[2][point[2]];
    }
  });
  return blocksByAnyLabel(labels);
}

/// The band of a box is its cross-section, so its longest axis should run slowest.
void putLongestAxisLast(const Grid& grid, const Distribution& distribution, int longest,
                        Blocks& boxes) {
  if (longest == grid.dimension() - 1) return;
  std::vector<int> positions;
  for (int box = 0; box < boxes.count(); ++box) {
    int* const rows = &boxes.rows[boxes.start[box]];
    positions.clear();
    for (int k = 0; k < boxes.size(box); ++k)
      positions.push_back(grid.pointOf(distribution.globalIndex(rows[k]))[longest]);
    const int first = *std::min_element(positions.begin(), positions.end());
    for (int& position : positions) position -= first;
    Blocks slices =
        blocksByLabel(positions, *std::max_element(positions.begin(), positions.end()) + 1);
    for (int& k : slices.rows) k = rows[k];
    std::copy(slices.rows.begin(), slices.rows.end(), rows);
  }
}

/// Equal boxes, or nearly, stretched along the strong couplings.
Blocks stretchedBoxes(const Grid& grid, const Distribution& distribution, int numRows, int size,
                      bool reorder) {
  const auto box = stretchedBox(grid, size);
  Blocks boxes = boxesOfGrid(grid, distribution, numRows, [&](long long axis, long long i) {
    const long long extent = grid.extent[axis];
    const long long side = std::lround(box[axis]);
    return i * ((extent + side - 1) / side) / extent;
  });
  int longest = grid.dimension() - 1;
  for (int axis = 0; axis < grid.dimension(); ++axis) {
    if (box[axis] > 1.2 * box[longest]) longest = axis;
  }
  if (reorder) putLongestAxisLast(grid, distribution, longest, boxes);
  return boxes;
}

/// The lowest corner of the nodes, and their spacing: that of a lattice if they lie on one, else
/// the mean.
struct Lattice {
  Lattice(const Graph& graph, const Distribution& distribution, const DenseMatrix& coordinates) {
    const Comm& comm = *distribution.comm;
    constexpr double infinity = std::numeric_limits<double>::infinity();
    double volume = 1;
    double points = 1;
    int dimension = 0;
    for (int axis = 0; axis < coordinates.columns(); ++axis) {
      const double* const x = coordinates.column(axis);
      const auto [least, most] = std::minmax_element(x, x + graph.numRows);
      corner[axis] = -maxOverRanks(comm, graph.numRows > 0 ? -*least : -infinity);
      const double length =
          maxOverRanks(comm, graph.numRows > 0 ? *most : -infinity) - corner[axis];
      if (!(length > 0)) continue;
      const auto ghosts = distribution.halo->atGhosts<double>([&](int row) { return x[row]; });
      double closest = length;
      for (int row = 0; row < graph.numRows; ++row) {
        for (const int column : graph.neighbours(row)) {
          const double gap = std::abs(
              x[row] - (graph.isGhost(column) ? ghosts[column - graph.numRows] : x[column]));
          if (gap > 1e-7 * length) closest = std::min(closest, gap);
        }
      }
      spacing[axis] = -maxOverRanks(comm, -closest);
      points *= length / spacing[axis] + 1;
      volume *= length;
      ++dimension;
    }
    const auto nodes = static_cast<double>(distribution.globalRows);
    if (points > 8 * nodes) spacing.fill(std::pow(volume / nodes, 1.0 / dimension));
  }

  std::array<double, 3> corner{};
  std::array<double, 3> spacing{1, 1, 1};
};

Blocks boxesOfCoordinates(const Graph& graph, const Distribution& distribution,
                          const DenseMatrix& coordinates, int side) {
  const Lattice lattice(graph, distribution, coordinates);
  std::vector<std::array<long long, 3>> labels(graph.numRows);
  for (int axis = 0; axis < coordinates.columns(); ++axis) {
    for (int row = 0; row < graph.numRows; ++row) {
      labels[row][2 - axis] =
          std::llround((coordinates(row, axis) - lattice.corner[axis]) / lattice.spacing[axis]) /
          side;
    }
  }
  return blocksByAnyLabel(labels);
}

Blocks partsOfUser(const Distribution& distribution, int numRows, std::vector<int> parts) {
  const bool local = onEveryRank(*distribution.comm, sizeOf(parts) == numRows);
  const bool global = onEveryRank(
      *distribution.comm, distribution.gaplessFrom && sizeOf(parts) == distribution.globalRows);
  failTogether(*distribution.comm, [&] {
    if (local || global || sizeOf(parts) == numRows) return;
    throw InputError(concat(R"("lob: parts" has )", parts.size(), " entries, and rank ",
                            distribution.comm->getRank(), " has ", numRows, " rows"));
  });
  if (local) return blocksByAnyLabel(parts);
  std::vector<int> own(numRows);
  for (int row = 0; row < numRows; ++row)
    own[row] = parts[distribution.globalIndex(row) - *distribution.gaplessFrom];
  return blocksByAnyLabel(own);
}

template <class Scalar>
Blocks partition(const HostRows<Scalar>& rows, const Distribution& distribution,
                 const LobPlan& plan, const LobOptions& options, const Hints& hints) {
  switch (plan.partition) {
    case PartitionKind::grid:
      return stretchedBoxes(*plan.grid, distribution, rows.numRows, plan.subdomainSize,
                            !options.levelOfFill);
    case PartitionKind::boxes:
      if (!plan.grid)
        return boxesOfCoordinates(graphOf(rows), distribution, *hints.coordinates, plan.boxSide);
      return boxesOfGrid(*plan.grid, distribution, rows.numRows,
                         [&](long long, int i) { return i / plan.boxSide; });
    case PartitionKind::user:
      return partsOfUser(distribution, rows.numRows, *options.parts);
    case PartitionKind::ranks:
      return blocksByLabel(std::vector<int>(rows.numRows), 1);
    case PartitionKind::graph:
      break;
  }
  return findParts(rows, plan.subdomainSize);
}

}  // namespace

template <class Scalar>
Blocks findSubdomains(const HostRows<Scalar>& rows, const Distribution& distribution,
                      const LobPlan& plan, const LobOptions& options, const Hints& hints) {
  Blocks subdomains = partition(rows, distribution, plan, options, hints);
  // Stretched boxes are in order already, and an incomplete factorisation keeps the order of the
  // rows.
  if (options.levelOfFill || plan.partition == PartitionKind::grid) {
    measureBands(graphOf(rows), subdomains);
  } else {
    orderForNarrowBands(graphOf(rows), subdomains);
  }
  return subdomains;
}

#define BATHMOS_INSTANTIATE(Scalar)                                                            \
  template Blocks findSubdomains(const HostRows<Scalar>&, const Distribution&, const LobPlan&, \
                                 const LobOptions&, const Hints&);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
