#include <Bathmos_Aggregates.hpp>

#include <Bathmos_Instantiation.hpp>

#include <algorithm>

namespace Bathmos::Details {
namespace {

constexpr int none = -1;

/// Each row whose mutual neighbours on this rank are all free founds an aggregate
/// with them.
void found(const StrongCouplings& strong, std::vector<int>& of, int& count) {
  const int n = strong.numRows();
  for (int row = 0; row < n; ++row) {
    if (of[row] != none) continue;
    int free = 0;
    int taken = 0;
    strong.forEach(row, [&](const auto& coupling) {
      if (coupling.column < n && strong.isMutual(row, coupling))
        ++(of[coupling.column] == none ? free : taken);
    });
    if (free == 0 || taken > 0) continue;
    of[row] = count;
    strong.forEach(row, [&](const auto& coupling) {
      if (coupling.column < n && strong.isMutual(row, coupling)) of[coupling.column] = count;
    });
    ++count;
  }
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
                                 const RowSizes& sizes, double threshold)
    : start(longVector<std::size_t>(rows.numRows + 1UL)),
      all(allocate<Coupling, Kokkos::HostSpace>("Bathmos::strong couplings",
                                                rows.start(rows.numRows) + 1)),
      strongest(longVector<double>(rows.numRows)),
      excess(longVector<float>(rows.numRows)),
      squaredThreshold(threshold * threshold) {
  constexpr double heavyDiagonal = 5;
  constexpr double heavyOpposition = 0.4;  // of the diagonal: more than obtuse elements explain
  constexpr double beyondCancelled = 1.2;
  constexpr double nearlyStrongest = 0.9;
  std::size_t next = 0;

  for (int row = 0; row < rows.numRows; ++row) {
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
    if (most > 0 && heavyDiagonal * sizes.others[row] > std::abs(sizes.diagonal[row])) {
      const double scale = -sign / most;
      const double opposingSum = (sum - std::abs(sizes.diagonal[row]) + sizes.others[row]) / 2;
      const double own =
          std::min(std::max(threshold, opposingSum > heavyOpposition * std::abs(sizes.diagonal[row])
                                           ? beyondCancelled * opposing / most
                                           : 0),
                   nearlyStrongest);
      excess[row] = static_cast<float>(std::max(0.0, sum / most));
      rows.forEachEntry(row, [&](int column, double value) {
        all(next) = {column, static_cast<float>(scale * value)};
        next +=
            static_cast<std::size_t>(scale * value > own) & static_cast<std::size_t>(column != row);
      });
    }
    start[row + 1] = next;
  }
  strongest = halo.withGhosts(std::move(strongest));
}

Aggregates::Aggregates(const StrongCouplings& strong, const Distribution& where) {
  const int n = strong.numRows();
  const int rank = where.comm->getRank();
  auto local = longVector(n, none);
  found(strong, local, count);
  reserveLong(of, n + where.halo->numGhosts());
  for (const int aggregate : local)
    of.push_back(aggregate == none ? noAggregate : Address{rank, aggregate});

  const std::vector<Address> founded = where.halo->withGhosts(of);
  for (int row = 0; row < n; ++row) {
    if (local[row] != none || strong.start[row] == strong.start[row + 1]) continue;
    of[row] = aggregateToJoin(strong, row, founded);
  }
  of = where.halo->withGhosts(std::move(of));
  for (int row = 0; row < n; ++row) {
    if (of[row].rank != none || strong.start[row] == strong.start[row + 1]) continue;
    of[row] = aggregateToJoin(strong, row, of);
    if (of[row].rank == none) of[row] = {rank, count++};
  }
  of.resize(n);
  of = where.halo->withGhosts(std::move(of));
}

#define BATHMOS_INSTANTIATE(Scalar)                                                                \
  template StrongCouplings::StrongCouplings(const HostRows<Scalar>&, const Halo&, const RowSizes&, \
                                            double);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
