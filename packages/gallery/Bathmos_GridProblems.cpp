#include <Bathmos_Problem.hpp>

#include <Bathmos_Seeded.hpp>

#include <cmath>
#include <utility>
#include <vector>

namespace Bathmos::Details {
namespace {

struct StencilEntry {
  std::array<int, 3> step;
  double weight;
};
using Stencil = std::vector<StencilEntry>;

/// A stencil on the interior nodes of the unit square or cube, cut off at the boundary.
Problem onGrid(long long n, int dimension,
               const std::function<Stencil(Point, double h)>& stencilAt) {
  const double h = 1.0 / static_cast<double>(n + 1);
  const auto nodeOf = [n](long long row) { return std::array{row % n, row / n % n, row / n / n}; };
  const auto position = [=](long long row) {
    Point point{};
    for (int d = 0; d < dimension; ++d) point[d] = static_cast<double>(nodeOf(row)[d] + 1) * h;
    return point;
  };
  const auto entries = [=](long long row) {
    ProblemRow result;
    for (const auto& [step, weight] : stencilAt(position(row), h)) {
      auto node = nodeOf(row);
      bool inside = true;
      for (int d = 0; d < dimension; ++d) {
        node[d] += step[d];
        inside = inside && node[d] >= 0 && node[d] < n;
      }
      if (inside) result[node[0] + n * (node[1] + n * node[2])] += weight;
    }
    return result;
  };
  return {dimension == 2 ? n * n : n * n * n, dimension, entries, position};
}

struct Coefficients {
  Point diffusion{1, 1, 1};
  Point velocity{};
  double reaction = 0;
};

/// h^2 (-sum diffusion_d u_dd + velocity . grad u + reaction u), by centred differences.
Problem secondOrder(long long n, int dimension,
                    const std::function<Coefficients(double x, double y)>& coefficientsAt) {
  return onGrid(n, dimension, [=](Point point, double h) {
    const Coefficients c = coefficientsAt(point[0], point[1]);
    Stencil stencil{{{}, c.reaction * h * h}};
    for (int d = 0; d < dimension; ++d) {
      stencil.front().weight += 2 * c.diffusion[d];
      for (const int sign : {-1, 1}) {
        stencil.push_back({{}, -c.diffusion[d] + sign * c.velocity[d] * h / 2});
        stencil.back().step[d] = sign;
      }
    }
    return stencil;
  });
}

/// -div(a grad u) + theta u, periodic in x and Dirichlet in y: Bai, Li and Lu's section 5.
Problem periodic(long long m, double theta, const std::function<double(double x, double y)>& a) {
  const auto halves = [m](long long count) {
    return static_cast<double>(count) / static_cast<double>(2 * m);
  };
  const auto entries = [=](long long row) {
    const long long i = row % m + 1;
    const long long j = row / m + 1;
    ProblemRow result{{row, theta / static_cast<double>(m * m)}};
    for (const auto& [di, dj] : {std::pair(-1, 0), {1, 0}, {0, -1}, {0, 1}}) {
      const double weight = a(halves((2 * i + di) % (2 * m)), halves(2 * j + dj));
      result[row] += weight;
      if (j + dj >= 1 && j + dj < m) result[(i - 1 + di + m) % m + m * (j - 1 + dj)] -= weight;
    }
    return result;
  };
  const auto position = [=](long long row) {
    return Point{halves(2 * (row % m + 1)), halves(2 * (row / m + 1)), 0};
  };
  return {m * (m - 1), 2, entries, position};
}

Coefficients laplacian(double /*x*/, double /*y*/) { return {}; }

}  // namespace

Problem poisson2d(long long n) { return secondOrder(n, 2, laplacian); }

Problem poisson3d(long long n) { return secondOrder(n, 3, laplacian); }

Problem rough3d(long long n) {
  const auto a = [n](const Point& point, double h) {
    long long cell = 0;
    for (const double x : point) cell = 17 * cell + 16 * std::llround(x / h) / (n + 1);
    return std::pow(1e4, seededUniform(cell));
  };
  return onGrid(n, 3, [a](Point point, double h) {
    Stencil stencil{{{}, 0}};
    for (int d = 0; d < 3; ++d) {
      for (const int sign : {-1, 1}) {
        Point neighbour = point;
        neighbour[d] += sign * h;
        const double harmonicMean = 2 / (1 / a(point, h) + 1 / a(neighbour, h));
        stencil.front().weight += harmonicMean;
        stencil.push_back({{}, -harmonicMean});
        stencil.back().step[d] = sign;
      }
    }
    return stencil;
  });
}

Problem anisotropic(long long n) {
  return secondOrder(n, 2, [](double, double) { return Coefficients{{1, 0.001}}; });
}

Problem biharmonic(long long n) {
  Stencil stencil{{{}, 20}};
  for (const auto& [x, y] : {std::pair(1, 0), {0, 1}, {-1, 0}, {0, -1}}) {
    stencil.insert(stencil.end(), {{{x, y}, -8}, {{x - y, x + y}, 2}, {{2 * x, 2 * y}, 1}});
  }
  return onGrid(n, 2, [stencil](Point, double) { return stencil; });
}

Problem convection1(long long n) {
  return secondOrder(n, 2, [](double x, double y) {
    return Coefficients{{1, 1}, {-10 * (x + y), -10 * (x - y)}};
  });
}

Problem convection2(long long n) {
  return secondOrder(n, 2, [](double x, double y) {
    return Coefficients{{1, 1}, {10 * std::exp(x * y), 10 * std::exp(-x * y)}};
  });
}

Problem helmholtzDrift(long long n) {
  return secondOrder(n, 3, [](double x, double) {
    return Coefficients{{1, 1, 1}, {1000 * x * x}, -1000};
  });
}

Problem periodic1(long long m) {
  return periodic(m, 10, [](double x, double) { return x < 0.5 ? 1000 : 1; });
}

Problem periodic2(long long m) {
  return periodic(m, 0, [](double, double) { return 1; });
}

Problem periodic3(long long m) {
  return periodic(m, 10, [](double x, double) { return x < 0.5 ? 1e4 : 0.1; });
}

Problem periodic4(long long m) {
  return periodic(m, 1, [](double x, double y) {
    return std::exp(1 / ((x - 0.5) * (x - 0.5) + (y - 0.5) * (y - 0.5) + 10));
  });
}

}  // namespace Bathmos::Details
