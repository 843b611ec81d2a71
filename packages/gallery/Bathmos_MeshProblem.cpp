#include <Bathmos_Problem.hpp>

#include <Bathmos_Seeded.hpp>

#include <algorithm>
#include <cmath>

namespace Bathmos::Details {
namespace {

/// A node of the lattice that the mesh is a distortion of. 0 and n + 1 are on the boundary.
using Node = std::array<long long, 2>;
using Triangle = std::array<Node, 3>;

/// Numbers the interior nodes tile by tile, at random within a tile. As in a mesh generator's
/// output, neighbours have nearby numbers but no fixed distance.
class Numbering {
 public:
  explicit Numbering(long long n) : n_(n) {}

  long long rowOf(Node node) const {
    const Tile tile = tileAt((node[0] - 1) / side, (node[1] - 1) / side);
    return tile.firstRow +
           shuffle(tile, (node[0] - 1) % side + tile.width * ((node[1] - 1) % side), true);
  }

  Node nodeOf(long long row) const {
    const long long y = row / (side * n_);
    const long long x = row % (side * n_) / (side * tileAt(0, y).height);
    const Tile tile = tileAt(x, y);
    const long long place = shuffle(tile, row - tile.firstRow, false);
    return {x * side + place % tile.width + 1, y * side + place / tile.width + 1};
  }

 private:
  static constexpr long long side = 32;
  struct Tile {
    long long firstRow;
    long long width;
    long long height;
  };

  Tile tileAt(long long x, long long y) const {
    const long long height = std::min(side, n_ - y * side);
    return {side * (y * n_ + x * height), std::min(side, n_ - x * side), height};
  }

  /// A permutation of a tile's places, or its inverse: seeded shifts of rows and columns in turn.
  static long long shuffle(const Tile& tile, long long place, bool forward) {
    constexpr int rounds = 4;
    Node at{place % tile.width, place / tile.width};
    const Node size{tile.width, tile.height};
    for (int k = 0; k < rounds; ++k) {
      const int round = forward ? k : rounds - 1 - k;
      const int axis = round % 2;
      const double draw = seededUniform(tile.firstRow + at[1 - axis], round);
      const auto shift = static_cast<long long>(draw * static_cast<double>(size[axis]));
      at[axis] = (at[axis] + (forward ? shift : size[axis] - shift)) % size[axis];
    }
    return at[0] + tile.width * at[1];
  }

  long long n_;
};

Point difference(Point a, Point b) { return {a[0] - b[0], a[1] - b[1], 0}; }
double dot(Point a, Point b) { return a[0] * b[0] + a[1] * b[1]; }

double cotangentAt(Point corner, Point a, Point b) {
  const Point u = difference(a, corner);
  const Point v = difference(b, corner);
  return dot(u, v) / std::abs(u[0] * v[1] - u[1] * v[0]);
}

/// From 1 to 1000.
double conductivity(double x, double y) {
  return std::pow(1000, (1 + std::sin(7 * x) * std::sin(9 * y)) / 2);
}

class Mesh {
 public:
  explicit Mesh(long long n) : n_(n), numbering_(n) {}

  Point positionOfRow(long long row) const { return position(numbering_.nodeOf(row)); }

  ProblemRow stiffnessRow(long long row) const {
    const Node node = numbering_.nodeOf(row);
    ProblemRow entries;
    for (const long long y : {node[1] - 1, node[1]}) {
      for (const long long x : {node[0] - 1, node[0]}) {
        for (const Triangle& triangle : trianglesOfCell(x, y))
          addElement(triangle, node, row, entries);
      }
    }
    return entries;
  }

 private:
  bool isInterior(Node node) const {
    return std::min(node[0], node[1]) >= 1 && std::max(node[0], node[1]) <= n_;
  }

  /// Moving a node by less than a quarter of the spacing keeps every cell convex.
  Point position(Node node) const {
    Point point{};
    for (const int axis : {0, 1}) {
      const double draw = seededUniform(node[0] + (n_ + 2) * node[1], 10 + axis);
      const double shift = isInterior(node) ? 0.48 * (draw - 0.5) : 0;
      point[axis] = (static_cast<double>(node[axis]) + shift) / static_cast<double>(n_ + 1);
    }
    return point;
  }

  /// The cell is cut along the diagonal that Delaunay's criterion picks.
  std::array<Triangle, 2> trianglesOfCell(long long x, long long y) const {
    const Node a{x, y};
    const Node b{x + 1, y};
    const Node c{x + 1, y + 1};
    const Node d{x, y + 1};
    const double facingAC = cotangentAt(position(b), position(a), position(c)) +
                            cotangentAt(position(d), position(a), position(c));
    if (facingAC >= 0) return {Triangle{a, b, c}, Triangle{a, c, d}};
    return {Triangle{a, b, d}, Triangle{b, c, d}};
  }

  /// An edge's weight is half the cotangent of the angle that faces it.
  void addElement(const Triangle& triangle, Node node, long long row, ProblemRow& entries) const {
    if (std::find(triangle.begin(), triangle.end(), node) == triangle.end()) return;
    const std::array<Point, 3> p{position(triangle[0]), position(triangle[1]),
                                 position(triangle[2])};
    const double a =
        conductivity((p[0][0] + p[1][0] + p[2][0]) / 3, (p[0][1] + p[1][1] + p[2][1]) / 3);
    for (int facing = 0; facing < 3; ++facing) {
      if (triangle[facing] == node) continue;
      const int first = (facing + 1) % 3;
      const int second = (facing + 2) % 3;
      const double weight = a * cotangentAt(p[facing], p[first], p[second]) / 2;
      const Node other = triangle[triangle[first] == node ? second : first];
      entries[row] += weight;
      if (isInterior(other)) entries[numbering_.rowOf(other)] -= weight;
    }
  }

  long long n_;
  Numbering numbering_;
};

}  // namespace

Problem mesh2d(long long n) {
  const Mesh mesh(n);
  return {n * n, 2, [mesh](long long row) { return mesh.stiffnessRow(row); },
          [mesh](long long row) { return mesh.positionOfRow(row); }};
}

}  // namespace Bathmos::Details
