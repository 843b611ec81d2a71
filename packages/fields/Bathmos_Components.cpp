#include <Bathmos_Components.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Partition.hpp>
#include <Bathmos_Permutation.hpp>

#include <numeric>

namespace Bathmos::Details {
namespace {

constexpr int mostComponents = 3;
constexpr int lone = -1;

/// For each row, the largest global index that couplings lead to, counted from 0.
std::vector<long long> lastReached(const Graph& graph, const Distribution& where) {
  const Partition parts = connectedParts(graph, where);
  const std::vector<double> last = parts.largest(
      [&](int row) { return static_cast<double>(where.globalIndex(row) - where.indexBase); });
  std::vector<long long> ofRows(graph.numRows);
  for (int row = 0; row < graph.numRows; ++row) ofRows[row] = std::llround(last[parts.of[row]]);
  return ofRows;
}

/// The connected parts of a matrix, and the place of each row in its part.
struct Components {
  /// There are none unless they are few, and of one size. Rows without couplings do not count.
  static std::optional<Components> in(const Graph& graph, const Distribution& where) {
    const Comm& comm = *where.comm;
    const std::vector<long long> last = lastReached(graph, where);
    Components found{0, 0, std::vector<int>(graph.numRows, lone),
                     std::vector<long long>(graph.numRows)};
    for (;; ++found.count) {
      double next = HUGE_VAL;
      for (int row = 0; row < graph.numRows; ++row) {
        if (found.of[row] == lone && graph.start[row + 1] - graph.start[row] > 1)
          next = std::min(next, static_cast<double>(last[row]));
      }
      next = minOverRanks(comm, next);
      if (next == HUGE_VAL) return found.count > 1 ? std::optional(std::move(found)) : std::nullopt;
      const long long own = std::count(last.begin(), last.end(), std::llround(next));
      const long long size = sumOverRanks(comm, own);
      if (found.count == mostComponents || (found.count > 0 && size != found.size))
        return std::nullopt;
      found.size = size;
      long long place = sumOverLowerRanks(comm, own);
      for (int row = 0; row < graph.numRows; ++row) {
        if (last[row] != std::llround(next)) continue;
        found.of[row] = found.count;
        found.place[row] = place++;
      }
    }
  }

  int count;
  long long size;
  std::vector<int> of;
  std::vector<long long> place;
};

/// Where the places are cut among the ranks: as the first component is, unless that is uneven.
std::vector<long long> cutsFor(const Components& components, const Comm& comm) {
  constexpr double uneven = 1.5;
  const std::vector<long long> counts =
      fromAllRanks(comm, std::count(components.of.begin(), components.of.end(), 0));
  std::vector<long long> cuts{0};
  std::partial_sum(counts.begin(), counts.end(), std::back_inserter(cuts));
  if (*std::max_element(counts.begin(), counts.end()) * comm.getSize() > uneven * components.size) {
    for (int rank = 0; rank < comm.getSize(); ++rank)
      cuts[rank] = components.size * rank / comm.getSize();
  }
  return cuts;
}

/// On each rank the components come one after the other, and the lone rows last.
Permutation sideBySide(const Components& components, const std::vector<long long>& cuts,
                       const Teuchos::RCP<const Comm>& comm) {
  const auto shareOf = [&](int rank) { return static_cast<int>(cuts[rank + 1] - cuts[rank]); };
  std::vector<Address> destinations(components.of.size());
  int nextLone = components.count * shareOf(comm->getRank());
  for (int row = 0; row < sizeOf(destinations); ++row) {
    Address& to = destinations[row];
    to = components.of[row] == lone ? Address{comm->getRank(), nextLone++}
                                    : addressAmong(cuts, components.place[row]);
    if (components.of[row] != lone) to.row += components.of[row] * shareOf(to.rank);
  }
  return {comm, std::move(destinations)};
}

/// Whether all components give the same product with one random vector.
template <class Scalar, class Device>
bool areAlike(const ProfiledMatrix<Scalar, Device>& F, const Components& components,
              const Permutation& P, int share) {
  constexpr double rounding = 1e4 * std::numeric_limits<Scalar>::epsilon();
  std::vector<double> x(F.numRows());
  for (int row = 0; row < F.numRows(); ++row) x[row] = seededUniform(components.place[row]);
  x = F.halo->withGhosts(std::move(x));
  const auto products = P.moved<std::array<double, 2>>([&](int row) {
    std::array<double, 2> sums{};
    F.hostRows.forEachEntry(row, [&](int column, double value) {
      sums[0] += value * x[column];
      sums[1] += std::abs(value);
    });
    return sums;
  });
  bool alike = true;
  for (int k = share; k < components.count * share; ++k)
    alike = alike && std::abs(products[k][0] - products[k - share][0]) <= rounding * products[k][1];
  return onEveryRank(*F.comm, alike);
}

template <class Scalar, class Device>
ProfiledMatrix<Scalar, Device> firstComponentOf(const ProfiledMatrix<Scalar, Device>& F,
                                                const Components& components,
                                                const std::vector<long long>& cuts) {
  const Field first(F, F.halo->withGhosts(components.of), 0);
  auto rows = localMatrixOf<Device>(first.blockOf(F.hostRows, first), first.where);
  std::vector<Address> destinations;
  bool stays = true;
  for (const int row : first.rows) {
    destinations.push_back(addressAmong(cuts, components.place[row]));
    stays = stays && destinations.back().rank == F.comm->getRank();
  }
  if (!onEveryRank(*F.comm, stays))
    rows = Permutation(F.comm, std::move(destinations)).ofRowsAndColumns(rows);
  return ProfiledMatrix<Scalar, Device>(rows, {}, F.needs);
}

template <class Scalar, class Device>
class Shared final : public Operator<Scalar, Device> {
  using Output = Panel<Scalar, Device>;

 public:
  Shared(const KeptSolver<Scalar, Device>& solver, const Permutation& P, int count, int share,
         const std::vector<Scalar>& inversesOfLoneRows)
      : solver_(solver),
        P_(P),
        count_(count),
        share_(share),
        inverses_(toDevice<Device>("Bathmos::inverses of lone rows", inversesOfLoneRows)),
        in_(allocate<Scalar, Device>("Bathmos::components", P.numAfter())),
        out_(allocate<Scalar, Device>("Bathmos::solved components", P.numAfter())) {}

  void apply(Panel<const Scalar, Device> X, Output Y, bool transpose) const override {
    const auto coupled = [&](const auto& v) { return Output(v.data(), share_, count_, share_); };
    const std::pair rest(count_ * share_, sizeOf(in_));
    for (int j = 0; j < X.numColumns; ++j) {
      P_.apply(X[j], in_, false);
      solver_.apply(coupled(in_), coupled(out_), transpose);
      VectorKernels<Scalar, Device>::scale(inverses_, Kokkos::subview(in_, rest),
                                           Kokkos::subview(out_, rest));
      P_.apply(out_, Y[j], true);
    }
  }

  std::size_t bytes() const override { return P_.bytes() + bytesOf(inverses_, in_, out_); }

 private:
  const KeptSolver<Scalar, Device>& solver_;
  Permutation::OfVectors<Scalar, Device> P_;
  int count_;
  int share_;
  Array<Scalar, Device> inverses_;
  Array<Scalar, Device> in_;
  Array<Scalar, Device> out_;
};

}  // namespace

template <class Scalar, class Device>
FirstInverse<Scalar, Device> inverseOfFirstField(const ProfiledMatrix<Scalar, Device>& F,
                                                 KeptSolver<Scalar, Device>& solver) {
  const RowSizes& sizes = F.profile.sizes();
  if (const auto components = sizes.anyZeroDiagonal || F.hints.fields || F.hints.edges
                                  ? std::nullopt
                                  : Components::in(F.graph(), F)) {
    const std::vector<long long> cuts = cutsFor(*components, *F.comm);
    const auto share = static_cast<int>(cuts[F.comm->getRank() + 1] - cuts[F.comm->getRank()]);
    const Permutation P = sideBySide(*components, cuts, F.comm);
    if (areAlike(F, *components, P, share)) {
      solver.factor(firstComponentOf(F, *components, cuts));
      std::vector<Scalar> inverses;
      for (int row = 0; row < F.numRows(); ++row) {
        if (components->of[row] == lone) inverses.push_back(1 / sizes.diagonal[row]);
      }
      return {
          std::make_unique<Shared<Scalar, Device>>(solver, P, components->count, share, inverses),
          components->count};
    }
  }
  solver.factor(F);
  return {};
}

#define BATHMOS_INSTANTIATE(Scalar, Device)                                                        \
  template FirstInverse<Scalar, Device> inverseOfFirstField(const ProfiledMatrix<Scalar, Device>&, \
                                                            KeptSolver<Scalar, Device>&);
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
