#include <Bathmos_MumpsCost.hpp>

namespace Bathmos::Details {
namespace {

double shareIn(bool single) { return single ? 0.55 : 1; }

}  // namespace

/// A real form shows eight times the operations of its pairs, each of which takes four.
void MumpsCost::estimate(double dissected) {
  const double triangles = symmetric || complex ? 1 : 2;
  operations = triangles * (complex ? dissected / 2 : dissected);
  stored = triangles * (3 * std::pow(operations / triangles, 2.0 / 3) + 0.5 * entries);
}

/// It runs on one rank.
Work MumpsCost::analysis(bool dissects) const {
  const Work ofPattern = (symmetric || complex ? 25 : 50) * entries + 1200 * supervariables;
  const double edges = entries * std::pow(supervariables / std::max(rows, 1.0), 2);
  return ofPattern + (dissects ? 5000 * supervariables + 150 * edges : 0);
}

Work MumpsCost::numbers(bool single) const {
  const Work moving = (17 * stored + 40 * entries + 1000 * rows) / std::sqrt(ranks);
  return shareIn(single) * (workOfOperations(operations, ranks) + moving);
}

Work MumpsCost::solve(bool single) const {
  return shareIn(single) * (symmetric ? 1.6 : 0.8) * stored / std::sqrt(ranks) + 300 * rows;
}

double MumpsCost::bytes(bool single) const {
  return shareIn(single) * sizeof(double) * stored / ranks;
}

bool MumpsCost::dissectionPays(double spared, bool single) const {
  return shareIn(single) * workOfOperations(spared, ranks) > analysis(true) - analysis(false);
}

}  // namespace Bathmos::Details
