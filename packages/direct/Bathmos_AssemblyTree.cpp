#include <Bathmos_AssemblyTree.hpp>

#include <algorithm>

namespace Bathmos::Details {
namespace {

constexpr int noVertex = AssemblyTree::none;

/// The elimination tree, numbered so that each subtree is a run that ends in its root, and each
/// vertex follows its heaviest child.
struct Postorder {
  Postorder(const QuotientGraph& graph, const std::vector<int>& order)
      : vertices(order.size()), parent(order.size()), rowsBelow(order.size()) {
    const int count = sizeOf(order);
    const std::vector<int> above = parentsIn(graph, order);
    std::vector<int> size(count, 1);
    std::vector<int> rows(count);
    std::vector<int> heaviest(count, noVertex);
    for (int k = 0; k < count; ++k) {
      rows[k] += graph.weight(order[k]);
      if (above[k] == noVertex) continue;
      size[above[k]] += size[k];
      rows[above[k]] += rows[k];
      int& rival = heaviest[above[k]];
      if (rival == noVertex || rows[k] >= rows[rival]) rival = k;
    }
    std::vector<int> place(count);
    std::vector<int> nextFree(count);
    int nextTree = 0;
    for (int k = count - 1; k >= 0; --k) {
      const bool isRoot = above[k] == noVertex;
      if (!isRoot && heaviest[above[k]] == k) {
        place[k] = place[above[k]] - 1;
      } else {
        place[k] = ((isRoot ? nextTree : nextFree[above[k]]) += size[k]) - 1;
      }
      nextFree[k] = place[k] + 1 - size[k];
      vertices[place[k]] = order[k];
      parent[place[k]] = isRoot ? noVertex : place[above[k]];
      rowsBelow[place[k]] = rows[k];
    }
  }

  /// By Liu's algorithm, with compressed paths.
  static std::vector<int> parentsIn(const QuotientGraph& graph, const std::vector<int>& order) {
    const std::vector<int> place = placesIn(order, graph.count());
    std::vector<int> parents(order.size(), noVertex);
    std::vector<int> ancestor = parents;
    for (int k = 0; k < sizeOf(order); ++k) {
      for (const int other : graph.neighbours(order[k])) {
        for (int i = place[other]; i < k && i != noVertex; i = std::exchange(ancestor[i], k)) {
          if (ancestor[i] == noVertex) parents[i] = k;
        }
      }
    }
    return parents;
  }

  std::vector<int> vertices;
  std::vector<int> parent;
  std::vector<int> rowsBelow;  ///< with its own
};

/// Walks up the elimination tree with one open front, which takes in the next vertex if the zeros
/// that this stores cost less than another front would.
class FrontBuilder {
 public:
  FrontBuilder(const QuotientGraph& graph, const std::vector<int>& order, AssemblyTree& tree)
      : graph_(graph),
        post_(graph, order),
        tree_(tree),
        place_(placesIn(post_.vertices, graph.count())),
        firstRow_{0},
        isOpen_(graph.count()),
        lastWaiting_(graph.count(), noVertex),
        frontOf_(graph.count()) {
    tree.placeOfRow.resize(graph.firstRow.back());
    for (const int vertex : post_.vertices) {
      const auto rows = tree.placeOfRow.begin() + graph.firstRow[vertex];
      std::iota(rows, rows + graph.weight(vertex), firstRow_.back());
      firstRow_.push_back(firstRow_.back() + graph.weight(vertex));
    }
  }

  void build() {
    const std::vector<int> twig = twigs();
    for (int k = 0; k < graph_.count(); ++k) {
      const bool inOneTwig = k > 0 && twig[k] == twig[k - 1];
      if (k > 0 && !inOneTwig && post_.parent[k - 1] != k) {
        close(k, open_.size());
        for (const int vertex : open_) isOpen_[vertex] = 0;
        open_.clear();
        openRows_ = 0;
      }
      const std::size_t numBefore = open_.size();
      const int rowsBefore = openRows_;
      takeIn(k);
      if (k > first_ && !inOneTwig && !absorbs(k, rowsBefore)) close(k, numBefore);
    }
    if (graph_.count() > 0) close(graph_.count(), open_.size());
    link();
  }

 private:
  /// For each vertex the root of the largest subtree around it that is too small to divide, or
  /// itself.
  std::vector<int> twigs() const {
    constexpr int mostRows = 16;
    std::vector<int> roots(graph_.count());
    for (int k = graph_.count() - 1; k >= 0; --k) {
      const int parent = post_.parent[k];
      roots[k] = parent != noVertex && post_.rowsBelow[parent] <= mostRows ? roots[parent] : k;
    }
    return roots;
  }

  int rowsOf(int vertex) const { return firstRow_[vertex + 1] - firstRow_[vertex]; }

  void takeIn(int k) {
    const auto add = [&](int vertex) {
      if (vertex < k || std::exchange(isOpen_[vertex], 1) != 0) return;
      open_.push_back(vertex);
      openRows_ += rowsOf(vertex);
    };
    add(k);
    for (const int other : graph_.neighbours(post_.vertices[k])) add(place_[other]);
    for (int child = lastWaiting_[k]; child != noVertex; child = closed_[child].waitsAfter) {
      for (const int vertex : std::exchange(closed_[child].others, {})) add(vertex);
    }
  }

  bool absorbs(int k, int rowsBefore) const {
    const double zeros = 1.0 * (firstRow_[k] - firstRow_[first_]) * (openRows_ - rowsBefore);
    const double order = openRows_;
    return zeros * (2 + 0.016 * order) < 0.15 * order * order + 500;
  }

  /// Makes a front of the pivots before `end`, and the first `count` of the open vertices.
  void close(int end, std::size_t count) {
    const auto last = open_.begin() + static_cast<std::ptrdiff_t>(count);
    const auto unsorted = std::is_sorted_until(open_.begin(), last);
    std::sort(unsorted, last);
    merged_.resize(count);
    std::merge(open_.begin(), unsorted, unsorted, last, merged_.begin());
    std::copy(merged_.begin(), merged_.end(), open_.begin());
    const int index = sizeOf(tree_.nodes);
    const Range pivots{firstRow_[first_], firstRow_[end]};
    AssemblyTree::Node& node =
        tree_.nodes.emplace_back(AssemblyTree::Node{pivots, pivots.size(), tree_.others.size()});
    const auto firstOther = open_.begin() + (end - first_);
    for (auto other = firstOther; other != last; ++other) {
      if (other == firstOther || *other != other[-1] + 1)
        tree_.others.push_back({firstRow_[*other], 0});
      tree_.others.back().end = firstRow_[*other + 1];
      node.order += rowsOf(*other);
    }
    Closed& closed = closed_.emplace_back(Closed{post_.parent[end - 1]});
    if (closed.parent > end) {
      closed.others.assign(firstOther, last);
      closed.waitsAfter = std::exchange(lastWaiting_[closed.parent], index);
    }
    open_.erase(open_.begin(), firstOther);
    openRows_ -= pivots.size();
    std::fill(frontOf_.begin() + first_, frontOf_.begin() + end, index);
    first_ = end;
  }

  void link() {
    for (int k = 0; k < sizeOf(tree_.nodes); ++k) {
      AssemblyTree::Node& node = tree_.nodes[k];
      if (node.firstDescendant == noVertex) node.firstDescendant = k;
      if (closed_[k].parent == noVertex) continue;
      node.parent = frontOf_[closed_[k].parent];
      int& first = tree_.nodes[node.parent].firstDescendant;
      if (first == noVertex) first = node.firstDescendant;
    }
  }

  struct Closed {
    int parent;                 ///< a vertex
    int waitsAfter = noVertex;  ///< the front that waited for the same vertex before
    std::vector<int> others{};  ///< until that vertex has come
  };

  const QuotientGraph& graph_;
  Postorder post_;
  AssemblyTree& tree_;

  // Vertices are named by their places from here on.
  std::vector<int> place_;
  std::vector<int> firstRow_;
  int first_ = 0;          ///< of the open front's pivots
  std::vector<int> open_;  ///< all its vertices
  int openRows_ = 0;
  std::vector<char> isOpen_;
  std::vector<int> merged_;
  std::vector<Closed> closed_;
  std::vector<int> lastWaiting_;
  std::vector<int> frontOf_;
};

}  // namespace

double AssemblyTree::Node::operations() const {
  const double all = order;
  const double rest = order - pivots.size();
  return (all * all * all - rest * rest * rest) / 3;
}

AssemblyTree::AssemblyTree(const QuotientGraph& graph, const std::vector<int>& order) {
  FrontBuilder(graph, order, *this).build();
}

void AssemblyTree::appendRowsOf(int node, std::vector<int>& rows) const {
  const auto append = [&](Range run) {
    for (int row = run.begin; row < run.end; ++row) rows.push_back(row);
  };
  append(nodes[node].pivots);
  const std::size_t end = node + 1 < sizeOf(nodes) ? nodes[node + 1].firstOther : others.size();
  for (std::size_t k = nodes[node].firstOther; k < end; ++k) append(others[k]);
}

}  // namespace Bathmos::Details
