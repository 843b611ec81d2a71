#include <Bathmos_Dissection.hpp>

#include <Bathmos_Mail.hpp>

#ifdef BATHMOS_HAS_METIS
#include <metis.h>
#endif

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdlib>
#include <numeric>

namespace Bathmos::Details {

Supervariables::Supervariables(const Graph& graph, const Distribution& where) {
  for (int row = 0; row < graph.numRows; ++row) {
    const auto own = graph.neighbours(row);
    const auto before = graph.neighbours(std::max(0, row - 1));
    if (row == 0 || !std::equal(own.begin(), own.end(), before.begin(), before.end()))
      starts.push_back(row);
  }
  total = sumOverRanks(*where.comm, 1LL * sizeOf(starts));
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

#ifdef BATHMOS_HAS_METIS
namespace {

using Edge = std::array<int, 2>;

std::vector<Edge> edgesOnRoot(const Graph& graph, const Distribution& where,
                              const Supervariables& runs) {
  const int count = sizeOf(runs.starts) - 1;
  const auto first = static_cast<int>(sumOverLowerRanks(*where.comm, count));
  std::vector<int> runOf(graph.numRows);
  for (int k = 0; k < count; ++k)
    std::fill(runOf.begin() + runs.starts[k], runOf.begin() + runs.starts[k + 1], first + k);
  runOf = where.halo->withGhosts(std::move(runOf));
  std::vector<Edge> edges;
  for (int k = 0; k < count; ++k) {
    int last = -1;
    for (const int column : graph.neighbours(runs.starts[k])) {
      if (std::exchange(last, runOf[column]) != runOf[column] && last != first + k)
        edges.push_back({first + k, last});
    }
  }
  return gatheredOnRoot(where.comm, std::move(edges));
}

/// Each edge once in either direction, as METIS requires.
struct Adjacency {
  Adjacency(const std::vector<Edge>& edges, int count) : start(count + 1), other(2 * edges.size()) {
    for (const auto& [i, j] : edges) {
      ++start[i];
      ++start[j];
    }
    std::partial_sum(start.begin(), start.end(), start.begin());
    for (const auto& [i, j] : edges) {
      other[--start[i]] = j;
      other[--start[j]] = i;
    }
    std::vector<int> seenFrom(count, -1);
    idx_t kept = 0;
    for (int i = 0; i < count; ++i) {
      for (idx_t k = std::exchange(start[i], kept); k < start[i + 1]; ++k) {
        if (std::exchange(seenFrom[other[k]], i) != i) other[kept++] = other[k];
      }
    }
    start[count] = kept;
  }

  std::vector<idx_t> start;
  std::vector<idx_t> other;
};

/// METIS seeds rand(), and replaces the handlers of two signals. The application gets its own back.
class ProcessState {
 public:
  ProcessState() {
    sigaction(SIGABRT, nullptr, &onAbort_);
    sigaction(SIGTERM, nullptr, &onTerm_);
  }
  ProcessState(const ProcessState&) = delete;
  ProcessState& operator=(const ProcessState&) = delete;
  ~ProcessState() {
    setstate(before_);
    sigaction(SIGABRT, &onAbort_, nullptr);
    sigaction(SIGTERM, &onTerm_, nullptr);
  }

 private:
  alignas(int) std::array<char, 128> own_{};
  char* before_ = initstate(1, own_.data(), own_.size());
  struct sigaction onAbort_ {};
  struct sigaction onTerm_ {};
};

}  // namespace

std::vector<int> dissectionOnRoot(const Graph& graph, const Distribution& where,
                                  const Supervariables& runs) {
  constexpr int denseRow = 200;  // in tenths of the mean length
  const std::vector<int> starts = runs.startsOnRoot(where);
  const std::vector<Edge> edges = edgesOnRoot(graph, where, runs);
  if (edges.empty() || edges.size() > std::numeric_limits<idx_t>::max() / 2) return {};
  idx_t count = sizeOf(starts) - 1;
  Adjacency adjacency(edges, count);
  std::vector<idx_t> weights(count);
  for (int k = 0; k < count; ++k) weights[k] = starts[k + 1] - starts[k];
  std::array<idx_t, METIS_NOPTIONS> options{};
  METIS_SetDefaultOptions(options.data());
  const auto isDense = [&](idx_t a, idx_t b) {
    return 10.0 * (b - a) * count > 1.0 * denseRow * adjacency.start[count];
  };
  if (std::adjacent_find(adjacency.start.begin(), adjacency.start.end(), isDense) !=
      adjacency.start.end())
    options[METIS_OPTION_PFACTOR] = denseRow;
  std::vector<idx_t> order(count);
  std::vector<idx_t> inverse(count);
  const ProcessState restored;
  if (METIS_NodeND(&count, adjacency.start.data(), adjacency.other.data(), weights.data(),
                   options.data(), order.data(), inverse.data()) != METIS_OK)
    return {};
  std::vector<int> places(where.globalRows);
  int next = 1;
  for (const idx_t k : order) {
    for (int row = starts[k]; row < starts[k + 1]; ++row) places[row - 1] = next++;
  }
  return places;
}
#else
std::vector<int> dissectionOnRoot(const Graph& /*graph*/, const Distribution& /*where*/,
                                  const Supervariables& /*runs*/) {
  return {};
}
#endif

}  // namespace Bathmos::Details
