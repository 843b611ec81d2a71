#pragma once

#include <Bathmos_Arrays.hpp>

namespace Bathmos::Details {

/// Products with a matrix of zeros and ones that joins nodes to aggregates. Weights may be null.
template <class Scalar, class Device>
struct AggregateKernels {
  using Indices = Array<const int, Device>;

  /// y = b + sign weights x[index] for each row whose index is not negative, and b elsewhere.
  static void addAt(const Indices& index, const Scalar* x, Scalar sign, const Scalar* weights,
                    const Scalar* b, Scalar* y) {
    const int* const from = index.data();
    forEach<Device>(
        "Bathmos::add from aggregates", {0, sizeOf(index)}, BATHMOS_LAMBDA(int row) {
          const Scalar term = from[row] < 0 ? 0 : x[from[row]];
          y[row] = b[row] + (weights == nullptr ? sign : sign * weights[row]) * term;
        });
  }

  /// The sums of weights x over each aggregate and component, minus `less` unless that is null. The
  /// nodes of aggregate k begin at firstNode[k], and each has `size` of the rows, or -1.
  static void sum(const Indices& firstNode, const Indices& rowsOfNodes, int size, const Scalar* x,
                  const Scalar* weights, const Scalar* less, const Array<Scalar, Device>& result) {
    const int* const first = firstNode.data();
    const int* const rows = rowsOfNodes.data();
    Scalar* const sums = result.data();
    forEach<Device>(
        "Bathmos::sum over aggregates", {0, sizeOf(result)}, BATHMOS_LAMBDA(int k) {
          const int aggregate = k / size;
          Scalar total = less == nullptr ? 0 : -less[k];
          for (int node = first[aggregate]; node < first[aggregate + 1]; ++node) {
            const int row = rows[node * size + k % size];
            if (row >= 0) total += weights == nullptr ? x[row] : weights[row] * x[row];
          }
          sums[k] = total;
        });
  }
};

}  // namespace Bathmos::Details
