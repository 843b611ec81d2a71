#include <Bathmos_MinimumDegree.hpp>

#include <Bathmos_Errors.hpp>

#include <trilinos_amd.h>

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

}  // namespace Bathmos::Details
