#include <Bathmos_Problem.hpp>

#include <algorithm>
#include <cmath>

namespace Bathmos::Details {
namespace {

using Place = std::array<long long, 3>;

Place moved(Place place, int axis, long long steps) {
  place[axis] += steps;
  return place;
}

/// Unknowns at the places of a cube, several at each. They are numbered place by place.
struct Cube {
  long long rowOf(Place place, int kind) const {
    return kinds * (place[0] + n * (place[1] + n * place[2])) + kind;
  }
  Place placeOf(long long row) const {
    return {row / kinds % n, row / kinds / n % n, row / kinds / n / n};
  }
  int kindOf(long long row) const { return static_cast<int>(row % kinds); }
  long long numRows() const { return kinds * n * n * n; }
  bool holds(Place place) const {
    return std::min({place[0], place[1], place[2]}) >= 0 &&
           std::max({place[0], place[1], place[2]}) < n;
  }

  Point position(Place place) const {
    const auto at = [&](int axis) {
      return static_cast<double>(place[axis]) / static_cast<double>(n);
    };
    return {at(0), at(1), at(2)};
  }

  bool inInclusion(Place place) const {
    const Point x = position(place);
    return std::sin(9 * x[0] + 0.3) * std::sin(9 * x[1] + 0.3) * std::sin(9 * x[2] + 0.3) > 0.15;
  }

  long long n;
  int kinds;
};

constexpr int pressure = 3;

/// Each cell has the fluxes through its three upper faces, and a pressure. `isOpen` tells the faces
/// that are unknowns, and `momentum` adds the entries of F.
template <class IsOpen, class Momentum>
Problem staggered(const Cube& cube, const IsOpen& isOpen, const Momentum& momentum) {
  const auto row = [=](long long index) {
    const Place cell = cube.placeOf(index);
    const int kind = cube.kindOf(index);
    ProblemRow entries;
    for (int axis = 0; kind == pressure && axis < 3; ++axis) {
      if (isOpen(cell, axis)) entries[cube.rowOf(cell, axis)] = -1;
      if (cell[axis] > 0) entries[cube.rowOf(moved(cell, axis, -1), axis)] = 1;
    }
    if (kind == pressure) return entries;
    if (!isOpen(cell, kind)) return ProblemRow{{index, 1}};
    momentum(cell, kind, entries);
    entries[cube.rowOf(cell, pressure)] = -1;
    if (cell[kind] + 1 < cube.n) entries[cube.rowOf(moved(cell, kind, 1), pressure)] = 1;
    return entries;
  };
  return {cube.numRows(), 3, row,
          [cube](long long index) { return cube.position(cube.placeOf(index)); }};
}

/// Calls visit(first corner, axis, sign) for the four edges around a face.
template <class Visit>
void forEachSide(Place corner, int a, int b, const Visit& visit) {
  visit(corner, a, 1);
  visit(moved(corner, a, 1), b, 1);
  visit(moved(corner, b, 1), a, -1);
  visit(corner, b, -1);
}

}  // namespace

Problem stokes(long long n) {
  const Cube cube{n, 4};
  const auto isOpen = [n](Place cell, int axis) { return cell[axis] + 1 < n; };
  return staggered(cube, isOpen, [=](Place cell, int kind, ProblemRow& entries) {
    for (int side = 0; side < 6; ++side) {
      const Place other = moved(cell, side / 2, side % 2 == 0 ? -1 : 1);
      const bool exists = cube.holds(other) && isOpen(other, kind);
      entries[cube.rowOf(cell, kind)] +=
          exists || side / 2 == kind ? 1 : 2;  // a wall is half a cell away
      if (exists) entries[cube.rowOf(other, kind)] = -1;
    }
  });
}

Problem darcy(long long n) {
  const Cube cube{n, 4};
  return staggered(
      cube, [](Place /*cell*/, int /*axis*/) { return true; },
      [=](Place cell, int kind, ProblemRow& entries) {
        for (const int side : {0, 1}) {
          const Place beside = moved(cell, kind, side);
          if (!cube.holds(beside)) continue;
          const double resistance = cube.inInclusion(beside) ? 1e-3 : 1;
          entries[cube.rowOf(cell, kind)] += resistance / 3;
          const Place opposite = moved(cell, kind, 2 * side - 1);
          if (cube.holds(opposite)) entries[cube.rowOf(opposite, kind)] = resistance / 6;
        }
      });
}

/// With lumped masses. Each vertex has the three edges that leave it, and the upper walls conduct
/// perfectly.
Problem eddyCurrents(long long n) {
  const Cube cube{n, 3};
  const Cube vertices{n + 1, 1};
  const auto row = [=](long long index) {
    const Place tail = cube.placeOf(index);
    const int own = cube.kindOf(index);
    ProblemRow entries{
        {index, (cube.inInclusion(tail) ? 100.0 : 1.0) / static_cast<double>(n * n)}};
    for (int face = 0; face < 4; ++face) {
      const int across = (own + 1 + face / 2) % 3;
      const Place corner = moved(tail, across, -(face % 2));
      if (!cube.holds(corner)) continue;
      forEachSide(corner, own, across, [&](Place first, int axis, int sign) {
        if (cube.holds(first)) entries[cube.rowOf(first, axis)] += face % 2 == 0 ? sign : -sign;
      });
    }
    return entries;
  };
  const auto ends = [=](long long edge) {
    const Place tail = cube.placeOf(edge);
    return std::array{vertices.rowOf(tail, 0),
                      vertices.rowOf(moved(tail, cube.kindOf(edge), 1), 0)};
  };
  return {cube.numRows(), 3, row,
          [cube](long long index) { return cube.position(cube.placeOf(index)); },
          EdgeMesh{vertices.numRows(), ends,
                   [=](long long vertex) { return cube.position(vertices.placeOf(vertex)); }}};
}

}  // namespace Bathmos::Details
