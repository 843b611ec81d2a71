#include <Bathmos_MatchedComponents.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Partition.hpp>
#include <Bathmos_TestVectors.hpp>

#include <queue>

namespace Bathmos::Details {
namespace {

/// Spreads the components of one node of each body to all others. Its arrays cover the ghosts too.
class ComponentFront {
 public:
  ComponentFront(const Graph& graph, const Distribution& where, std::vector<NodeLabel> labels,
                 std::vector<Samples> V)
      : graph_(graph),
        where_(where),
        given_(where.halo->withGhosts(std::move(labels))),
        V_(std::move(V)),
        matched_(graph.numColumns, unknownComponent) {}

  std::vector<int> result() {
    startInEachBody();
    while (onAnyRank(*where_.comm, advance())) {
      const auto ghosts = where_.halo->atGhosts<int>([&](int row) { return matched_[row]; });
      std::copy(ghosts.begin(), ghosts.end(), matched_.begin() + graph_.numRows);
    }
    for (int row = 0; row < graph_.numRows; ++row) {
      if (isMatched(row)) match(row);  // now with the neighbours on all sides
    }
    return std::move(matched_);
  }

 private:
  bool isWhole(int column) const { return given_[column].component != unknownComponent; }
  bool isMatched(int column) const { return matched_[column] != unknownComponent; }
  bool waits(int column) const {
    return !graph_.isGhost(column) && isWhole(column) && !isMatched(column);
  }

  void startInEachBody() {
    const Partition bodies = connectedParts(graph_, where_);
    const auto nameOf = [&](int row) {
      return isWhole(row) ? 1 + static_cast<double>(given_[row].node) : 0;
    };
    const std::vector<double> last = bodies.largest(nameOf);
    for (int row = 0; row < graph_.numRows; ++row) {
      if (nameOf(row) == last[bodies.of[row]]) matched_[row] = given_[row].component;
    }
    matched_.resize(graph_.numRows);
    matched_ = where_.halo->withGhosts(std::move(matched_));
  }

  /// As far as this rank's rows lead. False if none was left to take.
  bool advance() {
    std::queue<int> front;
    for (int row = 0; row < graph_.numRows; ++row) {
      const auto columns = graph_.neighbours(row);
      if (waits(row) &&
          std::any_of(columns.begin(), columns.end(), [&](int k) { return isMatched(k); }))
        front.push(row);
    }
    const bool moves = !front.empty();
    for (; !front.empty(); front.pop()) {
      if (!waits(front.front())) continue;
      match(front.front());
      for (const int column : graph_.neighbours(front.front())) {
        if (waits(column)) front.push(column);
      }
    }
    return moves;
  }

  /// Takes the order of a node's rows that is most like the sums over its matched neighbours.
  void match(int row) {
    std::array<Samples, mostMatched> around{};
    std::array<int, mostMatched> twins{};
    int size = 0;
    for (const int column : graph_.neighbours(row)) {
      if (given_[column].node == given_[row].node && isWhole(column)) {
        if (std::count(twins.begin(), twins.begin() + size, column) == 0) twins[size++] = column;
      } else if (isMatched(column)) {
        around[matched_[column]] = around[matched_[column]].plus(1, V_[column]);
      }
    }
    matched_[row] = given_[row].component;
    std::array<int, mostMatched> order{0, 1, 2};
    float most = -HUGE_VALF;
    do {
      float likeness = 0;
      for (int c = 0; c < size; ++c) likeness += V_[twins[c]].dot(around[order[c]]);
      for (int c = 0; c < size && likeness > most; ++c) matched_[twins[c]] = order[c];
      most = std::max(most, likeness);
    } while (std::next_permutation(order.begin(), order.begin() + size));
  }

  Graph graph_;
  const Distribution& where_;
  std::vector<NodeLabel> given_;
  std::vector<Samples> V_;
  std::vector<int> matched_;
};

}  // namespace

template <class Scalar>
void matchComponents(const HostRows<Scalar>& rows, const Distribution& where,
                     std::vector<NodeLabel>& labels) {
  constexpr int sweeps = 4;
  const std::vector<int> matched =
      ComponentFront(graphOf(rows), where, labels,
                     testVectors(rows, where, sizesOf(rows, *where.comm), sweeps))
          .result();
  for (int row = 0; row < rows.numRows; ++row) labels[row].component = matched[row];
}

#define BATHMOS_INSTANTIATE(Scalar)                                           \
  template void matchComponents(const HostRows<Scalar>&, const Distribution&, \
                                std::vector<NodeLabel>&);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
