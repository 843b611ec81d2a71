#include <Bathmos_Dissection.hpp>

#ifdef BATHMOS_HAS_METIS
#include <metis.h>
#endif

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdlib>

namespace Bathmos::Details {

#ifdef BATHMOS_HAS_METIS
namespace {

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

/// A graph in the integers of METIS.
struct MetisInput {
  explicit MetisInput(const QuotientGraph& graph)
      : count(graph.count()),
        start(graph.start.begin(), graph.start.end()),
        other(graph.other.begin(), graph.other.end()),
        weights(count) {
    for (int k = 0; k < count; ++k) weights[k] = graph.weight(k);
    METIS_SetDefaultOptions(options.data());
  }

  idx_t count;
  std::vector<idx_t> start;
  std::vector<idx_t> other;
  std::vector<idx_t> weights;
  std::array<idx_t, METIS_NOPTIONS> options{};
  ProcessState restored;
};

}  // namespace

std::vector<int> placesInDissection(const QuotientGraph& graph) {
  constexpr int denseRow = 200;  // in tenths of the mean length
  if (graph.other.empty()) return {};
  MetisInput in(graph);
  const auto isDense = [&](idx_t a, idx_t b) {
    return 10.0 * (b - a) * in.count > 1.0 * denseRow * in.start.back();
  };
  if (std::adjacent_find(in.start.begin(), in.start.end(), isDense) != in.start.end())
    in.options[METIS_OPTION_PFACTOR] = denseRow;
  std::vector<idx_t> order(in.count);
  std::vector<idx_t> inverse(in.count);
  if (METIS_NodeND(&in.count, in.start.data(), in.other.data(), in.weights.data(),
                   in.options.data(), order.data(), inverse.data()) != METIS_OK)
    return {};
  std::vector<int> places(graph.firstRow.back());
  int next = 1;
  for (const idx_t k : order) {
    for (int row = graph.firstRow[k]; row < graph.firstRow[k + 1]; ++row) places[row] = next++;
  }
  return places;
}

std::vector<int> bisection(const QuotientGraph& graph) {
  if (graph.other.empty()) return {};
  MetisInput in(graph);
  std::vector<idx_t> halves(in.count);
  idx_t size = 0;
  in.options[METIS_OPTION_UFACTOR] = 50;  // the halves differ from their mean by 5% at most
  if (METIS_ComputeVertexSeparator(&in.count, in.start.data(), in.other.data(), in.weights.data(),
                                   in.options.data(), &size, halves.data()) != METIS_OK)
    return {};
  return {halves.begin(), halves.end()};
}
#else
std::vector<int> placesInDissection(const QuotientGraph& /*graph*/) { return {}; }
std::vector<int> bisection(const QuotientGraph& /*graph*/) { return {}; }
#endif

}  // namespace Bathmos::Details
