#include <Bathmos_LowestOrder.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_RowTraffic.hpp>
#include <Bathmos_Strength.hpp>

namespace Bathmos::Details {
namespace {

/// 1 for each row whose columns are not all among those of an earlier or a longer neighbour.
template <class Scalar>
std::vector<double> leadersOf(const HostRows<Scalar>& A, const Distribution& where) {
  Columns columns = columnsOf(where, A.numRows);
  const SparseMatrix<Scalar> ghosts = fetchRows(where.comm, *where.halo, A, columns);
  const auto columnsOfRow = [&](int row) {
    return row < A.numRows ? graphOf(A).neighbours(row)
                           : ghosts.graph().neighbours(row - A.numRows);
  };
  std::vector<std::tuple<std::ptrdiff_t, long long, int>> order;
  order.reserve(A.numColumns);
  for (int row = 0; row < A.numColumns; ++row)
    order.emplace_back(columnsOfRow(row).begin() - columnsOfRow(row).end(), where.globalIndex(row),
                       row);
  std::sort(order.begin(), order.end());

  enum State : char { open, leads, follows };
  std::vector<State> states(A.numColumns, open);
  std::vector<int> reachedBy(columns.size(), -1);
  for (const auto& [length, index, row] : order) {
    if (states[row] == follows) continue;
    states[row] = leads;
    for (const int column : columnsOfRow(row)) reachedBy[column] = row;
    for (const int other : columnsOfRow(row)) {
      if (other >= A.numColumns || states[other] != open) continue;
      const auto its = columnsOfRow(other);
      if (std::all_of(its.begin(), its.end(),
                      [&, row = row](int column) { return reachedBy[column] == row; }))
        states[other] = follows;
    }
  }
  std::vector<double> leaders(A.numRows);
  for (int row = 0; row < A.numRows; ++row) leaders[row] = states[row] == leads ? 1 : 0;
  return leaders;
}

template <class Scalar>
bool cancels(const HostRows<Scalar>& A, int row, const std::vector<double>& x) {
  constexpr double nearly = 0.02;
  double sum = 0;
  double size = 0;
  A.forEachEntry(row, [&](int column, double value) {
    sum += value * x[column];
    size += std::abs(value * x[column]);
  });
  return std::abs(sum) < nearly * size;
}

/// A vertex on the boundary may reach no further than a neighbour. Sweeps on the rows that miss
/// it bring it near 1. The result stands for the ghosts too.
template <class Scalar>
std::vector<double> completed(const std::vector<double>& leaders, const HostRows<Scalar>& A,
                              const Halo& halo, const RowSizes& sizes) {
  constexpr int sweeps = 16;
  std::vector<double> x = halo.withGhosts(leaders);
  std::vector<int> missing;
  for (int row = 0; row < A.numRows; ++row) {
    if (x[row] == 0 && !cancels(A, row, x)) missing.push_back(row);
  }
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    for (const int row : missing) {
      double sum = 0;
      A.forEachEntry(row, [&](int column, double value) { sum += value * x[column]; });
      x[row] -= sum / sizes.diagonal[row];
    }
    x.resize(A.numRows);
    x = halo.withGhosts(std::move(x));
  }
  for (double& entry : x) entry = std::abs(entry - 1) < 0.4 ? 1 : 0;
  return x;
}

}  // namespace

template <class Scalar>
std::optional<FieldLabels> findHigherOrders(const HostRows<Scalar>& A, const Distribution& where,
                                            const RowSizes& sizes) {
  constexpr double mostLeaders = 0.6;
  constexpr double most = 0.6;
  std::vector<double> constant = leadersOf(A, where);
  const double leaders =
      sumOverRanks(*where.comm, std::accumulate(constant.begin(), constant.end(), 0.0));
  if (leaders > mostLeaders * static_cast<double>(where.globalRows)) return std::nullopt;

  constant = completed(constant, A, *where.halo, sizes);
  double excess = 0;
  for (const int row : sampleOfRows(graphOf(A))) {
    excess += (cancels(A, row, constant) ? 1 : 0) - most;
  }
  if (sumOverRanks(*where.comm, excess) <= 0) return std::nullopt;
  FieldLabels labels(A.numRows);
  for (int row = 0; row < A.numRows; ++row) labels[row] = constant[row] == 0 ? 1 : 0;
  return labels;
}

#define BATHMOS_INSTANTIATE(Scalar)                                             \
  template std::optional<FieldLabels> findHigherOrders(const HostRows<Scalar>&, \
                                                       const Distribution&, const RowSizes&);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
