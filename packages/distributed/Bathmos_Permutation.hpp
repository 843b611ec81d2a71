#pragma once

#include <Bathmos_GhostExchange.hpp>
#include <Bathmos_RowTraffic.hpp>

#include <array>

namespace Bathmos::Details {

/// Where a place falls if the ranks' shares begin at these cuts.
inline Address addressAmong(const std::vector<long long>& cuts, long long place) {
  const auto cut = std::upper_bound(cuts.begin(), cuts.end(), place) - 1;
  return {static_cast<int>(cut - cuts.begin()), static_cast<int>(place - *cut)};
}

/// A permutation P of the rows, within and across the ranks. All of it is collective.
class Permutation {
 public:
  /// From the place that each of this rank's rows goes to.
  Permutation(const Teuchos::RCP<const Comm>& comm, std::vector<Address> destinations);

  /// The rows by rising global index, dealt out so that a rank whose share began at some place
  /// begins at nextCut(place). Indices with gaps between them count in the order in which the ranks
  /// hold them. There is none if every row would stay where it is.
  static std::optional<Permutation> inOrder(const Distribution& distribution, int numRows,
                                            const std::function<long long(long long)>& nextCut);

  /// All the rows in that order, on the first rank that has any.
  static std::optional<Permutation> toOneRank(const Distribution& distribution, int numRows);

  /// Each row goes to the rank that it names, where the rows are sorted by their keys.
  struct Ticket {
    int rank;
    std::array<long long, 3> key;
  };
  static Permutation sorted(const Teuchos::RCP<const Comm>& comm,
                            const std::vector<Ticket>& tickets);

  int numBefore() const { return sizeOf(destinations_); }
  int numAfter() const { return sizeOf(source_); }

  /// For each row afterwards, valueOf(row) as its earlier rank computes it.
  template <class T, class ValueOfRow>
  std::vector<T> moved(const ValueOfRow& valueOf) const {
    const std::vector<T> arrived = halo_->atGhosts<T>(valueOf);
    std::vector<T> values;
    reserveLong(values, source_.size());
    for (const int from : source_)
      values.push_back(from < numBefore() ? valueOf(from) : arrived[from - numBefore()]);
    return values;
  }

  /// P A P^T. A row keeps its global index.
  template <class Scalar, class Device>
  LocalMatrix<Scalar, Device> ofRowsAndColumns(const LocalMatrix<Scalar, Device>& A) const {
    const std::vector<Address> addresses = A.halo->withGhosts(destinations_);
    Columns columns(*comm_, numAfter());
    SparseMatrix<Scalar> rows = ofRows(A.hostRows, addresses, columns);
    return localMatrixOf<Device>(std::move(rows),
                                 distributionOf(moved<long long>(A.globalIndex), columns, A));
  }

  /// The rows of P A, for a matrix whose column c is to be addresses[c], as `columns` numbers it.
  template <class Scalar>
  SparseMatrix<Scalar> ofRows(const HostRows<Scalar>& rows, const std::vector<Address>& addresses,
                              Columns& columns) const;

  template <class Scalar, class Device>
  class OfVectors;

 private:
  Teuchos::RCP<const Comm> comm_;
  std::vector<Address> destinations_;
  std::shared_ptr<const Halo> halo_;  ///< its ghosts are the rows that arrive
  std::vector<int> source_;           ///< of each row afterwards: an earlier row, or a ghost
};

template <class Scalar, class Device>
class Permutation::OfVectors {
 public:
  using Kernels = VectorKernels<Scalar, Device>;

  explicit OfVectors(const Permutation& P)
      : before_(P.halo_, P.numBefore()), source_(toDevice<Device>("Bathmos::sources", P.source_)) {}

  /// y = P x, or P^T x. x may be y.
  void apply(const Array<const Scalar, Device>& x, const Array<Scalar, Device>& y,
             bool transpose) const {
    if (transpose) {
      Kernels::combine(before_.owned, before_.values, {});
      Kernels::scatter(source_, x, before_.values);
      before_.exchange.addToOwners(before_.values);
      Kernels::combine(before_.owned, y, {1, before_.values});
    } else {
      before_.takeWithGhosts(x);
      Kernels::gather(source_, before_.values, y);
    }
  }

  std::size_t bytes() const { return before_.bytes() + bytesOf(source_); }

 private:
  GhostedVector<Scalar, Device> before_;
  Array<const int, Device> source_;
};

}  // namespace Bathmos::Details
