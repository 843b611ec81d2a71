#include <Bathmos_Nodes.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_SparseAccumulator.hpp>

#include <cmath>

namespace Bathmos::Details {

NodeTable::NodeTable(const NodeLabels& labels, const Distribution& where)
    : size(blockThatHolds(labels.size)),
      dimension(labels.isSolid() ? labels.dimension : std::min(labels.size, 3)),
      columns(*where.comm, 0) {
  const int n = sizeOf(labels.of);
  const auto byNode = [](const NodeLabel& a, const NodeLabel& b) { return a.node < b.node; };
  const bool inOrder = std::is_sorted(labels.of.begin(), labels.of.end(), byNode);
  std::unordered_map<long long, int> numbers;
  reserveLong(of, n + where.halo->numGhosts());
  int count = 0;
  for (int row = 0; row < n; ++row) {
    const auto [name, home, component] = labels.of[row];
    int node = count;
    if (row > 0 && labels.of[row - 1].node == name) {
      node = of.back().node;
    } else if (!inOrder) {
      node = numbers.try_emplace(name, count).first->second;
    }
    if (node == count || rows[node * size + component] >= 0) {
      node = count++;
      rows.resize(rows.size() + size, -1);
    }
    rows[node * size + component] = row;
    of.push_back({node, component});
  }
  columns = Columns(*where.comm, count);
  of = where.halo->withGhosts(std::move(of));
  for (int ghost = 0; ghost < where.halo->numGhosts(); ++ghost)
    of[n + ghost].node = columns.numberOf({where.halo->ghosts[ghost].rank, of[n + ghost].node});
}

Permutation nodeByNode(const NodeLabels& labels, const Teuchos::RCP<const Comm>& comm) {
  double last = 0;
  for (const NodeLabel& label : labels.of) last = std::max(last, static_cast<double>(label.home));
  const double share = (maxOverRanks(*comm, last) + 1) / comm->getSize();
  std::vector<Permutation::Ticket> tickets;
  tickets.reserve(labels.of.size());
  for (const auto [node, home, component] : labels.of)
    tickets.push_back(
        {static_cast<int>(static_cast<double>(home) / share), {home, node, component}});
  return Permutation::sorted(comm, tickets);
}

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
