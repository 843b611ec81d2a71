#include <Bathmos_NodeCouplings.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_NodeBlocks.hpp>
#include <Bathmos_PivotBlock.hpp>
#include <Bathmos_SparseAccumulator.hpp>
#include <Bathmos_Strength.hpp>

namespace Bathmos::Details {
namespace {

/// |det A_ii|^(1/s) A_ii^{-1} / s
template <class Scalar>
class ScaledInverse {
 public:
  explicit ScaledInverse(int size)
      : size_(size), inverter_(size), block_(size * size), inverse_(size * size) {}

  /// All zeros if the node's block is singular.
  const std::vector<Scalar>& of(const HostRows<Scalar>& A, const NodeTable& nodes, int node) {
    std::fill(block_.begin(), block_.end(), 0);
    for (int c = 0; c < size_; ++c) {
      const int row = nodes.rows[node * size_ + c];
      if (row < 0) block_[c * size_ + c] = 1;
      if (row < 0) continue;
      A.forEachEntry(row, [&](int column, Scalar value) {
        if (nodes.of[column].node == node) block_[nodes.of[column].component * size_ + c] += value;
      });
    }
    const bool regular = inverter_.invert(BlockShape<Scalar, 0, true>{size_}, block_.data(),
                                          block_.data(), size_, inverse_.data()) < 0;
    const double scale = std::pow(std::abs(inverter_.determinant()), 1.0 / size_) / size_;
    for (Scalar& entry : inverse_) entry = regular ? static_cast<Scalar>(scale * entry) : 0;
    return inverse_;
  }

 private:
  int size_;
  BlockInverter<Scalar> inverter_;
  std::vector<Scalar> block_;
  std::vector<Scalar> inverse_;
};

}  // namespace

template <class Scalar>
SparseMatrix<Scalar> couplingsOfNodes(const HostRows<Scalar>& A, const NodeTable& nodes) {
  const auto build = [&](const RowSupply& supply, SparseMatrix<Scalar>& part) {
    SparseAccumulator<Scalar> sums(nodes.columns.size());
    ScaledInverse<Scalar> inverses(nodes.size);
    for (const int node : supply) {
      const std::vector<Scalar>& inverse = inverses.of(A, nodes, node);
      nodes.forEachRow(node, [&](int component, int row) {
        const Scalar* const weights = &inverse[component * nodes.size];
        int other = node;
        Scalar sum = 0;
        A.forEachEntry(row, [&](int column, Scalar value) {
          const auto [next, c] = nodes.of[column];
          if (next != other) sums.add(std::exchange(other, next), std::exchange(sum, 0));
          sum += weights[c] * value;
        });
        sums.add(other, sum);
      });
      sums.closeRowOf(part);
    }
  };
  return rowsOnThreads<Scalar>("Bathmos::couplings of nodes", nodes.count(), nodes.columns.size(),
                               A.start(A.numRows) / nodes.size, build);
}

template <class Scalar>
OwnCouplings::OwnCouplings(const HostRows<Scalar>& A, const NodeLabels& nodes,
                           const Distribution& where, const RowSizes& sizes) {
  constexpr double negligible = 1e-6;
  constexpr int everyFewRows = 6;
  enum { count, logarithms, outweighing, skews, pairs, opposedPairs, numSums };
  const auto ofGhosts = where.halo->atGhosts<int>([&](int row) { return nodes.of[row].component; });
  const std::vector<int> sample = sampleOfRows(graphOf(A));
  std::vector<double> sums(std::size_t{numSums} * nodes.size);
  for (int k = 0; k < sizeOf(sample); k += std::clamp(sizeOf(sample) / 100, 1, everyFewRows)) {
    const int row = sample[k];
    const int component = nodes.of[row].component;
    const double diagonal = sizes.diagonal[row];
    double* const own = &sums[std::size_t{numSums} * component];
    double sum = 0;
    double size = 0;
    double difference = 0;
    double both = std::numeric_limits<double>::min();
    A.forEachEntry(row, [&](int column, double value) {
      const int ghost = column - A.numRows;
      if (component != (ghost < 0 ? nodes.of[column].component : ofGhosts[ghost])) return;
      sum += value;
      size += std::abs(value);
      if (column == row || ghost >= 0 || sizes.others[column] == 0) return;
      const double mirror = entryAt(A, column, row);
      difference += std::abs(value - mirror);
      both += std::abs(value) + std::abs(mirror);
      own[pairs] += 1;
      own[opposedPairs] += value / diagonal * mirror / sizes.diagonal[column] < -negligible ? 1 : 0;
    });
    if (diagonal == 0 || size == std::abs(diagonal)) continue;
    own[count] += 1;
    own[logarithms] += std::log(std::max(sum / diagonal, negligible));
    own[outweighing] += size > wildJacobiBound * std::abs(diagonal) ? 1 : 0;
    own[skews] += difference / both;
  }
  sumOverRanks(*where.comm, sums);
  for (int c = 0; c < nodes.size; ++c) {
    const double* const own = &sums[std::size_t{numSums} * c];
    if (own[count] == 0) continue;
    leastSum = std::min(leastSum, std::exp(own[logarithms] / own[count]));
    wild = std::max(wild, own[outweighing] / own[count]);
    skew = std::min(skew, own[skews] / own[count]);
    opposed = std::max(opposed, own[opposedPairs] / std::max(own[pairs], 1.0));
  }
}

#define BATHMOS_INSTANTIATE(Scalar)                                               \
  template OwnCouplings::OwnCouplings(const HostRows<Scalar>&, const NodeLabels&, \
                                      const Distribution&, const RowSizes&);      \
  template SparseMatrix<Scalar> couplingsOfNodes(const HostRows<Scalar>&, const NodeTable&);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
