#include <Bathmos_Aggregates.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Regions.hpp>
#include <Bathmos_Uneven.hpp>

#include <algorithm>
#include <utility>

namespace Bathmos::Details {
namespace {

constexpr int none = -1;

/// Each row whose mutual neighbours in its thread's share are all free founds an aggregate with
/// them. Returns how many there are.
int found(const StrongCouplings& strong, Range share, std::vector<int>& of) {
  int count = 0;
  for (int row = share.begin; row < share.end; ++row) {
    if (of[row] != none) continue;
    const auto forEachMutual = [&](const auto& visit) {
      strong.forEach(row, [&](const auto& coupling) {
        if (share.contains(coupling.column) && strong.isMutual(row, coupling))
          visit(of[coupling.column]);
      });
    };
    int free = 0;
    int taken = 0;
    forEachMutual([&](int aggregate) { ++(aggregate == none ? free : taken); });
    if (free == 0 || taken > 0) continue;
    of[row] = count;
    forEachMutual([&](int& aggregate) { aggregate = count; });
    ++count;
  }
  return count;
}

/// The aggregate of the strongest neighbour that has one, where a mutual coupling goes before any
/// other.
Address aggregateToJoin(const StrongCouplings& strong, int row, const std::vector<Address>& of) {
  Address best = noAggregate;
  float strongest = 0;
  strong.forEach(row, [&](const auto& coupling) {
    const float merit = coupling.share + (strong.isMutual(row, coupling) ? 1 : 0);
    if (of[coupling.column].rank == none || merit <= strongest) return;
    best = of[coupling.column];
    strongest = merit;
  });
  return best;
}

}  // namespace

template <class Scalar>
StrongCouplings::StrongCouplings(const HostRows<Scalar>& rows, const Halo& halo,
                                 const RowSizes& sizes, double threshold, bool mayCancel)
    : start(longVector<std::size_t>(rows.numRows)),
      length(longVector<int>(rows.numRows)),
      all(allocate<Coupling, Kokkos::HostSpace>("Bathmos::strong couplings",
                                                rows.start(rows.numRows) + 1)),
      strongest(longVector<double>(rows.numRows)),
      excess(longVector<float>(rows.numRows)),
      squaredThreshold(threshold * threshold) {
  const auto take = [&](Range share) {
    std::size_t next = rows.start(share.begin);
    for (int row = share.begin; row < share.end; next += length[row++]) {
      start[row] = next;
      takeRow(rows, row, sizes, threshold, mayCancel);
    }
  };
  forEachChunk("Bathmos::strong couplings", {0, rows.numRows}, take, rowsForAThread);
  strongest = halo.withGhosts(std::move(strongest));
}

template <class Scalar>
void StrongCouplings::takeRow(const HostRows<Scalar>& rows, int row, const RowSizes& sizes,
                              double threshold, bool mayCancel) {
  constexpr double heavyDiagonal = 5;
  constexpr double heavyOpposition = 0.4;  // of the diagonal: more than obtuse elements explain
  constexpr double beyondCancelled = 1.2;
  constexpr double nearlyStrongest = 0.9;
  const double sign = std::copysign(1, sizes.diagonal[row]);
  double most = 0;
  double opposing = 0;
  double sum = 0;
  rows.forEachEntry(row, [&](int column, double value) {
    most = std::max(most, column == row ? 0 : -sign * value);
    opposing = std::max(opposing, column == row ? 0 : sign * value);
    sum += sign * value;
  });
  strongest[row] = most;
  if (!(most > 0 && heavyDiagonal * sizes.others[row] > std::abs(sizes.diagonal[row]))) return;
  const double scale = -sign / most;
  const double opposingSum = (sum - std::abs(sizes.diagonal[row]) + sizes.others[row]) / 2;
  const double own = std::min(
      std::max(threshold, mayCancel && opposingSum > heavyOpposition * std::abs(sizes.diagonal[row])
                              ? beyondCancelled * opposing / most
                              : 0),
      nearlyStrongest);
  excess[row] = static_cast<float>(std::max(0.0, sum / most));
  std::size_t next = start[row];
  rows.forEachEntry(row, [&](int column, double value) {
    all(next) = {column, static_cast<float>(scale * value)};
    next += static_cast<std::size_t>(scale * value > own) & static_cast<std::size_t>(column != row);
  });
  length[row] = static_cast<int>(next - start[row]);
}

Aggregates::Aggregates(const StrongCouplings& strong, const Distribution& where) {
  const int n = strong.numRows();
  const int rank = where.comm->getRank();
  auto local = longVector(n, none);
  const auto foundIn = [&](Range share) { return found(strong, share, local); };
  const int fewest = fewestForRegions(n, rowsForAThread, [&](int row, const auto& visit) {
    strong.forEach(row, [&](const auto& coupling) { visit(coupling.column); });
  });
  std::vector<int> first = resultsOfShares("Bathmos::found aggregates", {0, n}, foundIn, fewest);
  for (int& number : first) count += std::exchange(number, count);
  reserveLong(of, n + where.halo->numGhosts());
  for (int k = 0; k < sizeOf(first); ++k) {
    const Range share = shareOf({0, n}, k, sizeOf(first));
    for (int row = share.begin; row < share.end; ++row)
      of.push_back(local[row] == none ? noAggregate : Address{rank, first[k] + local[row]});
  }
  const std::vector<Address> founded = where.halo->withGhosts(of);
  const auto join = [&](int row) {
    if (local[row] == none) of[row] = aggregateToJoin(strong, row, founded);
  };
  forEachOnHost("Bathmos::join aggregates", {0, n}, join, rowsForAThread);
  of = where.halo->withGhosts(std::move(of));
  for (int row = 0; row < n; ++row) {
    if (of[row].rank != none || strong.length[row] == 0) continue;
    of[row] = aggregateToJoin(strong, row, of);
    if (of[row].rank == none) of[row] = {rank, count++};
  }
  of.resize(n);
  of = where.halo->withGhosts(std::move(of));
}

Aggregates::Aggregates(const Blocks& blocks, int numRows, const Distribution& where)
    : count(blocks.count()), of(numRows, noAggregate) {
  for (int block = 0; block < count; ++block) {
    for (int k = blocks.start[block]; k < blocks.start[block + 1]; ++k)
      of[blocks.rows[k]] = {where.comm->getRank(), block};
  }
  of = where.halo->withGhosts(std::move(of));
}

#define BATHMOS_INSTANTIATE(Scalar)                                                                \
  template StrongCouplings::StrongCouplings(const HostRows<Scalar>&, const Halo&, const RowSizes&, \
                                            double, bool);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
