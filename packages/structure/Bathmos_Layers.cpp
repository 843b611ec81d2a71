#include <Bathmos_Layers.hpp>

#include <Bathmos_Seeded.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace Bathmos::Details {
namespace {

/// A breadth-first search over all ranks, which goes around hubs.
class Search {
 public:
  /// A hub is a row with more entries.
  Search(const Graph& graph, const Distribution& where, std::size_t hub)
      : graph_(graph),
        where_(where),
        hub_(hub),
        seen_(graph.numColumns),
        reached_(where.halo->numGhosts()) {}

  void visit(int column) {
    if (std::exchange(seen_[column], 1) != 0) return;
    if (graph_.isGhost(column)) {
      reached_[column - graph_.numRows] = 1;
    } else {
      layer_.push_back(column);
    }
  }

  /// Moves on to the next layer, and returns its size.
  double advance() {
    for (const int row : std::exchange(layer_, {})) {
      if (graph_.start[row + 1] - graph_.start[row] > hub_) continue;
      for (const int column : graph_.neighbours(row)) visit(column);
    }
    const Halo& halo = *where_.halo;
    std::vector<char> sent(halo.numGhosts());
    for (int k = 0; k < sizeOf(sent); ++k) sent[k] = reached_[halo.ghostOfArrival[k]];
    std::vector<char> received(halo.borderRows.size());
    halo.backward(sent.data(), received.data(), 1);
    for (int k = 0; k < sizeOf(received); ++k) {
      if (received[k] != 0) visit(halo.borderRows[k]);
    }
    return sumOverRanks(*where_.comm, static_cast<double>(layer_.size()));
  }

  /// Starts anew from the first coupled row that has not been seen, if there is one.
  bool restart() {
    const auto skips = [&](int row) {
      return seen_[row] != 0 || graph_.start[row + 1] - graph_.start[row] <= 1;
    };
    while (next_ < graph_.numRows && skips(next_)) ++next_;
    const Comm& comm = *where_.comm;
    const int merit = next_ < graph_.numRows ? comm.getSize() - comm.getRank() : 0;
    const int best = maxOverRanks(comm, merit);
    if (best > 0 && merit == best) visit(next_);
    return best > 0;
  }

 private:
  const Graph& graph_;
  const Distribution& where_;
  std::size_t hub_;
  std::vector<char> seen_;
  std::vector<char> reached_;  ///< of the ghosts
  std::vector<int> layer_;
  int next_ = 0;
};

/// A piece of the graph is cut at its wide layers into chunks about as long as they are wide. Each
/// costs some cubes of the cut, and never more than its band would.
double workOfPiece(const std::vector<double>& layers) {
  constexpr double cubesForEachCut = 8;
  double work = 0;
  for (const double width : layers) {
    const double across = std::min(width, 0.5 * sizeOf(layers));
    work += width * width * width * cubesForEachCut / std::max(across, cubesForEachCut);
  }
  return work;
}

}  // namespace

/// It compares the last layer around a few rows of one rank with the rest.
bool growsLikeAMesh(const Graph& graph, const Distribution& where) {
  constexpr double fastestOfAMesh = 0.4;
  constexpr int mostLayers = 12;
  const Comm& comm = *where.comm;
  const double enough = std::min(40000.0, static_cast<double>(where.globalRows) / 4);
  Search search(graph, where, 200);
  if (rankWithMost(comm, graph.numRows) == comm.getRank() && graph.numRows > 0) {
    for (int k = 0; k < (where.globalRows > 100000 ? 3 : 1); ++k)
      search.visit(static_cast<int>(seededUniform(k) * graph.numRows));
  }
  double last = 0;
  double all = 1;
  for (int depth = 0; depth < mostLayers && all < enough; ++depth) all += last = search.advance();
  return last < fastestOfAMesh * all;
}

double workOfDirectFactor(const Graph& graph, const Distribution& where, double enough) {
  constexpr int mostPieces = 20;
  constexpr int mostLayers = 3000;
  Search search(graph, where, 1000);
  double work = 0;
  double seen = 0;
  for (int piece = 0; piece < mostPieces && search.restart(); ++piece) {
    std::vector<double> layers{1};
    while (layers.back() > 0 && sizeOf(layers) < mostLayers) {
      layers.push_back(search.advance());
      if (std::pow(layers.back(), 3) / 3 > enough) return HUGE_VAL;
    }
    work += workOfPiece(layers);
    seen += std::accumulate(layers.begin(), layers.end(), 0.0);
    if (layers.back() > 0) break;
  }
  // What has not been searched is taken to be like the rest.
  if (search.restart()) work *= static_cast<double>(where.globalRows) / seen;
  return work > enough ? HUGE_VAL : work;
}

}  // namespace Bathmos::Details
