#include <Bathmos_NodeLabels.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Strength.hpp>

#include <array>

namespace Bathmos::Details {
namespace {

enum class Numbering { nodeByNode, byComponents, byComponentsOnEachRank };

struct Candidate {
  Numbering numbering;
  int size;
};

/// Sums over the sampled rows. All but the first are over those that fit a candidate.
enum Sum { tried, fitting, entries, entriesInOwnNode, nodesReached, reachOfNode, numSums };

template <class T>
std::vector<T> distinct(std::vector<T> values) {
  std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return values;
}

/// Those of a row in its own node, or in the mean of all blocks if that is more.
double entriesInABlock(const double* sum) {
  return std::max(sum[entriesInOwnNode] / sum[fitting], sum[entries] / sum[nodesReached]);
}

/// Tries numberings on a few rows.
class PatternSearch {
 public:
  PatternSearch(const Graph& graph, const Distribution& where)
      : graph_(graph), where_(where), firstRow_(sumOverLowerRanks(*where.comm, graph.numRows)) {
    constexpr int enough = 48;
    const std::vector<int> all = sampleOfRows(graph);
    for (int k = 0; k < sizeOf(all); k += sizeOf(all) / enough + 1) {
      if (isCoupled(all[k])) sample_.push_back(all[k]);
    }
    ghosts_ = where.halo->atGhosts<std::array<long long, 3>>([&](int row) {
      return std::array<long long, 3>{firstRow_, graph.numRows, row};
    });
  }

  /// The one with the most couplings within a node, unless a smaller one has far fuller blocks, or
  /// rows that are more alike.
  std::optional<Candidate> best(std::optional<int> size) const {
    constexpr double clearlyMore = 1.1;
    constexpr double nearlyAsFull = 0.7;
    constexpr double nearlyAsAlike = 0.97;
    const std::vector<Candidate> candidates = candidatesOf(size);
    std::vector<double> sums(numSums * candidates.size());
    for (std::size_t k = 0; k < candidates.size(); ++k) sample(candidates[k], &sums[numSums * k]);
    sumOverRanks(*where_.comm, sums);
    std::optional<Candidate> found;
    double most = 1;
    double fill = 0;
    double likeness = 0;
    for (std::size_t k = 0; k < candidates.size(); ++k) {
      const double* const sum = &sums[numSums * k];
      if (!fits(candidates[k], sum)) continue;
      const double within = entriesInABlock(sum);
      const double alike = sum[nodesReached] / sum[reachOfNode];
      if (within <= clearlyMore * most || within / candidates[k].size < nearlyAsFull * fill ||
          alike < nearlyAsAlike * likeness)
        continue;
      most = within;
      fill = within / candidates[k].size;
      likeness = alike;
      found = candidates[k];
    }
    return found;
  }

  /// Whether some rows have the length and the columns of a neighbour, or might on another rank.
  bool mayHaveTwins() const {
    constexpr double some = 0.3;
    double excess = 0;
    for (const int row : sample_) {
      const auto own = graph_.neighbours(row);
      const bool has = std::any_of(own.begin(), own.end(), [&](int other) {
        if (other == row || graph_.isGhost(other)) return false;
        const auto its = graph_.neighbours(other);
        return std::is_permutation(own.begin(), own.end(), its.begin(), its.end());
      });
      excess += (has ? 1 : 0) - some;
    }
    return sumOverRanks(*where_.comm, excess) > 0 || areScattered(graph_, *where_.comm);
  }

  NodeLabels labels(const Candidate& candidate) const {
    const bool apart = candidate.numbering == Numbering::byComponents && !staysOnItsRank(candidate);
    NodeLabels labels{candidate.size, 0, apart, {}};
    reserveLong(labels.of, graph_.numRows);
    for (int row = 0; row < graph_.numRows; ++row) labels.of.push_back(labelOf(candidate, row));
    return labels;
  }

 private:
  bool isCoupled(int row) const { return graph_.start[row + 1] - graph_.start[row] > 1; }

  long long indexOf(int column) const {
    return std::abs(where_.globalIndex(column) - where_.gaplessFrom.value_or(where_.indexBase));
  }

  NodeLabel labelOf(const Candidate& candidate, int column) const {
    const auto label = [](long long node, long long component) {
      return NodeLabel{node, node, static_cast<int>(component)};
    };
    const int size = candidate.size;
    if (candidate.numbering == Numbering::byComponentsOnEachRank) {
      const auto [first, count, row] =
          graph_.isGhost(column) ? ghosts_[column - graph_.numRows]
                                 : std::array<long long, 3>{firstRow_, graph_.numRows, column};
      return label(first / size + row % (count / size), row / (count / size));
    }
    const long long index = indexOf(column);
    if (candidate.numbering == Numbering::nodeByNode) return label(index / size, index % size);
    return label(index % (where_.globalRows / size), index / (where_.globalRows / size));
  }

  std::vector<Candidate> candidatesOf(std::optional<int> given) const {
    constexpr int mostWithRowsLeftOver = 8;
    std::vector<int> remainders(largestNode + 1);
    for (int size = 2; size <= largestNode; ++size) remainders[size] = graph_.numRows % size;
    maxOverRanks(*where_.comm, remainders);
    std::vector<Candidate> all;
    for (int size = std::max(2, given.value_or(2)); size <= given.value_or(largestNode); ++size) {
      const bool divides = where_.globalRows % size == 0;
      if (divides || size <= mostWithRowsLeftOver) all.push_back({Numbering::nodeByNode, size});
      if (divides && where_.gaplessFrom) all.push_back({Numbering::byComponents, size});
      if (remainders[size] == 0) all.push_back({Numbering::byComponentsOnEachRank, size});
    }
    return all;
  }

  std::vector<long long> nodesOf(const Candidate& candidate, int row) const {
    std::vector<long long> nodes;
    for (const int column : graph_.neighbours(row)) {
      const long long node = labelOf(candidate, column).node;
      if (nodes.empty() || nodes.back() != node) nodes.push_back(node);
    }
    return distinct(std::move(nodes));
  }

  /// How many nodes the rows of a node reach, or 0 if they are no node. One must reach all that the
  /// others do, and each needs its like, unless it or all the others stay within the node.
  int reachOfItsNode(const Candidate& candidate, int row) const {
    const std::vector<long long> own = nodesOf(candidate, row);
    std::vector<long long> widest = own;
    bool hasItsLike = own.size() == 1;
    bool anyOtherLeaves = false;
    const int first = row - labelOf(candidate, row).component;
    const int end = std::min(first + candidate.size, graph_.numRows);
    for (int other = std::max(first, 0); other < end; ++other) {
      if (other == row || !isCoupled(other)) continue;
      std::vector<long long> its = nodesOf(candidate, other);
      hasItsLike = hasItsLike || its == own;
      anyOtherLeaves = anyOtherLeaves || its.size() > 1;
      if (its.size() > widest.size()) std::swap(its, widest);
      if (!std::includes(widest.begin(), widest.end(), its.begin(), its.end())) return 0;
    }
    return hasItsLike || !anyOtherLeaves ? sizeOf(widest) : 0;
  }

  /// The layers of a rank's slab look like components, but the last couples to another rank's
  /// first.
  bool leavesAsALayer(const Candidate& candidate, int row) const {
    const int own = labelOf(candidate, row).component;
    bool leaves = false;
    for (const int column : graph_.neighbours(row)) {
      if (!graph_.isGhost(column)) continue;
      if (labelOf(candidate, column).component == own) return false;
      leaves = true;
    }
    return leaves && candidate.numbering == Numbering::byComponentsOnEachRank;
  }

  void sample(const Candidate& candidate, double* sums) const {
    constexpr int patience = 5;
    sums[tried] = sizeOf(sample_);
    for (int k = 0; k < sizeOf(sample_) && k - 2 * sums[fitting] < patience; ++k) {
      const int row = sample_[k];
      const auto columns = graph_.neighbours(row);
      const long long own = labelOf(candidate, row).node;
      const auto within = std::count_if(columns.begin(), columns.end(), [&](int column) {
        return labelOf(candidate, column).node == own;
      });
      const bool inRuns = candidate.numbering == Numbering::nodeByNode;
      if (!inRuns && within < 2) continue;
      if (!inRuns && leavesAsALayer(candidate, row)) sums[tried] += 2 * candidate.size;
      const int reach = inRuns ? reachOfItsNode(candidate, row) : sizeOf(nodesOf(candidate, row));
      if (reach == 0) continue;
      sums[fitting] += 1;
      sums[reachOfNode] += reach;
      sums[entries] += static_cast<double>(columns.end() - columns.begin());
      sums[entriesInOwnNode] += static_cast<double>(within);
      sums[nodesReached] += inRuns ? sizeOf(nodesOf(candidate, row)) : reach;
    }
  }

  /// The blocks must be fuller than the rows of a scalar matrix would make them. The layers of a
  /// thin grid look like components, but couple only to the next.
  static bool fits(const Candidate& candidate, const double* sum) {
    constexpr double most = 0.6;
    constexpr double leastFill = 0.2;
    constexpr double beyondScalar = 1.15;
    const double inABlock = sum[entries] / sum[nodesReached];
    if (!(sum[fitting] > most * sum[tried]) ||
        inABlock < std::max(beyondScalar, leastFill * candidate.size))
      return false;
    const double ownFill = entriesInABlock(sum) / candidate.size;
    if (candidate.numbering == Numbering::nodeByNode)
      return ownFill > (sum[nodesReached] > 0.9 * sum[reachOfNode] ? 0.45 : 0.7);
    const double inOthers =
        (sum[entries] - sum[entriesInOwnNode]) / (sum[nodesReached] - sum[fitting]);
    return ownFill > 0.9 || (ownFill > 0.5 && inOthers > beyondScalar);
  }

  bool staysOnItsRank(const Candidate& candidate) const {
    double excess = 0;
    for (const int row : sample_) {
      const auto columns = graph_.neighbours(row);
      const bool leaves = std::any_of(columns.begin(), columns.end(), [&](int column) {
        return graph_.isGhost(column) &&
               labelOf(candidate, column).node == labelOf(candidate, row).node;
      });
      excess += (leaves ? 1 : 0) - 0.2;
    }
    return sumOverRanks(*where_.comm, excess) <= 0;
  }

  Graph graph_;
  const Distribution& where_;
  long long firstRow_;
  std::vector<int> sample_;
  std::vector<std::array<long long, 3>>
      ghosts_;  ///< the first row of its rank, their count, its own
};

}  // namespace

template <class Scalar>
NodeLabels findCoupledNodes(const HostRows<Scalar>& rows, const Distribution& where,
                            std::optional<int> size) {
  const PatternSearch search(graphOf(rows), where);
  if (const auto found = search.best(size)) return search.labels(*found);
  if (size != 1 && search.mayHaveTwins()) {
    if (auto found = nodesOfTwins(rows, where, size)) return std::move(*found);
  }
  return search.labels({Numbering::nodeByNode, size.value_or(1)});
}

#define BATHMOS_INSTANTIATE(Scalar)                                                  \
  template NodeLabels findCoupledNodes(const HostRows<Scalar>&, const Distribution&, \
                                       std::optional<int>);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
