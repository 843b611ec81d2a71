#include <Bathmos_Supervariables.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_Mail.hpp>
#include <Bathmos_Seeded.hpp>

#include <algorithm>
#include <limits>
#include <numeric>

namespace Bathmos::Details {
namespace {

/// The components of a vector may meet only through another field, as in a flow.
bool isNextComponent(const Graph& graph, int row) {
  const auto own = graph.neighbours(row);
  const auto last = graph.neighbours(row - 1);
  int shared = 0;
  return std::equal(own.begin(), own.end(), last.begin(), last.end(),
                    [&](int column, int before) {
                      shared += column == before ? 1 : 0;
                      return column == before || column == before + 1;
                    }) &&
         8 * shared >= own.end() - own.begin();
}

/// As the rows of a node do whose zeros are not stored. Unsorted rows only seem to share less.
bool overlapWidely(Graph::Neighbours a, Graph::Neighbours b) {
  constexpr double mostUnshared = 1.0 / 7;
  const auto both = static_cast<double>((a.last - a.first) + (b.last - b.first));
  auto mayDiffer = static_cast<std::ptrdiff_t>(mostUnshared * both);
  while (a.first != a.last && b.first != b.last && mayDiffer >= 0) {
    const int i = *a.first;
    const int j = *b.first;
    a.first += i <= j ? 1 : 0;
    b.first += j <= i ? 1 : 0;
    mayDiffer -= i == j ? 0 : 1;
  }
  return mayDiffer >= (a.last - a.first) + (b.last - b.first);
}

/// 0, and the sums of ever more of them.
std::vector<int> offsetsOf(std::vector<int> sizes) {
  sizes.insert(sizes.begin(), 0);
  std::partial_sum(sizes.begin(), sizes.end(), sizes.begin());
  return sizes;
}

void addReverseEdges(QuotientGraph& graph) {
  const int count = graph.count();
  std::vector<int> start(count + 1);
  for (int i = 0; i < count; ++i) {
    start[i] += graph.start[i + 1] - graph.start[i];
    for (const int j : graph.neighbours(i)) ++start[j];
  }
  std::partial_sum(start.begin(), start.end(), start.begin());
  auto other = longVector<int>(start.back());
  for (int i = 0; i < count; ++i) {
    for (const int j : graph.neighbours(i)) {
      other[--start[i]] = j;
      other[--start[j]] = i;
    }
  }
  std::vector<int> seenFrom(count, -1);
  int kept = 0;
  for (int i = 0; i < count; ++i) {
    for (int k = std::exchange(start[i], kept); k < start[i + 1]; ++k) {
      if (std::exchange(seenFrom[other[k]], i) != i) other[kept++] = other[k];
    }
  }
  start[count] = kept;
  other.resize(kept);
  graph.start = std::move(start);
  graph.other = std::move(other);
}

/// By a sum of hashes, to which an edge and its reverse add nothing.
bool hasAllReverseEdges(const QuotientGraph& graph) {
  std::uint64_t sum = 0;
  for (int i = 0; i < graph.count(); ++i) {
    for (const int j : graph.neighbours(i)) sum += i < j ? seededBits(i, j) : -seededBits(j, i);
  }
  return sum == 0;
}

}  // namespace

Supervariables::Supervariables(const Graph& graph, const Distribution& where) {
  constexpr int mostUnlike = 6;
  for (int row = 0; row < graph.numRows; ++row) {
    const bool joins =
        row > 0 && (graph.repeatsTheLast(row) ||
                    (row - starts.back() < mostUnlike &&
                     (isNextComponent(graph, row) ||
                      overlapWidely(graph.neighbours(starts.back()), graph.neighbours(row)))));
    if (!joins) starts.push_back(row);
  }
  std::vector<double> sums{1.0 * sizeOf(starts), 0};
  for (const int row : starts) sums[1] += 1.0 * (graph.start[row + 1] - graph.start[row]);
  sumOverRanks(*where.comm, sums);
  size = {sums[0], sums[1] * sums[0] / std::max(1.0, 1.0 * where.globalRows)};
  starts.push_back(graph.numRows);
}

std::vector<int> Supervariables::startsOnRoot(const Distribution& where) const {
  const auto first = static_cast<int>(sumOverLowerRanks(*where.comm, starts.back())) + 1;
  std::vector<int> own(starts.begin(), starts.end() - 1);
  for (int& start : own) start += first;
  std::vector<int> all = gatheredOnRoot(where.comm, std::move(own));
  all.push_back(static_cast<int>(where.globalRows) + 1);
  return all;
}

template <class Gather>
QuotientGraph Supervariables::gathered(const Graph& graph, const Distribution& where,
                                       const Gather& gather) const {
  const int count = sizeOf(starts) - 1;
  const auto first = static_cast<int>(sumOverLowerRanks(*where.comm, count));
  std::vector<int> runOf(graph.numRows);
  std::vector<int> weights(count);
  std::size_t mostEdges = 0;
  for (int k = 0; k < count; ++k) {
    weights[k] = starts[k + 1] - starts[k];
    std::fill_n(runOf.begin() + starts[k], weights[k], first + k);
    mostEdges += graph.start[starts[k] + 1] - graph.start[starts[k]];
  }
  runOf = where.halo->withGhosts(std::move(runOf));
  std::vector<int> degrees(count);
  std::vector<int> others;
  reserveLong(others, mostEdges);
  std::vector<int> seenFrom(static_cast<std::size_t>(size.vertices), -1);
  for (int k = 0; k < count; ++k) {
    const std::size_t before = others.size();
    seenFrom[first + k] = k;
    for (int row = starts[k]; row < starts[k + 1]; ++row) {
      if (row > starts[k] && graph.repeatsTheLast(row)) continue;
      for (const int column : graph.neighbours(row)) {
        if (std::exchange(seenFrom[runOf[column]], k) != k) others.push_back(runOf[column]);
      }
    }
    degrees[k] = static_cast<int>(others.size() - before);
  }
  constexpr long long mostForOrderings = std::numeric_limits<int>::max() / 4;
  if (sumOverRanks(*where.comm, static_cast<long long>(others.size())) > mostForOrderings)
    throw SetupError(Cause::tooLarge, "the matrix has too many entries to be ordered");
  QuotientGraph whole{offsetsOf(gather(std::move(degrees))), gather(std::move(others)),
                      offsetsOf(gather(std::move(weights)))};
  if (!hasAllReverseEdges(whole)) addReverseEdges(whole);
  return whole;
}

QuotientGraph Supervariables::graphOnRoot(const Graph& graph, const Distribution& where) const {
  return gathered(graph, where,
                  [&](std::vector<int> own) { return gatheredOnRoot(where.comm, std::move(own)); });
}

QuotientGraph Supervariables::graphOnAllRanks(const Graph& graph, const Distribution& where) const {
  return gathered(graph, where, [&](std::vector<int> own) {
    return gatheredOnAllRanks(*where.comm, std::move(own));
  });
}

}  // namespace Bathmos::Details
