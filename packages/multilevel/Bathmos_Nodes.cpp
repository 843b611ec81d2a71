#include <Bathmos_Nodes.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_SparseAccumulator.hpp>

#include <cmath>

namespace Bathmos::Details {

NodeSpace::NodeSpace(const NodeTable& given, const DenseMatrix& B, const RowSizes& sizes,
                     const Halo& halo)
    : nodes(given), numModes(blockThatHolds(B.columns())) {
  reserveExactly(modes, nodes.of.size());
  modes.resize(B.rows());
  forEachOnHost("Bathmos::modes by rows", {0, B.rows()}, [&](int row) {
    for (int m = 0; m < std::min(B.columns(), largestBlock) && sizes.others[row] > 0; ++m)
      modes[row][m] = B(row, m);
  });
  modes = halo.withGhosts(std::move(modes));
}

template <class Scalar>
SparseMatrix<Scalar> nodeMatrix(const HostRows<Scalar>& A, const NodeSpace& space) {
  const NodeTable& nodes = space.nodes;
  const int numTranslations = std::min(nodes.dimension, space.numModes);
  const auto addTerms = [&](int node, SparseAccumulator<double>& sums) {
    std::array<double, 3> held{};
    nodes.forEachRow(node, [&](int /*component*/, int row) {
      std::array<double, 3> own{};
      std::copy_n(space.modes[row].begin(), numTranslations, own.begin());
      std::array<double, 3> force{};
      A.forEachEntry(row, [&](int column, double value) {
        const Six& other = space.modes[column];
        sums.add(nodes.of[column].node,
                 value * (own[0] * other[0] + own[1] * other[1] + own[2] * other[2]));
        for (const int m : {0, 1, 2}) force[m] += value * other[m];
      });
      for (const int m : {0, 1, 2}) held[m] += own[m] * force[m];
    });
    const double least =
        *std::min_element(held.begin(), held.begin() + numTranslations,
                          [](double a, double b) { return std::abs(a) < std::abs(b); });
    sums.add(node, numTranslations * least - (held[0] + held[1] + held[2]));
  };
  return summedRows<Scalar, double>("Bathmos::matrix of nodes", nodes.count(), nodes.columns.size(),
                                    A.start(A.numRows) / nodes.size, addTerms);
}

#define BATHMOS_INSTANTIATE(Scalar) \
  template SparseMatrix<Scalar> nodeMatrix(const HostRows<Scalar>&, const NodeSpace&);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
