#include <Bathmos_Inclusions.hpp>

#include <cmath>

namespace Bathmos::Details {
namespace {

/// They end where the mass jumps. A node with just one stiff element lies between two jumps, and a
/// corner below one, but both belong to their stiffer neighbours.
Partition piecesOfOneMaterial(const DilationEnergy& L) {
  constexpr double jump = 10;
  const Graph graph = L.graph();
  const std::vector<double> mass = L.where.halo->withGhosts(L.mass);
  DisjointSets sets(graph.numColumns);
  for (int node = 0; node < graph.numRows; ++node) {
    const auto others = graph.neighbours(node);
    const auto isSofter = [&](int other) { return jump * mass[other] < mass[node]; };
    const auto isStiffer = [&](int other) { return mass[other] > jump * mass[node]; };
    const bool joinsStiffer = std::any_of(others.begin(), others.end(), isSofter) ||
                              std::all_of(others.begin(), others.end(), isStiffer);
    for (const int other : others) {
      if (!isSofter(other) && (joinsStiffer || !isStiffer(other))) sets.join(node, other);
    }
  }
  return {sets, graph.numRows, L.where};
}

/// A block may be indefinite, so all those of an element, and so of a piece, must get one factor.
std::vector<double> softeningOf(const Partition& pieces, const std::vector<double>& mass) {
  constexpr double contrastLeft = 10;
  const auto sums = pieces.severalSums<2>([&](int node, auto& partial) {
    partial[0] += mass[node] > 0 ? std::log(mass[node]) : 0;
    partial[1] += mass[node] > 0 ? 1 : 0;
  });
  const auto stiffnessOf = [&](int node) {
    const auto [logarithms, count] = sums[pieces.of[node]];
    return std::exp(logarithms / count);
  };
  double softest = HUGE_VAL;
  for (int node = 0; node < sizeOf(mass); ++node) {
    if (mass[node] > 0) softest = std::min(softest, stiffnessOf(node));
  }
  const double most = contrastLeft * minOverRanks(*pieces.comm, softest);
  std::vector<double> factors(mass.size(), 1);
  for (int node = 0; node < sizeOf(mass); ++node) {
    if (mass[node] > 0) factors[node] = std::min(1.0, most / stiffnessOf(node));
  }
  return factors;
}

}  // namespace

Inclusions::Inclusions(const DilationEnergy& L)
    : L_(L),
      pieces_(piecesOfOneMaterial(L)),
      softening_(L.where.halo->withGhosts(softeningOf(pieces_, L.mass))) {}

bool Inclusions::any() const {
  return onAnyRank(*pieces_.comm, std::any_of(softening_.begin(), softening_.end(),
                                              [](double factor) { return factor < 1; }));
}

template <class FactorOf>
std::vector<double> Inclusions::factorsOfBlocks(const FactorOf& factorOf) const {
  const Graph graph = L_.graph();
  auto factors = longVector<double>(graph.start[graph.numRows]);
  for (int node = 0; node < graph.numRows; ++node) {
    for (std::size_t k = graph.start[node]; k < graph.start[node + 1]; ++k)
      factors[k] = factorOf(node, graph.column[k], L_.sizeOfBlock(k));
  }
  return factors;
}

/// A block between two stiff nodes stays if it is like those that lead from them to soft ones.
DilationEnergy Inclusions::softened() const {
  constexpr double alike = 3;
  const Graph graph = L_.graph();
  std::vector<double> toSoft(graph.numRows);
  for (int node = 0; node < graph.numRows; ++node) {
    for (std::size_t k = graph.start[node]; k < graph.start[node + 1]; ++k) {
      if (const double factor = softening_[graph.column[k]]; factor > softening_[node])
        toSoft[node] = std::max(toSoft[node], factor * L_.sizeOfBlock(k));
    }
  }
  toSoft = L_.where.halo->withGhosts(std::move(toSoft));
  return L_.scaled(softening_, factorsOfBlocks([&](int node, int other, double size) {
                     const bool stays = size < alike * std::max(toSoft[node], toSoft[other]);
                     return stays ? 1 : std::max(softening_[node], softening_[other]);
                   }));
}

DilationEnergy Inclusions::alone() const {
  std::vector<double> kept = softening_;
  std::replace(kept.begin(), kept.end(), 1.0, 0.0);
  return L_.scaled(kept, factorsOfBlocks([&](int node, int other, double /*size*/) {
                     return pieces_.at(other) == pieces_.of[node] ? kept[node] : 0;
                   }));
}

}  // namespace Bathmos::Details
