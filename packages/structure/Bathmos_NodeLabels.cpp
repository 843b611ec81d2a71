#include <Bathmos_NodeLabels.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_MatchedComponents.hpp>
#include <Bathmos_SlicedRows.hpp>
#include <Bathmos_Strength.hpp>

#include <array>
#include <numeric>

namespace Bathmos::Details {
namespace {

using Keys = std::vector<std::uint64_t>;
using Labels = std::vector<NodeLabel>;

constexpr double mostOfTheRows = 0.6;

/// A hash of each row's columns.
Keys patternsOf(const Graph& graph, const std::vector<long long>& indices) {
  Keys ofColumn = longVector<std::uint64_t>(graph.numColumns);
  for (int column = 0; column < graph.numColumns; ++column)
    ofColumn[column] = seededBits(indices[column]);
  Keys keys = longVector<std::uint64_t>(graph.numRows);
  forEachOnHost("Bathmos::hash the rows", {0, graph.numRows}, [&](int row) {
    std::uint64_t key = 0;
    for (const int column : graph.neighbours(row)) key += ofColumn[column];
    keys[row] = key;
  });
  return keys;
}

template <class Scalar>
std::vector<int> coupledSampleOf(const HostRows<Scalar>& rows) {
  std::vector<int> sample;
  for (const int row : sampleOfRows(graphOf(rows))) {
    bool coupled = false;
    rows.forEachEntry(
        row, [&](int column, double value) { coupled = coupled || (column != row && value != 0); });
    if (coupled) sample.push_back(row);
  }
  return sample;
}

/// Tries numberings on a sample of the rows. Its arrays cover the ghosts too.
template <class Scalar>
class NodeSearch {
 public:
  NodeSearch(const HostRows<Scalar>& rows, const Distribution& where, std::optional<Keys> places)
      : rows_(rows), graph_(graphOf(rows)), where_(where), sample_(coupledSampleOf(rows)) {
    reserveLong(indices_, rows.numColumns);
    for (int column = 0; column < rows.numColumns; ++column)
      indices_.push_back(where.globalIndex(column) - where.gaplessFrom.value_or(where.indexBase));
    keys_ = where.halo->withGhosts(places ? std::move(*places) : patternsOf(graph_, indices_));
  }

  std::optional<NodeLabels> ofSize(int size) const {
    if (auto found = tried(size, nodeByNode(size))) return found;
    if (where_.gaplessFrom && where_.globalRows % size == 0) {
      if (auto found = tried(size, byComponents(where_.globalRows / size), true)) return found;
    }
    if (onEveryRank(*where_.comm, rows_.numRows % size == 0)) {
      if (auto found = tried(size, byComponentsOnEachRank(size))) return found;
    }
    if (!haveTwins(size)) return std::nullopt;
    Labels labels = ofTwins(size);
    if (auto found = tried(size, completed(labels, size), twinsAreApart())) return found;
    if (!mayBeShuffled(size)) return std::nullopt;
    matchComponents(rows_, where_, labels);
    return tried(size, completed(labels, size), twinsAreApart());
  }

  /// Whatever their values are.
  std::optional<NodeLabels> byTwinsAlone(std::optional<int> size) const {
    std::vector<double> counts(largestNode + 1);
    for (const int row : sample_) counts[std::min(sizeOf(twinsOf(row)), largestNode)] += 1;
    sumOverRanks(*where_.comm, counts);
    const int usual =
        size.value_or(std::max_element(counts.begin(), counts.end()) - counts.begin());
    if (usual < 2 || !haveTwins(usual)) return std::nullopt;
    return NodeLabels{usual, 0, twinsAreApart(), labelled(completed(ofTwins(usual), usual))};
  }

  NodeLabels inRuns(int size) const { return {size, 0, false, labelled(nodeByNode(size))}; }

 private:
  bool haveTwins(int size) const {
    return shareOf([&](int row) { return sizeOf(twinsOf(row)) == size; }) >= mostOfTheRows;
  }

  /// The rows of a solid sum to zero in any order, and a vertex has many neighbours.
  bool mayBeShuffled(int size) const {
    constexpr double rounding = 1e-5;
    const int fewestNeighbours = 1 << size;
    const auto isLikeASolid = [&](int row) {
      double sum = 0;
      rows_.forEachEntry(row, [&](int /*column*/, double value) { sum += value; });
      const auto columns = graph_.neighbours(row);
      return (columns.end() - columns.begin()) / size > fewestNeighbours &&
             std::abs(sum) < rounding * diagonalEntry(rows_, row);
    };
    return size <= mostMatched && shareOf(isLikeASolid) >= mostOfTheRows;
  }

  bool twinsAreApart() const {
    return 1 - mostOfTheRows < shareOf([&](int row) {
             const std::vector<int> twins = twinsOf(row);
             return graph_.isGhost(*std::max_element(twins.begin(), twins.end()));
           });
  }

  auto nodeByNode(int size) const {
    return [this, size](int column) {
      const long long index = std::abs(indices_[column]);
      return NodeLabel{index / size, index / size, static_cast<int>(index % size)};
    };
  }

  auto byComponents(long long numNodes) const {
    return [this, numNodes](int column) {
      const long long node = indices_[column] % numNodes;
      return NodeLabel{node, node, static_cast<int>(indices_[column] / numNodes)};
    };
  }

  auto byComponentsOnEachRank(int size) const {
    const int numNodes = rows_.numRows / size;
    const long long first = sumOverLowerRanks(*where_.comm, numNodes);
    const auto ofRow = [=](int row) {
      return NodeLabel{first + row % numNodes, first + row % numNodes, row / numNodes};
    };
    return [=, n = rows_.numRows, ofGhosts = where_.halo->atGhosts<NodeLabel>(ofRow)](int column) {
      return column < n ? ofRow(column) : ofGhosts[column - n];
    };
  }

  /// The row and those with its key, among its columns and the rows beside it, by global index.
  std::vector<int> twinsOf(int row) const {
    std::vector<int> twins{row};
    for (const int step : {-1, 1}) {
      for (int other = row + step; other >= 0 && other < rows_.numRows &&
                                   keys_[other] == keys_[row] && sizeOf(twins) <= largestNode;
           other += step)
        twins.push_back(other);
    }
    for (const int column : graph_.neighbours(row)) {
      if (keys_[column] == keys_[row]) twins.push_back(column);
    }
    std::sort(twins.begin(), twins.end(), [&](int a, int b) { return indices_[a] < indices_[b]; });
    twins.erase(std::unique(twins.begin(), twins.end()), twins.end());
    return twins;
  }

  Labels ofTwins(int size) const {
    Labels labels(rows_.numRows);
    std::vector<int> leaders(rows_.numRows);
    long long numNodes = 0;
    for (int row = 0; row < rows_.numRows; ++row) {
      const std::vector<int> twins = twinsOf(row);
      const int place =
          static_cast<int>(std::find(twins.begin(), twins.end(), row) - twins.begin());
      const bool whole = sizeOf(twins) == size;
      leaders[row] = sizeOf(twins) <= size ? twins[0] : row;
      labels[row] = {numNodes, indices_[row], whole ? place : unknownComponent};
      numNodes += leaders[row] == row ? 1 : 0;
      for (const int column : graph_.neighbours(row))
        labels[row].home = std::min(labels[row].home, indices_[column]);
    }
    const long long first = sumOverLowerRanks(*where_.comm, numNodes);
    for (NodeLabel& label : labels) label.node += first;
    const Labels ofLeaders = where_.halo->withGhosts(labels);
    for (int row = 0; row < rows_.numRows; ++row) {
      labels[row].node = ofLeaders[leaders[row]].node;
      labels[row].home = ofLeaders[leaders[row]].home;
    }
    return labels;
  }

  /// An unknown of an incomplete node is of the component that pulls at it most. Each round
  /// sharpens that, since the pulls of the others cancel once the neighbours are right.
  std::function<NodeLabel(int)> completed(Labels labels, int size) const {
    constexpr int rounds = 4;
    std::vector<int> doubtful;
    for (int row = 0; row < rows_.numRows; ++row) {
      if (labels[row].component == unknownComponent) doubtful.push_back(row);
    }
    for (int round = 0; round < rounds; ++round) {
      const Labels known = where_.halo->withGhosts(labels);
      for (const int row : doubtful) {
        std::array<double, largestNode> pull{};
        const double sign = std::copysign(1, diagonalEntry(rows_, row));
        rows_.forEachEntry(row, [&](int column, double value) {
          if (column != row && known[column].component != unknownComponent)
            pull[known[column].component] -= sign * value;
        });
        const auto* const strongest = std::max_element(pull.data(), pull.data() + size);
        if (*strongest > 0 || round == rounds - 1)
          labels[row].component = static_cast<int>(strongest - pull.data());
      }
    }
    return [all = where_.halo->withGhosts(std::move(labels))](int column) { return all[column]; };
  }

  template <class Holds>
  double shareOf(const Holds& holds) const {
    const auto countIn = [&](Range share) {
      return std::count_if(sample_.begin() + share.begin, sample_.begin() + share.end, holds);
    };
    const auto found = resultsOfShares("Bathmos::try a numbering", {0, sizeOf(sample_)}, countIn);
    std::vector<double> counts{std::accumulate(found.begin(), found.end(), 0.0),
                               1.0 * sizeOf(sample_)};
    sumOverRanks(*where_.comm, counts);
    return counts[0] / std::max(counts[1], 1.0);
  }

  /// How many of the first components have entries in a row that cancel. In a scalar matrix with a
  /// weak direction they do so only if the row has next to none of the other components.
  template <class LabelOf>
  int cancellingIn(int row, int size, const LabelOf& labelOf) const {
    constexpr double nearly = 0.02;
    constexpr double weak = 0.1;
    std::array<double, largestBlock> sums{};
    std::array<double, largestBlock> sizes{};
    rows_.forEachEntry(row, [&](int column, double value) {
      const int component = labelOf(column).component;
      sums[component] += value;
      sizes[component] += std::abs(value);
    });
    const double own = sizes[labelOf(row).component];
    const double all = std::accumulate(sizes.begin(), sizes.end(), 0.0);
    if (all - own < weak * own && sizeOf(twinsOf(row)) != size) return 0;
    int count = 0;
    while (count < std::min(size, 3) && std::abs(sums[count]) <= nearly * sizes[count] + 1e-8 * all)
      ++count;
    return count;
  }

  template <class LabelOf>
  std::optional<NodeLabels> tried(int size, const LabelOf& labelOf, bool apart = false) const {
    constexpr double few = 0.01;
    const double contradicted = shareOf([&](int row) {
      const std::vector<int> twins = twinsOf(row);
      return sizeOf(twins) <= size && labelOf(twins.front()).node != labelOf(twins.back()).node;
    });
    if (contradicted > few) return std::nullopt;
    for (int dimension = std::min(size, 3); dimension >= (size > 3 ? 3 : 2); --dimension) {
      if (shareOf([&](int row) { return cancellingIn(row, size, labelOf) >= dimension; }) >=
          mostOfTheRows)
        return NodeLabels{size, dimension, apart && where_.comm->getSize() > 1, labelled(labelOf)};
    }
    return std::nullopt;
  }

  template <class LabelOf>
  Labels labelled(const LabelOf& labelOf) const {
    Labels labels;
    reserveLong(labels, rows_.numRows);
    for (int row = 0; row < rows_.numRows; ++row) labels.push_back(labelOf(row));
    return labels;
  }

  const HostRows<Scalar>& rows_;
  Graph graph_;
  const Distribution& where_;
  std::vector<int> sample_;
  std::vector<long long> indices_;  ///< global, from 0
  Keys keys_;                       ///< the same for the unknowns of a node, with luck
};

}  // namespace

template <class Scalar>
std::optional<NodeLabels> findNodes(const HostRows<Scalar>& rows, const Distribution& where,
                                    std::optional<int> size, std::optional<Keys> places) {
  const NodeSearch<Scalar> search(rows, where, std::move(places));
  if (size) {
    auto found = *size > 1 && *size <= largestBlock ? search.ofSize(*size) : std::nullopt;
    return found ? found : search.inRuns(*size);
  }
  for (const int usual : {3, 2, 6}) {
    if (auto found = search.ofSize(usual)) return found;
  }
  return std::nullopt;
}

template <class Scalar>
std::optional<NodeLabels> nodesOfTwins(const HostRows<Scalar>& rows, const Distribution& where,
                                       std::optional<int> size) {
  return NodeSearch<Scalar>(rows, where, std::nullopt).byTwinsAlone(size);
}

#define BATHMOS_INSTANTIATE(Scalar)                                                             \
  template std::optional<NodeLabels> nodesOfTwins(const HostRows<Scalar>&, const Distribution&, \
                                                  std::optional<int>);                          \
  template std::optional<NodeLabels> findNodes(const HostRows<Scalar>&, const Distribution&,    \
                                               std::optional<int>, std::optional<Keys>);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
