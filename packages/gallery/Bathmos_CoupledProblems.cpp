#include <Bathmos_Problem.hpp>

#include <algorithm>
#include <cmath>

namespace Bathmos::Details {
namespace {

using Place = std::array<long long, 3>;

constexpr int itself = -1;  ///< in place of the axis of a derivative

/// The hat functions of two nodes on a grid of trilinear elements.
struct Hats {
  /// The integral of the test function's derivative along one axis times the other's along one.
  double integral(int ofTest, int ofTrial) const {
    double product = 1;
    for (int axis = 0; axis < 3; ++axis) product *= along(axis, ofTest == axis, ofTrial == axis);
    return product;
  }

  double along(int axis, bool testIsDerived, bool trialIsDerived) const {
    const long long step = trial[axis] - test[axis];
    double sum = 0;
    for (const int side : {-1, 1}) {
      const long long other = test[axis] + side;
      if (step == -side || (axis == freeAxis && (other < 0 || other >= count[axis]))) continue;
      const double ofTest = testIsDerived ? -side / h[axis] : 0.5;
      const double ofTrial = trialIsDerived ? (step == 0 ? -side : side) / h[axis] : 0.5;
      const double curvature = testIsDerived || trialIsDerived ? 1 : step == 0 ? 4.0 / 3 : 2.0 / 3;
      sum += h[axis] * ofTest * ofTrial * curvature;
    }
    return sum;
  }

  Place count;  ///< of nodes
  Point h;
  int freeAxis;  ///< along the others, nodes that are held lie beyond both ends
  Place test{};
  Place trial{};
};

/// entry(hats, equation, unknown) gives the blocks.
template <class Entry>
Problem onHats(const Hats& grid, int size, const Entry& entry) {
  const Place n = grid.count;
  const auto placeOf = [=](long long row) {
    return Place{row / size / n[2] % n[0], row / size / n[2] / n[0], row / size % n[2]};
  };
  const auto row = [=](long long index) {
    Hats hats = grid;
    hats.test = placeOf(index);
    ProblemRow entries;
    for (int k = 0; k < 27; ++k) {
      const auto [x, y, z] = hats.trial = {hats.test[0] + k % 3 - 1, hats.test[1] + k / 3 % 3 - 1,
                                           hats.test[2] + k / 9 - 1};
      if (std::min({x, y, z}) < 0 || x >= n[0] || y >= n[1] || z >= n[2]) continue;
      for (int unknown = 0; unknown < size; ++unknown) {
        if (const double value = entry(hats, static_cast<int>(index % size), unknown); value != 0)
          entries[((y * n[0] + x) * n[2] + z) * size + unknown] = value;
      }
    }
    return entries;
  };
  return {size * n[0] * n[1] * n[2], 3, row, [=](long long index) {
            const Place at = placeOf(index);
            const auto on = [&](int axis) { return static_cast<double>(at[axis]) * grid.h[axis]; };
            return Point{on(0), on(1), on(2)};
          }};
}

double laplacian(const Hats& hats) {
  return hats.integral(0, 0) + hats.integral(1, 1) + hats.integral(2, 2);
}

}  // namespace

/// With SUPG and PSPG, a viscosity of 0.01 and a steady wind.
Problem oseen(long long n) {
  constexpr int pressure = 3;
  constexpr double viscosity = 0.01;
  constexpr Point wind{0.8, 0.48, 0.36};
  const double h = 1.0 / static_cast<double>(n + 1);
  const double tau = 1 / std::hypot(2 / h, 12 * viscosity / h / h);
  return onHats({{n, n, n}, {h, h, h}, -1}, 4, [=](const Hats& hats, int equation, int unknown) {
    const auto withWind = [&](const auto& term) {
      return wind[0] * term(0) + wind[1] * term(1) + wind[2] * term(2);
    };
    const auto convection = [&](int ofTest) {
      return withWind([&](int axis) { return hats.integral(ofTest, axis); });
    };
    if (equation == pressure)
      return unknown == pressure ? tau * laplacian(hats)
                                 : hats.integral(itself, unknown) + tau * convection(unknown);
    if (unknown == pressure)
      return hats.integral(itself, equation) +
             tau * withWind([&](int axis) { return hats.integral(axis, equation); });
    if (unknown != equation) return 0.0;
    return viscosity * laplacian(hats) + convection(itself) + tau * withWind(convection);
  });
}

/// First-order Stokes, in cells that are 30 times as wide as high. It slides on its bed.
Problem sheet(long long n) {
  constexpr double friction = 1e-3;
  const Hats grid{{n, n, 8}, {30, 30, 1}, 2};
  return onHats(grid, 2, [=](const Hats& hats, int equation, int unknown) {
    if (equation != unknown)
      return 2 * hats.integral(equation, unknown) + hats.integral(unknown, equation);
    const bool onBed = hats.test[2] == 0 && hats.trial[2] == 0;
    return laplacian(hats) + 3 * hats.integral(equation, equation) +
           (onBed ? friction * hats.along(0, false, false) * hats.along(1, false, false) : 0);
  });
}

}  // namespace Bathmos::Details
