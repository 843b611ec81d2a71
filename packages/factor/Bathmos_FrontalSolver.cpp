#include <Bathmos_FrontalSolver.hpp>

#include <Bathmos_Aggregation.hpp>
#include <Bathmos_Errors.hpp>
#include <Bathmos_Memory.hpp>
#include <Bathmos_TimeLimit.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace Bathmos::Details {
namespace {

constexpr int none = -1;

/// An edge weighs as many variables as its elements share.
template <class Scalar>
WeightedGraph graphOf(const std::vector<Element<Scalar>>& elements, int numVariables) {
  std::vector<std::array<int, 2>> holders(numVariables, {none, none});
  for (int e = 0; e < sizeOf(elements); ++e) {
    for (const int variable : elements[e].variables)
      holders[variable][holders[variable][0] == none ? 0 : 1] = e;
  }
  WeightedGraph graph;
  Blocks singles;
  for (int e = 0; e < sizeOf(elements); ++e) {
    for (const int variable : elements[e].variables) {
      const int other = holders[variable][holders[variable][0] == e ? 1 : 0];
      if (other != none) graph.edges.push_back({other, 1});
    }
    graph.closeNode(1);
    singles.rows.push_back(e);
    singles.close();
  }
  return graph.contracted(singles);
}

/// The pairs of each round, and the entries of the fronts that they will make.
struct MergePlan {
  template <class Scalar>
  MergePlan(const std::vector<Element<Scalar>>& elements, int numVariables, bool symmetric) {
    std::vector<double> orders;
    orders.reserve(elements.size());
    for (const Element<Scalar>& element : elements) orders.push_back(sizeOf(element.variables));
    for (WeightedGraph graph = graphOf(elements, numVariables); !graph.edges.empty();) {
      const Blocks& pairs = rounds.emplace_back(graph.pairUp(std::numeric_limits<int>::max()));
      std::vector<double> merged;
      for (int pair = 0; pair < pairs.count(); ++pair) {
        const int a = pairs.rows[pairs.start[pair]];
        const int b = pairs.rows[pairs.start[pair + 1] - 1];
        const double pivots = graph.weightBetween(a, b);
        const double others = a == b ? orders[a] : orders[a] + orders[b] - 2 * pivots;
        keptEntries += pivots * (pivots + (symmetric ? 1 : 2) * others);
        largestFront = std::max(largestFront, std::pow(pivots + others, 2));
        merged.push_back(others);
      }
      orders = std::move(merged);
      graph = graph.contracted(pairs);
    }
  }

  std::vector<Blocks> rounds;
  double keptEntries = 0;
  double largestFront = 0;
};

/// The four blocks of a front, into which elements are summed.
template <class Scalar>
struct FrontalMatrix {
  FrontalMatrix(int pivots, int others)
      : P(pivots, pivots), R(pivots, others), L(others, pivots), rest(others, others) {}

  void add(const Element<Scalar>& element, const std::vector<int>& place) {
    const int p = P.rows();
    std::vector<int> places;
    places.reserve(element.variables.size());
    for (const int variable : element.variables) places.push_back(place[variable]);
    for (int j = 0; j < sizeOf(places); ++j) {
      Scalar* const top = places[j] < p ? P.column(places[j]) : R.column(places[j] - p);
      Scalar* const bottom = places[j] < p ? L.column(places[j]) : rest.column(places[j] - p);
      const Scalar* const values = element.matrix.column(j);
      for (int i = 0; i < sizeOf(places); ++i)
        (places[i] < p ? top[places[i]] : bottom[places[i] - p]) += values[i];
    }
  }

  BasicDenseMatrix<Scalar> P;
  BasicDenseMatrix<Scalar> R;
  BasicDenseMatrix<Scalar> L;
  BasicDenseMatrix<Scalar> rest;
};

/// The elements are of order 1, so an inverse this large comes from pivots that are rounding
/// errors.
template <class Scalar>
bool isLostInRounding(const BasicDenseMatrix<Scalar>& inverse) {
  const auto huge = [](Scalar value) {
    return std::abs(value) > 0.02 / std::numeric_limits<Scalar>::epsilon();
  };
  return std::any_of(inverse.values().begin(), inverse.values().end(), huge);
}

template <class Scalar>
void gather(const std::vector<Scalar>& x, const std::vector<int>& indices, Scalar* values) {
  for (const int index : indices) *values++ = x[index];
}

template <class Scalar>
void scatter(const Scalar* values, const std::vector<int>& indices, std::vector<Scalar>& x) {
  for (const int index : indices) x[index] = *values++;
}

}  // namespace

template <class Scalar>
FrontalSolver<Scalar>::FrontalSolver(std::vector<Element<Scalar>> elements, int numVariables,
                                     bool symmetric)
    : symmetric_(symmetric), positiveDefinite_(symmetric) {
  const MergePlan plan(elements, numVariables, symmetric);
  requireMemory(sizeof(Scalar) * (plan.keptEntries + 3 * plan.largestFront),
                "the factors of the capacitance matrix", "use larger subdomains or a lower rank");
  std::vector<std::vector<int>> places(numShares(sizeOf(elements)),
                                       std::vector<int>(numVariables, none));
  for (const Blocks& pairs : plan.rounds)
    elements = mergeInPairs(std::move(elements), pairs, places);
  std::size_t work = 0;
  for (Front& front : fronts_) {
    front.firstWork = std::exchange(work, work + 2 * front.pivots.size() + front.others.size());
    positiveDefinite_ = positiveDefinite_ && front.isPositive;
  }
  work_.resize(work);
  for (Element<Scalar>& element : elements) {
    if (!element.variables.empty()) remainder_.push_back(std::move(element));
  }
}

/// One round. `places` has scratch space for each thread.
template <class Scalar>
std::vector<Element<Scalar>> FrontalSolver<Scalar>::mergeInPairs(
    std::vector<Element<Scalar>> elements, const Blocks& pairs,
    std::vector<std::vector<int>>& places) {
  std::vector<Element<Scalar>> merged(pairs.count());
  std::vector<int> whole;
  for (int pair = 0; pair < pairs.count(); ++pair) {
    merged[pair] = std::move(elements[pairs.rows[pairs.start[pair]]]);
    if (pairs.size(pair) == 2) whole.push_back(pair);
  }
  const Range round = rounds_.emplace_back(Range{sizeOf(fronts_), sizeOf(fronts_) + sizeOf(whole)});
  fronts_.resize(round.end);
  runShares("Bathmos::merge fronts", sizeOf(places), [&](int thread) {
    const Range share = shareOf({0, round.size()}, thread, sizeOf(places));
    for (int k = share.begin; k < share.end; ++k) {
      const int pair = whole[k];
      merged[pair] =
          merge(merged[pair], std::exchange(elements[pairs.rows[pairs.start[pair] + 1]], {}),
                places[thread], fronts_[round.begin + k]);
    }
  });
  return merged;
}

template <class Scalar>
Element<Scalar> FrontalSolver<Scalar>::merge(const Element<Scalar>& a, const Element<Scalar>& b,
                                             std::vector<int>& place, Front& front) const {
  constexpr int inFirst = -2;
  for (const int variable : a.variables) place[variable] = inFirst;
  for (const int variable : b.variables) {
    (place[variable] == inFirst ? front.pivots : front.others).push_back(variable);
    place[variable] = none;
  }
  for (const int variable : a.variables) {
    if (place[variable] == inFirst) front.others.push_back(variable);
  }
  int order = 0;
  for (const auto* variables : {&front.pivots, &front.others}) {
    for (const int variable : *variables) place[variable] = order++;
  }
  TimeLimit::enforce();

  FrontalMatrix<Scalar> F(sizeOf(front.pivots), sizeOf(front.others));
  F.add(a, place);
  F.add(b, place);
  const Definiteness found = invert(F.P, symmetric_);
  if (found == Definiteness::singular || isLostInRounding(F.P)) throw singularCapacitance();
  front.isPositive = found == Definiteness::positive;
  const BasicDenseMatrix<Scalar> solved = F.P * F.R;
  addProduct(-1, F.L, false, solved, F.rest);
  front.right = transposed(solved);
  if (!symmetric_) front.left = F.L * F.P;
  front.inverse = std::move(F.P);

  return {front.others, std::move(F.rest)};
}

template <class Scalar>
void FrontalSolver<Scalar>::eliminate(std::vector<Scalar>& x, bool transpose) const {
  for (const Range round : rounds_) {
    forEachOnHost("Bathmos::eliminate fronts", round, [&](int k) {
      const Front& front = fronts_[k];
      Scalar* const update = work_.data() + front.firstWork;
      Scalar* const pivots = update + front.others.size();
      std::fill(update, pivots, Scalar(0));
      gather(x, front.pivots, pivots);
      multipliers(front, !transpose).addProduct(-1, pivots, update);
    });
    // Two fronts may update the same variable.
    for (int k = round.begin; k < round.end; ++k) {
      const Scalar* update = work_.data() + fronts_[k].firstWork;
      for (const int variable : fronts_[k].others) x[variable] += *update++;
    }
  }
}

template <class Scalar>
void FrontalSolver<Scalar>::substitute(std::vector<Scalar>& x, bool transpose) const {
  for (auto round = rounds_.rbegin(); round != rounds_.rend(); ++round) {
    forEachOnHost("Bathmos::substitute in fronts", *round, [&](int k) {
      const Front& front = fronts_[k];
      Scalar* const solution = work_.data() + front.firstWork;
      Scalar* const pivots = solution + front.pivots.size();
      Scalar* const others = pivots + front.pivots.size();
      std::fill(solution, pivots, Scalar(0));
      gather(x, front.pivots, pivots);
      gather(x, front.others, others);
      front.inverse.addProduct(1, pivots, solution, transpose);
      multipliers(front, transpose).addProduct(-1, others, solution, true);
      scatter(solution, front.pivots, x);
    });
  }
}

template <class Scalar>
std::size_t FrontalSolver<Scalar>::bytes() const {
  std::size_t total = bytesOf(work_);
  for (const Front& front : fronts_) {
    total += bytesOf(front.pivots, front.others) + front.inverse.bytes() + front.right.bytes() +
             front.left.bytes();
  }
  return total;
}

template class FrontalSolver<float>;
template class FrontalSolver<double>;

}  // namespace Bathmos::Details
