#include <Bathmos_AwkwardEdges.hpp>

#include <Bathmos_BandOrdering.hpp>
#include <Bathmos_Instantiation.hpp>

#include <algorithm>
#include <cmath>

namespace Bathmos::Details {
namespace {

// A rank with fewer rows keeps their order.
constexpr int worthReordering = 2000;
constexpr int worthTurning = 20000;

std::optional<Grid> gridFor(const std::optional<Grid>& found, const Distribution& distribution,
                            int lineLength) {
  if (lineLength == 0 || (found && found->extent[0] == lineLength)) return found;
  return Grid{{lineLength, std::numeric_limits<int>::max(), 1},
              distribution.gaplessFrom.value_or(distribution.indexBase)};
}

/// Without a grid, the matrix counts as a fine mesh in 2D, unless it is as sparse as a chain, whose
/// factors are exact.
double meshWidthOf(const std::optional<Grid>& grid, int lineLength, const Graph& graph,
                   const Distribution& distribution) {
  constexpr double coarsest = 0.01;
  if (lineLength > 0) return 1.0 / lineLength;
  if (grid) return 1.0 / *std::max_element(grid->extent.begin(), grid->extent.end());
  const auto entries = static_cast<long long>(graph.start[graph.numRows]);
  if (sumOverRanks(*distribution.comm, entries) <= 3 * distribution.globalRows) return 0;
  return std::min(coarsest, 1 / std::sqrt(distribution.globalRows));
}

}  // namespace

template <class Scalar>
AwkwardEdges::AwkwardEdges(const HostRows<Scalar>& rows, const Distribution& distribution,
                           const std::optional<Grid>& grid, const MicOptions& options, int numParts)
    : corrects_(options.update != MicUpdate::none),
      grid_(gridFor(grid, distribution, options.lineLength)),
      meshWidth_(meshWidthOf(grid_, options.lineLength, graphOf(rows), distribution)) {
  // In reverse Cuthill-McKee order every row has a later neighbour, as the modification needs.
  const bool reorders = !grid_ && rows.numRows >= worthReordering;
  parts_.rows = reorders ? narrowBandOrder(graphOf(rows)) : firstIntegers(rows.numRows);
  const long long count = std::min(numParts, rows.numRows);
  for (long long part = 1; part <= count; ++part)
    parts_.start.push_back(static_cast<int>((part * rows.numRows + count - 1) / count));
  parts_.band.resize(count);
  if (grid_ && corrects_ && rows.numRows >= worthTurning)
    turnBordersToTheEnd(split(rows, distribution).edges);
}

template <class Scalar>
EdgeSplit<Scalar> AwkwardEdges::split(const HostRows<Scalar>& rows,
                                      const Distribution& distribution) const {
  EdgeSplit<Scalar> result{
      SparseMatrix<Scalar>(rows.numRows), longVector<double>(rows.numRows), {}};
  result.kept.reserve(rows.numRows, rows.start(rows.numRows) + rows.numRows);
  const std::vector<int> partOf = parts_.membership();
  for (int row = 0; row < rows.numRows; ++row) {
    const GridPoint point = grid_ ? grid_->pointOf(distribution.globalIndex(row)) : GridPoint{};
    const bool mayWrap = corrects_ && grid_ && grid_->isNearBoundary(point);
    result.kept.add(row, 0);
    rows.forEachEntry(row, [&](int column, Scalar value) {
      if (column == row) {
        result.diagonal[row] += value;
      } else if (column < rows.numRows && partOf[column] == partOf[row] &&
                 !(mayWrap && wraps(point, distribution.globalIndex(column)))) {
        result.kept.add(column, value);
      } else if (corrects_ && value != 0) {
        result.diagonal[row] += std::abs(value);
        result.edges.push_back({row, column, value});
      }
    });
    result.kept.closeRow();
  }
  return result;
}

bool AwkwardEdges::wraps(const GridPoint& from, long long to) const {
  const GridPoint other = grid_->pointOf(to);
  for (int axis = 0; axis < 3; ++axis) {
    const int direct = std::abs(from[axis] - other[axis]);
    if (direct > grid_->reach && grid_->extent[axis] - direct <= grid_->reach) return true;
  }
  return false;
}

/// A column of the capacitance matrix costs the rows from its first to the part's last.
void AwkwardEdges::turnBordersToTheEnd(const std::vector<Edge>& edges) {
  constexpr double early = 0.4;
  const std::vector<int> partOf = parts_.membership();
  std::vector<double> lateness(parts_.count());
  for (const Edge& edge : edges) {
    const int part = partOf[edge.row];
    lateness[part] += edge.row - parts_.start[part] - early * parts_.size(part);
  }
  for (int part = 0; part < parts_.count(); ++part) {
    if (lateness[part] < 0)
      std::reverse(parts_.rows.begin() + parts_.start[part],
                   parts_.rows.begin() + parts_.start[part + 1]);
  }
}

#define BATHMOS_INSTANTIATE(Scalar)                                                            \
  template AwkwardEdges::AwkwardEdges(const HostRows<Scalar>&, const Distribution&,            \
                                      const std::optional<Grid>&, const MicOptions&, int);     \
  template EdgeSplit<Scalar> AwkwardEdges::split(const HostRows<Scalar>&, const Distribution&) \
      const;
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
