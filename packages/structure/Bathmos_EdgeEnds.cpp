#include <Bathmos_EdgeEnds.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Partition.hpp>
#include <Bathmos_RowBuilding.hpp>
#include <Bathmos_RowTraffic.hpp>
#include <Bathmos_Strength.hpp>
#include <Bathmos_TestVectors.hpp>

namespace Bathmos::Details {
namespace {

/// How another edge meets one. The two ends have no order yet.
struct Meeting {
  /// Two edges from one vertex to a wall meet at both ends.
  static constexpr int bothEnds = 2;

  int end;
  int sign;  ///< of the product of the two edges' entries in the gradient of that vertex
};

/// Sorts the neighbours of an edge by the end at which they meet it.
class Star {
 public:
  explicit Star(const std::vector<Samples>& V) : V_(V) {}

  /// Calls visit(edge, meeting) for those that it is sure of.
  template <class Visit>
  void forEachMeeting(int edge, Graph::Neighbours neighbours, const Visit& visit) {
    constexpr float decayed = 0.04F;
    if (V_[edge].square() < decayed || neighbours.end() - neighbours.begin() > most) return;
    takeProducts(edge, neighbours);
    forEachLegLike(own, none, 2 * std::min(squares_[0], usual), 1, [&](Leg leg) {
      visit(edges_[leg.place], Meeting{Meeting::bothEnds, leg.sign});
    });
    findFaces();
    for (int face = 0, count = alignFaces(); face < count; ++face) {
      for (const int end : {0, 1})
        visit(edges_[faces_[face][end].place], Meeting{end, faces_[face][end].sign});
    }
  }

 private:
  static constexpr int most = 48;
  static constexpr float usual =
      0.6F;  ///< a square; far more is a flux that is trapped in a soft material
  static constexpr float nearlyNone = 0.04F;  ///< of a square

  /// An edge, walked one way.
  struct Leg {
    int place;
    int sign;
  };
  static constexpr Leg own{0, 1};
  static constexpr Leg none{0, 0};
  /// The way round a face from one end of the edge to the other.
  using Face = std::array<Leg, 2>;

  void takeProducts(int edge, Graph::Neighbours neighbours) {
    const float least = 0.15F * std::min(V_[edge].square(),
                                         usual);  // of an edge that is not from wall to wall
    edges_.assign(1, edge);
    for (const int other : neighbours) {
      if (other != edge && V_[other].square() > least) edges_.push_back(other);
    }
    for (int a = 0; a < sizeOf(edges_); ++a) {
      for (int b = 0; b <= a; ++b)
        products_[a][b] = products_[b][a] = V_[edges_[a]].dot(V_[edges_[b]]);
      squares_[a] = products_[a][a];
    }
  }

  float squareOfDifference(Leg a, Leg b) const {
    return squares_[a.place] + static_cast<float>(b.sign) *
                                   (static_cast<float>(b.sign) * squares_[b.place] -
                                    static_cast<float>(2 * a.sign) * products_[a.place][b.place]);
  }

  /// Calls visit(leg) for each, from some place on, whose samples are those of a less those of b.
  template <class Visit>
  void forEachLegLike(Leg a, Leg b, float scale, int first, const Visit& visit) const {
    const float bound = nearlyNone * scale - squareOfDifference(a, b);
    const auto productWith = [&](int k) {
      return static_cast<float>(a.sign) * products_[a.place][k] -
             static_cast<float>(b.sign) * products_[b.place][k];
    };
    const auto fits = [&](int k) { return squares_[k] - 2 * std::abs(productWith(k)) < bound; };
    const int end = sizeOf(edges_);
    int count = 0;
#pragma omp simd reduction(+ : count)
    for (int k = 0; k < most; ++k)
      count += static_cast<int>(k >= first) & static_cast<int>(k < end) & static_cast<int>(fits(k));
    for (int k = first; k < end && count > 0; ++k) {
      if (fits(k)) visit(Leg{k, productWith(k) < 0 ? -1 : 1});
    }
  }

  void findFaces() {
    faces_.clear();
    for (int k = 1; k < sizeOf(edges_); ++k) {
      for (const int sign : {1, -1})
        forEachLegLike(own, {k, sign}, std::min(squares_[0], squares_[k]), k + 1, [&](Leg second) {
          faces_.push_back({Leg{k, sign}, second});
        });
    }
  }

  /// Two legs start at the same end if an edge joins their tips, or these are on a wall, where all
  /// is zero.
  bool startTogether(Leg a, Leg b) const {
    bool joined = squareOfDifference(a, b) < nearlyNone * squares_[0];
    forEachLegLike(a, b, squares_[0], 1, [&](Leg /*leg*/) { joined = true; });
    return joined;
  }

  /// Turns the faces so that their first legs start at one end. Returns how many of them, which
  /// come first, that could be done for.
  int alignFaces() {
    int aligned = std::min(1, sizeOf(faces_));
    for (int known = 0; known < aligned; ++known) {
      for (int k = aligned; k < sizeOf(faces_); ++k) {
        const bool straight = startTogether(faces_[known][0], faces_[k][0]);
        if (straight == startTogether(faces_[known][0], faces_[k][1])) continue;
        if (!straight) std::swap(faces_[k][0], faces_[k][1]);
        std::swap(faces_[k], faces_[aligned++]);
      }
    }
    return aligned;
  }

  const std::vector<Samples>& V_;
  std::vector<int> edges_;                                ///< its own, and the neighbours
  std::array<std::array<float, most>, most> products_{};  ///< of their samples
  std::array<float, most> squares_{};
  std::vector<Face> faces_;
};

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
  const Partition vertices(
      sets, 2 * n, distributionInRuns(where.comm, repeated(columnsOf(where, n), 2, *where.comm)));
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
    Star star(V);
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
