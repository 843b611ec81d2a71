#include <Bathmos_MinimumDegree.hpp>

#include <Bathmos_Errors.hpp>

#include <trilinos_amd.h>
#include <trilinos_camd.h>

#include <array>
#include <limits>

namespace Bathmos::Details {

std::vector<int> minimumDegreeOrder(const Graph& graph) {
  const std::size_t numEntries = graph.start[graph.numRows];
  std::vector<int> order = firstIntegers(graph.numRows);
  if (numEntries == 0) return order;
  const std::vector<int> start(graph.start, graph.start + graph.numRows + 1);
  if (numEntries > std::numeric_limits<int>::max() ||
      trilinos_amd_order(graph.numRows, start.data(), graph.column, order.data(), nullptr,
                         nullptr) < TRILINOS_AMD_OK) {
    throw SetupError(Cause::tooLarge, "one rank's rows are too many for the AMD ordering",
                     "use more ranks");
  }
  return order;
}

/// CAMD's inner routine spares the check of the graph, and its sum with the transpose.
std::vector<int> minimumDegreeOrderWithin(const QuotientGraph& graph, int numInner) {
  const int count = graph.count();
  const int edges = sizeOf(graph.other);
  if (edges == 0) return firstIntegers(numInner);
  auto lists = longVector<int>(edges + edges / 2 + 2 * count);
  std::copy(graph.other.begin(), graph.other.end(), lists.begin());
  std::vector<int> start = graph.start;
  std::vector<int> lengths(count);
  for (int k = 0; k < count; ++k) lengths[k] = start[k + 1] - start[k];
  std::vector<int> stage(count, 1);
  std::fill_n(stage.begin(), numInner, 0);
  std::vector<int> order(count + 1);
  std::array<std::vector<int>, 7> work;
  work.fill(order);
  trilinos_camd_2(count, start.data(), lists.data(), lengths.data(), sizeOf(lists), edges,
                  work[0].data(), work[1].data(), order.data(), work[2].data(), work[3].data(),
                  work[4].data(), work[5].data(), nullptr, nullptr, stage.data(), work[6].data());
  order.resize(count);
  order.erase(std::remove_if(order.begin(), order.end(), [&](int k) { return k >= numInner; }),
              order.end());
  return order;
}

}  // namespace Bathmos::Details
