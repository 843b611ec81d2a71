#include <Bathmos_Problem.hpp>

#include <Bathmos_Seeded.hpp>

#include <algorithm>
#include <cmath>

namespace Bathmos::Details {
namespace {

/// A node of the lattice. 0 and n + 1 are on the boundary.
using Node = std::array<long long, 3>;
using Tetrahedron = std::array<Node, 4>;

Point difference(Point a, Point b) { return {a[0] - b[0], a[1] - b[1], a[2] - b[2]}; }
double dot(Point a, Point b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
Point cross(Point a, Point b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

struct Lattice {
  Node nodeOf(long long row) const { return {row % n + 1, row / n % n + 1, row / n / n + 1}; }
  long long rowOf(Node node) const { return node[0] - 1 + n * (node[1] - 1 + n * (node[2] - 1)); }
  bool isInterior(Node node) const {
    return std::min({node[0], node[1], node[2]}) >= 1 && std::max({node[0], node[1], node[2]}) <= n;
  }

  Point position(Node node) const {
    Point point{};
    for (const int axis : {0, 1, 2}) {
      const double shift =
          isInterior(node) ? displacement * (2 * seededUniform(rowOf(node), 20 + axis) - 1) : 0;
      point[axis] = (static_cast<double>(node[axis]) + shift) / static_cast<double>(n + 1);
    }
    return point;
  }

  long long n;
  double displacement;  ///< at most, in spacings
};

/// A linear element.
struct Element {
  Element(const Lattice& lattice, const Tetrahedron& nodes) : corners(nodes) {
    std::array<Point, 4> at{};
    for (int k = 0; k < 4; ++k) at[k] = lattice.position(corners[k]);
    for (int k = 0; k < 4; ++k) {
      const Point base = at[(k + 1) % 4];
      const Point normal =
          cross(difference(at[(k + 2) % 4], base), difference(at[(k + 3) % 4], base));
      const double height = dot(normal, difference(at[k], base));
      gradients[k] = {normal[0] / height, normal[1] / height, normal[2] / height};
      volume = std::abs(height) / 6;
    }
    inInclusion = std::sin(9 * at[0][0]) * std::sin(9 * at[0][1]) * std::sin(9 * at[0][2]) > 0.15;
  }

  Tetrahedron corners;
  std::array<Point, 4> gradients{};
  double volume = 0;
  bool inInclusion = false;
};

/// Calls visit(element, the gradient at the node) for each element around a node. Each cell is cut
/// into the six tetrahedra that run from its first corner to its last.
template <class Visit>
void forEachElement(const Lattice& lattice, Node node, const Visit& visit) {
  for (int cell = 0; cell < 8; ++cell) {
    std::array axes{0, 1, 2};
    do {
      Tetrahedron corners{Node{node[0] - cell % 2, node[1] - cell / 2 % 2, node[2] - cell / 4}};
      for (int k = 0; k < 3; ++k) ++(corners[k + 1] = corners[k])[axes[k]];
      const auto own = std::find(corners.begin(), corners.end(), node) - corners.begin();
      if (own == 4) continue;
      const Element element(lattice, corners);
      visit(element, element.gradients[own]);
    } while (std::next_permutation(axes.begin(), axes.end()));
  }
}

}  // namespace

Problem tetrahedra(long long n) {
  const Lattice lattice{n, 0.15};
  const auto row = [lattice](long long index) {
    ProblemRow entries;
    forEachElement(lattice, lattice.nodeOf(index), [&](const Element& element, Point own) {
      for (int k = 0; k < 4; ++k) {
        if (lattice.isInterior(element.corners[k]))
          entries[lattice.rowOf(element.corners[k])] +=
              (element.inInclusion ? 1000 : 1) * element.volume * dot(own, element.gradients[k]);
      }
    });
    return entries;
  };
  return {n * n * n, 3, row,
          [lattice](long long index) { return lattice.position(lattice.nodeOf(index)); }};
}

Problem elasticBody(long long n, bool clamped) {
  constexpr double lame = 1.5;  // over the shear modulus, for a Poisson ratio of 0.3
  const Lattice lattice{n, 0.15};
  const auto row = [=](long long index) {
    ProblemRow entries;
    const auto a = index % 3;
    forEachElement(lattice, lattice.nodeOf(index / 3), [&](const Element& element, Point own) {
      const Node first = element.corners[0];
      if (first[0] < (clamped ? 0 : 1) || std::min(first[1], first[2]) < 1 ||
          !lattice.isInterior(element.corners[3]))
        return;
      for (int k = 0; k < 4; ++k) {
        const Point other = element.gradients[k];
        for (int b = 0; b < 3 && lattice.isInterior(element.corners[k]); ++b)
          entries[3 * lattice.rowOf(element.corners[k]) + b] +=
              element.volume *
              (lame * (own[a] * other[b]) + own[b] * other[a] + (a == b ? dot(own, other) : 0));
      }
    });
    return entries;
  };
  return {3 * n * n * n, 3, row,
          [lattice](long long index) { return lattice.position(lattice.nodeOf(index / 3)); }};
}

Problem elasticity(long long n) { return elasticBody(n, true); }

Problem trilinear(long long n) {
  const Lattice lattice{n, 0};
  const auto row = [lattice](long long index) {
    constexpr std::array bySteps{8.0 / 3, 0.0, -1.0 / 6, -1.0 / 12};
    const Node node = lattice.nodeOf(index);
    ProblemRow entries;
    for (int k = 0; k < 27; ++k) {
      const std::array step{k % 3 - 1, k / 3 % 3 - 1, k / 9 - 1};
      const Node other{node[0] + step[0], node[1] + step[1], node[2] + step[2]};
      if (lattice.isInterior(other))
        entries[lattice.rowOf(other)] =
            bySteps[std::abs(step[0]) + std::abs(step[1]) + std::abs(step[2])];
    }
    return entries;
  };
  return {n * n * n, 3, row,
          [lattice](long long index) { return lattice.position(lattice.nodeOf(index)); }};
}

}  // namespace Bathmos::Details
