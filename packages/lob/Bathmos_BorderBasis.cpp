#include <Bathmos_BorderBasis.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace Bathmos::Details {
namespace {

Features featuresIn(const DenseMatrix& vectors) {
  return {vectors.columns(), [&vectors](int row, int j) { return vectors(row, j); }};
}

/// The nodes of both sides in one numbering, joined by the couplings across.
class InterfaceGraph {
 public:
  explicit InterfaceGraph(const Interface& interface)
      : first_{0, sizeOf(interface.side[0].rows)},
        head_(first_[1] + interface.side[1].rows.size(), -1) {
    edges_.reserve(2 * (interface.block[0].size() + interface.block[1].size()));
    for (const int s : {0, 1}) {
      for (const BlockEntry& entry : interface.block[s])
        join(first_[s] + entry.row, first_[1 - s] + entry.column);
    }
  }

  /// The rows of a side on another rank are not at hand.
  void joinWithinSides(const Graph& graph, const Interface& interface) {
    for (const int s : {0, 1}) {
      if (interface.side[s].rank != interface.side[0].rank) continue;
      const std::vector<int>& rows = interface.side[s].rows;
      for (int i = 0; i < sizeOf(rows); ++i) {
        for (const int column : graph.neighbours(rows[i])) {
          const auto found = std::lower_bound(rows.begin(), rows.begin() + i, column);
          if (found != rows.begin() + i && *found == column)
            join(first_[s] + i, first_[s] + static_cast<int>(found - rows.begin()));
        }
      }
    }
  }

  int node(int side, int place) const { return first_[side] + place; }

  struct Search {
    std::vector<int> distance;
    int farthest;
    bool connected;
  };

  /// Breadth first. A part that the search cannot reach follows on.
  Search searchFrom(int root) const {
    std::vector<int> distance(head_.size(), -1);
    std::vector<int> queue;
    queue.reserve(head_.size());
    const auto reach = [&](int node, int steps) {
      if (distance[node] >= 0) return;
      distance[node] = steps;
      queue.push_back(node);
    };
    reach(root, 0);
    int unreached = 0;
    for (int next = 0; next < sizeOf(head_); ++next) {
      while (next == sizeOf(queue)) reach(unreached++, distance[queue.back()] + 1);
      for (int e = head_[queue[next]]; e >= 0; e = edges_[e].next)
        reach(edges_[e].to, distance[queue[next]] + 1);
    }
    return {std::move(distance), queue.back(), unreached == 0};
  }

 private:
  struct Edge {
    int to;
    int next;
  };

  void join(int a, int b) {
    edges_.push_back({b, std::exchange(head_[a], sizeOf(edges_))});
    edges_.push_back({a, std::exchange(head_[b], sizeOf(edges_))});
  }

  std::array<int, 2> first_;
  std::vector<int> head_;
  std::vector<Edge> edges_;
};

/// The features that vary on the used nodes, each scaled to [-1, 1].
DenseMatrix scaledAxes(const DenseMatrix& features, const std::vector<char>& used) {
  std::vector<std::pair<double, double>> ranges;
  double longest = 0;
  for (int axis = 0; axis < features.columns(); ++axis) {
    auto& [low, high] = ranges.emplace_back(std::numeric_limits<double>::max(),
                                            std::numeric_limits<double>::lowest());
    for (int i = 0; i < features.rows(); ++i) {
      if (used[i] == 0) continue;
      low = std::min(low, features(i, axis));
      high = std::max(high, features(i, axis));
    }
    longest = std::max(longest, high - low);
  }
  DenseMatrix axes(features.rows(), 0);
  for (int axis = 0; axis < features.columns(); ++axis) {
    const auto [low, high] = ranges[axis];
    if (!(high - low > 1e-9 * longest)) continue;
    axes.resizeColumns(axes.columns() + 1);
    for (int i = 0; i < features.rows(); ++i) {
      axes(i, axes.columns() - 1) =
          used[i] == 0 ? 0 : (2 * features(i, axis) - low - high) / (high - low);
    }
  }
  return axes;
}

/// Products of T_k(x) over the axes. Chebyshev polynomials keep high degrees apart, and at
/// x = cos(t) they are the cosines.
DenseMatrix productsOfChebyshev(const Recipe& recipe, const DenseMatrix& axes) {
  DenseMatrix basis(axes.rows(), 1);
  basis.reserveColumns((recipe.degree + 1) * std::max(1, axes.columns()));
  std::fill_n(basis.column(0), basis.rows(), 1.0);
  std::vector<int> degreeUsed{0};
  for (int axis = 0; axis < axes.columns(); ++axis) {
    for (int root = 0, roots = basis.columns(); root < roots; ++root) {
      const int most = recipe.degree - (recipe.tensorBasis ? 0 : degreeUsed[root]);
      for (int k = 1, before = root, last = root; k <= most; ++k) {
        const int next = basis.columns();
        basis.resizeColumns(next + 1);
        degreeUsed.push_back(degreeUsed[root] + k);
        for (int i = 0; i < basis.rows(); ++i) {
          const double product = axes(i, axis) * basis(i, last);
          basis(i, next) = k == 1 ? product : 2 * product - basis(i, before);
        }
        before = std::exchange(last, next);
      }
    }
  }
  return basis;
}

}  // namespace

Features featuresFor(const LobPlan& plan, const Distribution& distribution, const Hints& hints) {
  const BasisKind basis = plan.recipe.basis;
  if (basis == BasisKind::walk || !plan.recipe.usesBasis()) return {};
  if (basis == BasisKind::user) return featuresIn(*hints.nearNullSpace);
  if (plan.recipe.degree == 0) return {};
  if (basis != BasisKind::nodeNumber && hints.coordinates) return featuresIn(*hints.coordinates);
  if (basis != BasisKind::nodeNumber && plan.grid) {
    return {plan.grid->dimension(), [&](int row, int axis) -> double {
              return plan.grid->pointOf(distribution.globalIndex(row))[axis];
            }};
  }
  return {
      1, [&](int row, int /*axis*/) { return static_cast<double>(distribution.globalIndex(row)); }};
}

void walkAlong(const Graph& graph, Interface& interface) {
  InterfaceGraph nodes(interface);
  InterfaceGraph::Search first = nodes.searchFrom(0);
  if (!first.connected) {  // as between the boxes of a five-point stencil, but seldom on a mesh
    nodes.joinWithinSides(graph, interface);
    first = nodes.searchFrom(0);
  }
  const std::vector<int> distance = nodes.searchFrom(first.farthest).distance;
  for (const int s : {0, 1}) {
    DenseMatrix& features = interface.side[s].features =
        DenseMatrix(sizeOf(interface.side[s].rows), 1);
    for (int i = 0; i < features.rows(); ++i) features(i, 0) = distance[nodes.node(s, i)];
  }
}

DenseMatrix borderBasis(const Recipe& recipe, const DenseMatrix& features,
                        const std::vector<char>& used) {
  DenseMatrix basis = features;
  if (recipe.basis != BasisKind::user) {
    DenseMatrix axes = scaledAxes(features, used);
    for (int axis = 0; recipe.basis == BasisKind::trigonometric && axis < axes.columns(); ++axis) {
      for (int i = 0; i < axes.rows(); ++i)
        axes(i, axis) = std::sin(std::asin(1.0) * axes(i, axis));
    }
    basis = productsOfChebyshev(recipe, axes);
  }
  for (int j = 0; j < basis.columns(); ++j) {
    for (int i = 0; i < basis.rows(); ++i) basis(i, j) *= used[i];
    if (const double length = basis.columnNorm(j); recipe.basis == BasisKind::user && length > 0)
      basis.scaleColumn(j, 1 / length);
  }
  return orthonormalised(std::move(basis));
}

}  // namespace Bathmos::Details
