#include <Bathmos_Reduction.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_NodeBlocks.hpp>
#include <Bathmos_PivotBlock.hpp>
#include <Bathmos_SparseAccumulator.hpp>
#include <Bathmos_TwoLevel.hpp>

namespace Bathmos::Details {
namespace {

/// For each column, a sum of its entries for each component of the rows.
class ColumnSums {
 public:
  /// Over the rows of the column's own node, or over all.
  template <class Scalar>
  ColumnSums(const HostRows<Scalar>& A, const Halo& halo, const NodeTable& nodes, bool overAll)
      : sums_(nodes.size) {
    for (auto& sums : sums_) sums = longVector<double>(A.numColumns);
    for (int row = 0; row < A.numRows; ++row) {
      const NodeTable::Place own = nodes.of[row];
      double* const sums = sums_[own.component].data();
      A.forEachEntry(row, [&](int column, double value) {
        if (overAll || nodes.of[column].node == own.node) sums[column] += value;
      });
    }
    for (auto& sums : sums_) halo.addToOwners(sums);
  }

  double operator()(int component, int column) const { return sums_[component][column]; }

 private:
  std::vector<std::vector<double>> sums_;
};

/// Whether the fluxes cancel in the sums of most columns of the second field. Collective.
template <class Matrix>
bool conserves(const Matrix& A, const Field& second, const NodeTable& nodes,
               const ColumnSums& sums) {
  constexpr double cancelled = 0.01;
  constexpr double most = 0.7;
  double excess = 0;
  for (const int row : second.rows) {
    const double sum = sums(nodes.of[row].component, row);
    excess +=
        (std::abs(sum) < cancelled * std::abs(A.profile.sizes().diagonal[row]) ? 1 : 0) - most;
  }
  return sumOverRanks(*A.comm, excess) > 0;
}

/// A node whose F_0 is singular keeps its own equations of the second field.
template <class Scalar>
SparseMatrix<Scalar> restrictionOf(const Field& second, const NodeTable& nodes,
                                   const ColumnSums& block, int numRows) {
  const int size = nodes.size;
  const auto build = [&](const RowSupply& supply, SparseMatrix<Scalar>& R) {
    BlockInverter<double> inverter(size);
    std::vector<int> first(size);  // the node's rows in the first field, and otherwise -1
    std::vector<double> F(size * size);
    std::vector<double> inverse(size * size);
    for (const int k : supply) {
      const auto [node, own] = nodes.of[second.rows[k]];
      for (int c = 0; c < size; ++c) {
        const int row = nodes.rows[node * size + c];
        first[c] = row >= 0 && second.columnOf[row] < 0 ? row : -1;
      }
      for (int j = 0; j < size; ++j) {
        for (int i = 0; i < size; ++i)
          F[j * size + i] = std::min(first[i], first[j]) >= 0 ? block(i, first[j]) : i == j ? 1 : 0;
      }
      const bool isRegular = inverter.invert(BlockShape<double, 0, true>{size}, F.data(), F.data(),
                                             size, inverse.data()) < 0;
      R.add(second.rows[k], 1);
      for (int j = 0; j < size && isRegular; ++j) {
        double weight = 0;
        for (int i = 0; i < size; ++i)
          weight -= first[i] < 0 ? 0 : block(own, first[i]) * inverse[j * size + i];
        if (weight != 0) R.add(first[j], static_cast<Scalar>(weight));
      }
      R.closeRow();
    }
  };
  return rowsOnThreads<Scalar>("Bathmos::restriction to a field", second.size(), numRows,
                               std::size_t{1} * size * second.size(), build);
}

}  // namespace

template <class Scalar, class Device>
OwnedOperator<Scalar, Device> reduction(const ProfiledMatrix<Scalar, Device>& A,
                                        const Field& second, Hints ofSecond, const NodeTable& nodes,
                                        std::optional<SchurKind>& kind,
                                        const Operator<Scalar, Device>& S,
                                        KeptSolver<Scalar, Device>& solver) {
  ColumnSums sums(A.hostRows, *A.halo, nodes, kind != SchurKind::nodeBlocks);
  if (!kind) {
    kind = conserves(A, second, nodes, sums) ? SchurKind::columnSums : SchurKind::nodeBlocks;
    if (kind == SchurKind::nodeBlocks) sums = ColumnSums(A.hostRows, *A.halo, nodes, false);
  }
  const SparseMatrix<Scalar> R = restrictionOf<Scalar>(second, nodes, sums, A.numRows());

  const SparseMatrix<Scalar> kept = entriesWhere(
      A.hostRows, [&](int /*row*/, int column) { return second.columnOf[column] >= 0; });
  SparseMatrix<Scalar> reduced = sparseProduct(R, kept);
  for (int& column : reduced.column) column = second.columnOf[column];
  solver.factor({localMatrixOf<Device>(std::move(reduced), second.where), std::move(ofSecond),
                 A.needs.ofBlock()});

  SparseMatrix<Scalar> P(second.size());
  for (int row = 0; row < A.numRows(); P.closeRow(), ++row) {
    if (second.columnOf[row] >= 0) P.add(second.columnOf[row], 1);
  }
  const auto noGhosts = std::make_shared<const Halo>(A.comm, std::vector<Address>());
  return std::make_unique<TwoLevel<Scalar, Device>>(S, Transfer<Scalar, Device>(P, noGhosts, &R),
                                                    solver,
                                                    SparseOperator<Scalar, Device>(kept, A.halo));
}

#define BATHMOS_INSTANTIATE(Scalar, Device)                                         \
  template OwnedOperator<Scalar, Device> reduction(                                 \
      const ProfiledMatrix<Scalar, Device>&, const Field&, Hints, const NodeTable&, \
      std::optional<SchurKind>&, const Operator<Scalar, Device>&, KeptSolver<Scalar, Device>&);
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
