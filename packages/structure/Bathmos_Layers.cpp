#include <Bathmos_Layers.hpp>

#include <Bathmos_Seeded.hpp>

#include <algorithm>
#include <cmath>

namespace Bathmos::Details {
namespace {

/// A breadth-first search over all ranks, which goes around hubs.
class BreadthFirst {
 public:
  /// A hub is a row with more entries.
  BreadthFirst(const Graph& graph, const Distribution& where, std::size_t hub)
      : graph_(graph),
        where_(where),
        hub_(hub),
        depthOf_(graph.numColumns, unseen),
        reached_(where.halo->numGhosts()) {}

  void visit(int column) {
    if (depthOf_[column] != unseen) return;
    depthOf_[column] = depth_;
    if (graph_.isGhost(column)) {
      reached_[column - graph_.numRows] = 1;
    } else {
      layer_.push_back(column);
    }
  }

  struct Step {
    double front;  ///< the rows of the last layer that lead on, and so separate the graph
    double layer;  ///< the rows of the new one
  };

  /// Moves on to the next layer.
  Step advance() {
    ++depth_;
    double front = 0;
    for (const int row : std::exchange(layer_, {})) {
      if (graph_.start[row + 1] - graph_.start[row] > hub_) continue;
      int deepest = 0;
      for (const int column : graph_.neighbours(row)) {
        visit(column);
        deepest = std::max(deepest, depthOf_[column]);
      }
      front += deepest == depth_ ? 1 : 0;
    }
    const Halo& halo = *where_.halo;
    std::vector<char> sent(halo.numGhosts());
    for (int k = 0; k < sizeOf(sent); ++k) sent[k] = reached_[halo.ghostOfArrival[k]];
    std::vector<char> received(halo.borderRows.size());
    halo.backward(sent.data(), received.data(), 1);
    for (int k = 0; k < sizeOf(received); ++k) {
      if (received[k] != 0) visit(halo.borderRows[k]);
    }
    std::vector<double> sizes{front, static_cast<double>(layer_.size())};
    sumOverRanks(*where_.comm, sizes);
    return {sizes[0], sizes[1]};
  }

  /// Starts anew from the first coupled row that has not been seen, if there is one.
  bool restart() {
    const auto skips = [&](int row) {
      return depthOf_[row] != unseen || graph_.start[row + 1] - graph_.start[row] <= 1;
    };
    while (next_ < graph_.numRows && skips(next_)) ++next_;
    const Comm& comm = *where_.comm;
    const int merit = next_ < graph_.numRows ? comm.getSize() - comm.getRank() : 0;
    const int best = maxOverRanks(comm, merit);
    if (best > 0 && merit == best) visit(next_);
    return best > 0;
  }

 private:
  static constexpr int unseen = -1;

  const Graph& graph_;
  const Distribution& where_;
  std::size_t hub_;
  std::vector<int> depthOf_;
  int depth_ = 0;
  std::vector<char> reached_;  ///< of the ghosts
  std::vector<int> layer_;
  int next_ = 0;
};

}  // namespace

/// A piece of the graph falls into chunks that are no longer than wide, and each costs some cubes
/// of the mean front. Their number is fitted to METIS's orderings.
double workOfLayers(double rows, double depth) {
  constexpr double cubes = 20;
  const double width = rows / depth;
  return cubes * width * width * std::max(width, depth);
}

/// It compares the last layer around a few rows of one rank with the rest.
bool growsLikeAMesh(const Graph& graph, const Distribution& where) {
  constexpr double fastestOfAMesh = 0.4;
  constexpr int mostLayers = 12;
  const Comm& comm = *where.comm;
  const double enough = std::min(40000.0, static_cast<double>(where.globalRows) / 4);
  BreadthFirst search(graph, where, 200);
  if (rankWithMost(comm, graph.numRows) == comm.getRank() && graph.numRows > 0) {
    for (int k = 0; k < (where.globalRows > 100000 ? 3 : 1); ++k)
      search.visit(static_cast<int>(seededUniform(k) * graph.numRows));
  }
  double last = 0;
  double all = 1;
  for (int depth = 0; depth < mostLayers && all < enough; ++depth)
    all += last = search.advance().layer;
  return last < fastestOfAMesh * all;
}

double workOfDirectFactor(const Graph& graph, const Distribution& where, double enough) {
  constexpr int mostPieces = 20;
  constexpr int mostLayers = 3000;
  constexpr double hubTimesTheMean = 8;
  const double entries = sumOverRanks(*where.comm, static_cast<double>(graph.start[graph.numRows]));
  const double meanLength = entries / std::max(1.0, static_cast<double>(where.globalRows));
  BreadthFirst search(graph, where, static_cast<std::size_t>(hubTimesTheMean * meanLength));
  double work = 0;
  double seen = 0;
  for (int piece = 0; piece < mostPieces && search.restart(); ++piece) {
    BreadthFirst::Step step{0, 1};
    double fronts = 0;
    int depth = 0;
    for (; step.layer > 0 && depth < mostLayers; ++depth) {
      seen += step.layer;
      step = search.advance();
      fronts += step.front;
      if (std::pow(step.front, 3) / 3 > enough) return HUGE_VAL;
    }
    work += workOfLayers(fronts, depth);
    if (step.layer > 0) break;
  }
  // What has not been searched is taken to be like the rest.
  if (search.restart()) work *= static_cast<double>(where.globalRows) / seen;
  return work > enough ? HUGE_VAL : work;
}

}  // namespace Bathmos::Details
