#include <Bathmos_EliminationOrder.hpp>

#include <Bathmos_Dissection.hpp>
#include <Bathmos_Layers.hpp>
#include <Bathmos_MinimumDegree.hpp>

#include <array>

namespace Bathmos::Details {
namespace {

Work workOfBisection(GraphSize size) { return 600 * size.vertices + 30 * size.edges; }

class Dissector {
 public:
  Dissector(const QuotientGraph& graph, int rank, FrontWork work)
      : order{std::vector<int>(graph.count())},
        graph_(graph),
        rank_(rank),
        work_(work),
        indexOf_(graph.count(), outside) {}

  /// Fills the places from `first` on, or those of them that fall to this rank.
  void dissect(const std::vector<int>& part, int first, Range ranks, double operations, int depth) {
    if (!ranks.contains(rank_) || part.empty()) return;
    order.depth = std::max(order.depth, depth);
    std::array<std::vector<int>, 3> pieces;
    std::array<double, 3> rows{};
    const std::vector<int> sides =
        bisectionPays(work_, operations, {1.0 * sizeOf(part), edgesOf(part)})
            ? bisection(graphOf(part, false))
            : std::vector<int>();
    for (int k = 0; k < sizeOf(sides); ++k) {
      pieces[sides[k]].push_back(part[k]);
      rows[sides[k]] += graph_.weight(part[k]);
    }
    if (pieces[0].empty() || pieces[1].empty()) {
      for (const int k : minimumDegreeOrderWithin(graphOf(part, true), sizeOf(part)))
        order.vertices[first++] = part[k];
      return;
    }
    const int middle = ranks.begin + ranks.size() / 2;
    const std::array teams{Range{ranks.begin, std::max(middle, ranks.begin + 1)},
                           Range{middle, ranks.end}};
    for (const int side : {0, 1}) {
      const double ofShare = operations * rows[side] / (rows[0] + rows[1]);
      const double ofLayers = workOfLayers(rows[side], rows[side] / std::max(rows[2], 1.0));
      const double guess = rows[2] == 0 ? ofShare : ofLayers;
      dissect(pieces[side], first, teams[side], guess, depth + 1);
      first += sizeOf(pieces[side]);
    }
    std::copy(pieces[2].begin(), pieces[2].end(), order.vertices.begin() + first);
  }

  EliminationOrder order;  ///< with zeros in the places of other ranks

 private:
  static constexpr int outside = -1;

  double edgesOf(const std::vector<int>& part) const {
    double edges = 0;
    for (const int vertex : part) edges += graph_.start[vertex + 1] - graph_.start[vertex];
    return edges;
  }

  /// The rim is the neighbours outside the part. They follow it, with their edges into it.
  QuotientGraph graphOf(const std::vector<int>& part, bool withRim) {
    const int numInner = sizeOf(part);
    for (int k = 0; k < numInner; ++k) indexOf_[part[k]] = k;
    std::vector<int> rim;
    std::vector<std::vector<int>> intoPart;
    QuotientGraph graph;
    reserveLong(graph.other, static_cast<std::size_t>(1.2 * edgesOf(part)));
    const auto close = [&](int vertex) {
      graph.start.push_back(sizeOf(graph.other));
      graph.firstRow.push_back(graph.firstRow.back() + graph_.weight(vertex));
    };
    for (int k = 0; k < numInner; ++k) {
      for (const int other : graph_.neighbours(part[k])) {
        int& index = indexOf_[other];
        if (index == outside && !withRim) continue;
        if (index == outside) {
          index = numInner + sizeOf(rim);
          rim.push_back(other);
          intoPart.emplace_back();
        }
        graph.other.push_back(index);
        if (index >= numInner) intoPart[index - numInner].push_back(k);
      }
      close(part[k]);
    }
    for (int k = 0; k < sizeOf(rim); ++k) {
      graph.other.insert(graph.other.end(), intoPart[k].begin(), intoPart[k].end());
      close(rim[k]);
      indexOf_[rim[k]] = outside;
    }
    for (const int vertex : part) indexOf_[vertex] = outside;
    return graph;
  }

  const QuotientGraph& graph_;
  int rank_;
  FrontWork work_;
  std::vector<int> indexOf_;  ///< in the graph that is being built
};

}  // namespace

bool bisectionPays(FrontWork work, double operations, GraphSize size) {
  constexpr double spared = 0.6;
  return spared * work.ofOperations(operations) > workOfBisection(size);
}

/// In space, the two halves together have about two thirds of the operations.
Work workOfOrdering(GraphSize size, double operations, FrontWork work, int numRanks) {
  constexpr int mostLevels = 10;
  double share = 1;
  Work bisections = 0;
  for (int level = 0; level < mostLevels && bisectionPays(work, operations, size); ++level) {
    bisections += share * workOfBisection(size);
    share = std::max(share / 2, 1.0 / numRanks);
    operations *= 2.0 / 3;
  }
  return bisections + (share + 0.5) * (500 * size.vertices + 40 * size.edges);
}

EliminationOrder eliminationOrderOf(const QuotientGraph& graph, const Comm& comm, FrontWork work,
                                    double operations) {
  Dissector dissector(graph, comm.getRank(), work);
  failTogether(comm, [&] {
    dissector.dissect(firstIntegers(graph.count()), 0, {0, comm.getSize()}, operations, 0);
  });
  maxOverRanks(comm, dissector.order.vertices);
  dissector.order.depth = maxOverRanks(comm, dissector.order.depth);
  return std::move(dissector.order);
}

}  // namespace Bathmos::Details
