#include <Bathmos_EdgeEnds.hpp>

#include <Bathmos_EdgeStar.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Partition.hpp>
#include <Bathmos_RowBuilding.hpp>
#include <Bathmos_RowTraffic.hpp>
#include <Bathmos_Strength.hpp>

namespace Bathmos::Details {
namespace {

/// For each two edges that have seen each other, 1 if their ends are named alike, and otherwise -1.
SparseMatrix<int> agreementsOf(const SparseMatrix<Meeting>& meetings, const Distribution& where) {
  Columns columns = columnsOf(where, meetings.numRows());
  const SparseMatrix<Meeting> ofGhosts =
      fetchRows(where.comm, *where.halo, meetings.rows(), columns);
  const int n = meetings.numRows();
  SparseMatrix<int> agreements(meetings.numColumns);
  for (int edge = 0; edge < n; agreements.closeRow(), ++edge) {
    meetings.forEachEntry(edge, [&](int other, Meeting here) {
      (other < n ? meetings : ofGhosts)
          .forEachEntry(other < n ? other : other - n, [&](int back, Meeting there) {
            if (back == edge && here.sign == there.sign &&
                std::max(here.end, there.end) != Meeting::bothEnds)
              agreements.add(other, here.end == there.end ? here.sign : -here.sign);
          });
    });
  }
  return agreements;
}

/// Signs that satisfy the agreements along a spanning forest, so that a false one does little harm.
/// The sign of a tree is arbitrary, so a few edges by themselves get 0.
std::vector<int> orientationOf(const SparseMatrix<int>& agreements, const Distribution& where) {
  struct Tree {
    long long name;
    int sign;
  };
  constexpr std::size_t fewest = 30;
  constexpr long long nameless = std::numeric_limits<long long>::max();
  const int n = agreements.numRows();
  std::vector<Tree> trees;
  std::vector<int> treeOf(n, -1);
  std::vector<int> signs(n, 1);
  std::vector<int> queue;
  for (int root = 0; root < n; ++root) {
    if (treeOf[root] >= 0) continue;
    treeOf[root] = sizeOf(trees);
    trees.push_back({where.globalIndex(root), 1});
    queue.assign(1, root);
    for (std::size_t next = 0; next < queue.size(); ++next) {
      const int edge = queue[next];
      agreements.forEachEntry(edge, [&](int other, int agreement) {
        if (other >= n || treeOf[other] >= 0) return;
        treeOf[other] = treeOf[root];
        signs[other] = agreement * signs[edge];
        queue.push_back(other);
      });
    }
    if (queue.size() < fewest) trees.back().name = nameless;
  }
  const auto placeOf = [&](int edge) {
    return Tree{trees[treeOf[edge]].name, trees[treeOf[edge]].sign * signs[edge]};
  };
  for (bool changed = true; onAnyRank(*where.comm, std::exchange(changed, false));) {
    const auto ofGhosts = where.halo->atGhosts<Tree>(placeOf);
    for (const int edge : where.halo->borderRows) {
      Tree& own = trees[treeOf[edge]];
      agreements.forEachEntry(edge, [&](int other, int agreement) {
        if (other < n || ofGhosts[other - n].name >= own.name) return;
        own = {ofGhosts[other - n].name, ofGhosts[other - n].sign * agreement * signs[edge]};
        changed = true;
      });
    }
  }
  for (int edge = 0; edge < n; ++edge)
    signs[edge] = placeOf(edge).name != nameless ? placeOf(edge).sign : 0;
  return signs;
}

/// Joins the ends that meet. End 2 e is the tail of edge e, and the next its head. One false join
/// would lose a gradient, so one edge's word counts only for an end that nothing else places.
EdgeEnds verticesOf(const SparseMatrix<Meeting>& meetings, const Distribution& where) {
  constexpr double mostAtAVertex = 150;  // a wall is one vertex, with far more
  const int n = meetings.numRows();
  const SparseMatrix<int> agreements = agreementsOf(meetings, where);
  const std::vector<int> orientation = where.halo->withGhosts(orientationOf(agreements, where));
  const auto forEachJoin = [&](const auto& visit) {
    for (int edge = 0; edge < n; ++edge) {
      meetings.forEachEntry(edge, [&](int other, Meeting meeting) {
        for (const int head : {0, 1}) {
          if (meeting.end == Meeting::bothEnds ||
              orientation[edge] == (head == meeting.end ? 1 : -1))
            visit(2 * edge + head, 2 * other + (meeting.sign > 0 ? head : 1 - head),
                  meeting.end == Meeting::bothEnds);
        }
      });
    }
  };
  const Distribution ofEnds =
      distributionInRuns(where.comm, repeated(columnsOf(where, n), 2, *where.comm));
  DisjointSets sets(2 * meetings.numColumns);
  std::vector<char> isSure(std::size_t{2} * n);
  forEachJoin([&](int end, int other, bool isParallel) {
    const bool agree =
        entryAt(agreements, end / 2, other / 2) * orientation[end / 2] * orientation[other / 2] > 0;
    if (agree || isParallel) sets.join(end, other);
    if (agree) isSure[end] = 1;
  });
  isSure = ofEnds.halo->withGhosts(std::move(isSure));
  forEachJoin([&](int end, int other, bool /*isParallel*/) {
    if (isSure[end] == 0 || isSure[other] == 0) sets.join(end, other);
  });
  const Partition vertices(sets, 2 * n, ofEnds);
  const std::vector<double> degrees = vertices.sums([](int /*end*/) { return 1.0; });
  const long long first = sumOverLowerRanks(*where.comm, vertices.count - vertices.numShared);
  // Pieces of a vertex stay, since together they still span its gradient.
  EdgeEnds ends(n);
  for (int k = 0; k < 2 * n; ++k) {
    const int vertex = vertices.of[k];
    ends[k / 2][k % 2] =
        degrees[vertex] > mostAtAVertex || (degrees[vertex] < 2 && meetings.length(k / 2) == 0)
            ? -1
            : vertex + (vertex < vertices.numShared ? 0 : first);
  }
  for (auto& both : ends) {
    if (both[0] == both[1]) both = {-1, -1};
  }
  return ends;
}

}  // namespace

template <class Scalar>
std::optional<EdgeEnds> findEdgeEnds(const HostRows<Scalar>& A, const Distribution& where,
                                     const RowSizes& sizes) {
  constexpr int sweeps = 12;
  constexpr double some = 0.3;
  const std::vector<Samples> V = testVectors(A, where, sizes, sweeps);
  const auto meet = [&](const RowSupply& edges, SparseMatrix<Meeting>& meetings) {
    EdgeStar star(V);
    for (const int edge : edges) {
      star.forEachMeeting(edge, graphOf(A).neighbours(edge),
                          [&](int other, Meeting meeting) { meetings.add(other, meeting); });
      meetings.closeRow();
    }
  };
  const auto meetings = rowsOnThreads<Meeting>("Bathmos::edges that meet", A.numRows, A.numColumns,
                                               A.start(A.numRows), meet);
  double excess = 0;
  for (int edge = 0; edge < A.numRows; ++edge) excess += (meetings.length(edge) > 2 ? 1 : 0) - some;
  if (sumOverRanks(*where.comm, excess) <= 0) return std::nullopt;
  return verticesOf(meetings, where);
}

#define BATHMOS_INSTANTIATE(Scalar)                                                           \
  template std::optional<EdgeEnds> findEdgeEnds(const HostRows<Scalar>&, const Distribution&, \
                                                const RowSizes&);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
