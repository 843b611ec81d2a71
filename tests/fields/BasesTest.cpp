// Bases in which the constant is not the vector of ones, with no hint.

#include "Blocks.hpp"
#include "CheckedSolve.hpp"
#include "Distributed.hpp"
#include "Operators.hpp"

#include <Bathmos_GalleryMatrix.hpp>
#include <Bathmos_Seeded.hpp>
#include <Bathmos_Solve.hpp>

namespace Bathmos::Testing {
namespace {

using namespace Details;
using Teuchos::ParameterList;

Problem problemOf(std::vector<ProblemRow> rows) {
  return {static_cast<long long>(rows.size()),
          3,
          [rows = std::move(rows)](long long row) { return rows[row]; },
          {}};
}

/// With the error held against the known solution.
SolveResult solvedByFields(const Problem& problem) {
  const auto A = matrixOf(problem, world());
  const MultiVector exact =
      vectorsOf(A->getRowMap(), 1, [](long long row, int) { return seededUniform(row); });
  MultiVector b(exact.getMap(), 1);
  MultiVector x(exact.getMap(), 1);
  A->apply(exact, b);
  SolveResult result = solve(A, x, b, listFor("FIELDS"));
  EXPECT_TRUE(result.converged) << result.reason;
  EXPECT_EQ(result.solver, "CG");
  x.update(-1, exact, 1);
  EXPECT_LT(x.getVector(0)->norm2(), 1e-3 * exact.getVector(0)->norm2());
  return result;
}

Point operator-(const Point& a, const Point& b) { return {a[0] - b[0], a[1] - b[1], a[2] - b[2]}; }
double dot(const Point& a, const Point& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
Point cross(const Point& a, const Point& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

/// Whitney's edge elements on a cube of displaced vertices, n along a side, with a core of iron.
/// Edges point either way.
class Magnet {
 public:
  Magnet(int n, bool hasWalls) : n_(n), hasWalls_(hasWalls) {
    const std::array strides{1, n, n * n};
    for (int corner = 0; corner < n * n * n; ++corner) {
      const Place at = placeOf(corner);
      const auto [least, most] = std::minmax({at[0], at[1], at[2]});
      std::array path{0, 1, 2};
      for (bool more = most < n - 1; more; more = std::next_permutation(path.begin(), path.end())) {
        const int second = corner + strides[path[0]];
        addCell({corner, second, second + strides[path[1]], corner + 1 + n + n * n},
                3 * least >= n && 3 * most < 2 * n ? 1e-3 : 1);
      }
    }
  }

  std::vector<ProblemRow> rows;

 private:
  using Place = std::array<int, 3>;

  Place placeOf(int vertex) const { return {vertex % n_, vertex / n_ % n_, vertex / n_ / n_}; }

  Point positionOf(int vertex) const {
    Point x{};
    for (const int axis : {0, 1, 2})
      x[axis] = placeOf(vertex)[axis] + 0.3 * seededUniform(vertex, axis);
    return x;
  }

  /// -1 on a wall.
  int numberOf(int a, int b) {
    for (const int axis : {0, 1, 2}) {
      if (hasWalls_ && placeOf(a)[axis] == placeOf(b)[axis] && placeOf(a)[axis] % (n_ - 1) == 0)
        return -1;
    }
    const int number = numbers_.try_emplace({a, b}, sizeOf(rows)).first->second;
    rows.resize(numbers_.size());
    return number;
  }

  void addCell(const std::array<int, 4>& corners, double reluctivity) {
    std::array<Point, 4> slopes{};
    double volume = 0;
    for (int k = 0; k < 4; ++k) {
      const auto at = [&](int step) { return positionOf(corners[(k + step) % 4]); };
      slopes[k] = cross(at(2) - at(1), at(3) - at(1));
      const double height = dot(slopes[k], at(0) - at(1));
      for (double& entry : slopes[k]) entry /= height;
      volume = std::abs(height) / 6;
    }
    std::vector<std::array<int, 3>> edges;  // a number, and the corners of its tail and its head
    for (int a = 0; a < 4; ++a) {
      for (int b = a + 1; b < 4; ++b) {
        const int number = numberOf(corners[a], corners[b]);
        if (number >= 0)
          edges.push_back(seededUniform(number) < 0.5 ? std::array{number, a, b}
                                                      : std::array{number, b, a});
      }
    }
    const auto term = [&](int a, int b, int c, int d) {
      return (a == c ? 2 : 1) * dot(slopes[b], slopes[d]) / 20;
    };
    for (const auto& [row, a, b] : edges) {
      for (const auto& [column, c, d] : edges) {
        const double mass =
            (term(a, b, c, d) + term(b, a, d, c)) - (term(a, b, d, c) + term(b, a, c, d));
        rows[row][column] +=
            reluctivity * volume *
            (4 * dot(cross(slopes[a], slopes[b]), cross(slopes[c], slopes[d])) + 1e-3 * mass);
      }
    }
  }

  int n_;
  bool hasWalls_;
  std::map<std::pair<int, int>, int> numbers_;
};

/// Each vertex has a gradient and three components of a vector.
TEST(Fields, TheVerticesOfEdgeElementsAreFound) {
  constexpr int n = 9;
  SolveResult result = solvedByFields(problemOf(Magnet(n, false).rows));
  EXPECT_EQ(result.details.sublist("second_field").get<Teuchos::Array<double>>("rows")[0],
            4 * n * n * n);
}

/// Beside a wall a vertex may be found in pieces, which costs iterations.
TEST(FieldsCounts, FoundEdgesConverge) {
  EXPECT_LE(solvedByFields(problemOf(Magnet(21, false).rows)).iterations, 80);
  EXPECT_LE(solvedByFields(problemOf(Magnet(21, true).rows)).iterations, 250);
}

/// Diffusion on n by n squares, in products of hats and of bubbles at a random scale. Nothing holds
/// it but a mass.
Problem hatsAndBubbles(int n) {
  const int size = 2 * n + 1;
  const std::array<std::array<double, 3>, 3> stiffness{{{1, 0, -1}, {0, 1.0 / 3, 0}, {-1, 0, 1}}};
  const std::array<std::array<double, 3>, 3> mass{
      {{1.0 / 3, 1.0 / 12, 1.0 / 6}, {1.0 / 12, 1.0 / 30, 1.0 / 12}, {1.0 / 6, 1.0 / 12, 1.0 / 3}}};
  const auto scaleOf = [&](int row) {
    return row % size % 2 + row / size % 2 == 0 ? 1 : 1 + seededUniform(row);
  };
  std::vector<ProblemRow> rows(std::size_t{1} * size * size);
  for (int cell = 0; cell < n * n; ++cell) {
    const auto rowOf = [&](int k) {
      return 2 * (cell % n) + k % 3 + size * (2 * (cell / n) + k / 3);
    };
    for (int i = 0; i < 9; ++i) {
      for (int j = 0; j < 9; ++j) {
        const double along = mass[i % 3][j % 3];
        const double across = mass[i / 3][j / 3];
        rows[rowOf(i)][rowOf(j)] += scaleOf(rowOf(i)) * scaleOf(rowOf(j)) *
                                    (stiffness[i % 3][j % 3] * across +
                                     along * stiffness[i / 3][j / 3] + along * across / n / n);
      }
    }
  }
  return problemOf(std::move(rows));
}

/// The cycle for the hats comes before and after the solver of the bubbles.
TEST(Fields, TheLowestOrderIsFoundAndEqualsItsFormula) {
  constexpr int n = 6;
  const Dense A = denseOf(hatsAndBubbles(n));
  const auto isHat = [](int row) { return row % (2 * n + 1) % 2 + row / (2 * n + 1) % 2 == 0; };
  const auto inverseOn = [&](bool hats) {
    const auto within = [&](int i, int j) { return isHat(i) == hats && isHat(j) == hats; };
    return Dense(A.rows(), A.rows(),
                 [&](int i, int j) { return within(i, j) ? A(i, j)
                                            : i == j     ? 1
                                                         : 0; })
        .inverse()
        .where(within);
  };
  const Dense C = inverseOn(true);
  const Dense rest = Dense::identity(A.rows()) - A * C;
  const Applied applied("FIELDS", A, ParameterList().set("fields: second solver", "MULTILEVEL"));
  EXPECT_LT(applied.distanceTo(C + rest.transposed() * inverseOn(false) * rest), 1e-9);
}

TEST(FieldsCounts, TheLowestOrderScales) {
  const int iterations = solvedByFields(hatsAndBubbles(120)).iterations;
  EXPECT_LE(iterations, 40);
  EXPECT_LE(iterations, 1.5 * solvedByFields(hatsAndBubbles(30)).iterations);
}

}  // namespace
}  // namespace Bathmos::Testing
