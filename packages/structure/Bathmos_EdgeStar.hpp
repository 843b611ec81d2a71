#pragma once

#include <Bathmos_TestVectors.hpp>

namespace Bathmos::Details {

/// How another edge meets one. The two ends have no order yet.
struct Meeting {
  /// Two edges from one vertex to a wall meet at both ends.
  static constexpr int bothEnds = 2;

  int end;
  int sign;  ///< of the product of the two edges' entries in the gradient of that vertex
};

/// Sorts the neighbours of an edge by the end at which they meet it.
class EdgeStar {
 public:
  explicit EdgeStar(const std::vector<Samples>& V) : V_(V) {}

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
  /// A square. Far more is a flux that is trapped in a soft material.
  static constexpr float usual = 0.6F;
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
    // Less is what remains on an edge from wall to wall.
    const float least = 0.15F * std::min(V_[edge].square(), usual);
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

}  // namespace Bathmos::Details
