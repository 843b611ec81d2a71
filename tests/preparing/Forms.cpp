#include "Forms.hpp"

#include <algorithm>
#include <cmath>

namespace Bathmos::Testing {
namespace {

constexpr int side = 26;  // so that a dense row is long enough to count as one
constexpr int n = side * side;

bool isFixed(int i) { return i < side || i >= n - side; }

/// The Laplacian with no boundary condition.
double neumann(int i, int j) {
  const auto inner = [](int k) { return k > 0 && k < side - 1 ? 2 : 1; };
  if (i == j) return inner(i % side) + inner(i / side);
  return std::abs(i % side - j % side) + std::abs(i / side - j / side) == 1 ? -1 : 0;
}

double clean(int i, int j) { return neumann(i + side, j + side); }

double solutionAt(int i, int /*column*/) {
  const int line = i / side;
  return 2 + 0.04 * line + std::sin(0.12 * line) * std::cos(0.2 * (i % side));
}

Dense withUnitRows(double coefficient) {
  return {n, n, [=](int i, int j) {
            return isFixed(i) ? (i == j ? 1 : 0) : coefficient * neumann(i, j);
          }};
}

Dense withPenalty(double penalty) {
  return {n, n, [=](int i, int j) { return neumann(i, j) + (i == j && isFixed(i) ? penalty : 0); }};
}

Dense bordered(int order, const Dense::EntryAt& core, double edge, double corner) {
  return {order + 1, order + 1, [&](int i, int j) {
            return i < order && j < order ? core(i, j) : i == j ? corner : edge;
          }};
}

std::vector<Form> makeForms() {
  constexpr int m = n - 2 * side;
  const Dense all(n, 1, solutionAt);
  const Dense inner(m, 1, solutionAt);
  const Dense noise = Dense::random(m, m, 1);
  const auto ofHalves = [](int i, double second) { return i < m / 2 ? 1 : second; };
  const auto well = [](int i, int j) { return clean(i, j) + (i == j ? 0.01 : 0); };
  const auto square = [](const Dense::EntryAt& entry) { return Dense(m, m, entry); };
  return {{"clean", "", square(clean), inner},
          {"penalty-1e9", "52 constrained rows", withPenalty(1e9), all},
          {"penalty-1e30", "52 constrained rows", withPenalty(1e30), all},
          {"unit-rows", "52 constrained rows", withUnitRows(1), all},
          {"unit-rows-tiny-coefficient", "52 constrained rows", withUnitRows(1e-12), all},
          {"negative", "a negative diagonal", -1 * square(clean), inner},
          {"negative-with-unit-rows", "52 constrained rows, a negative diagonal", withUnitRows(-1),
           all},
          {"flipped-field", "signs",
           square([&](int i, int j) { return ofHalves(i, -1) * clean(i, j); }), inner},
          {"nearly-symmetric", "noise",
           square([&](int i, int j) { return clean(i, j) * (1 + 1e-7 * noise(i, j)); }), inner},
          {"mixed-units", "unknowns in different units", square([&](int i, int j) {
             return ofHalves(i, 1e-11) * clean(i, j) * ofHalves(j, 1e6);
           }),
           Dense(m, 1, [&](int i, int) { return inner(i, 0) / ofHalves(i, 1e6); })},
          {"empty-rows", "52 empty rows",
           Dense(n, n, neumann).where([](int i, int j) { return !isFixed(i) && !isFixed(j); }),
           all.where([](int i, int) { return !isFixed(i); })},
          {"mean-multiplier", "a dense border of 1 row", bordered(n, neumann, 1.0 / n, 0),
           Dense(n + 1, 1, solutionAt)},
          {"well", "a dense border of 1 row", bordered(m, well, -0.01, 0.01 * m),
           Dense(m + 1, 1, solutionAt)}};
}

}  // namespace

const std::vector<Form>& forms() {
  static const std::vector<Form> all = makeForms();
  return all;
}

double errorByField(const Dense& x, const Dense& exact) {
  const auto first = [&](int i, int) { return i < x.rows() / 2; };
  const auto second = [&](int i, int) { return i >= x.rows() / 2; };
  return std::max(distance(x.where(first), exact.where(first)),
                  distance(x.where(second), exact.where(second)));
}

}  // namespace Bathmos::Testing
