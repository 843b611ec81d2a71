#pragma once

#include <Bathmos_BlockLayout.hpp>
#include <Bathmos_LocalMatrix.hpp>
#include <Bathmos_RowSizes.hpp>

namespace Bathmos::Details {

/// The couplings that a row's value follows: those with the opposite sign to its diagonal, not much
/// weaker than its strongest, and stronger than any of the other sign, which could cancel them.
struct StrongCouplings {
  /// Collective.
  template <class Scalar>
  StrongCouplings(const HostRows<Scalar>& rows, const Halo& halo, const RowSizes& sizes,
                  double threshold, bool mayCancel = true);

  struct Coupling {
    int column;
    float share;  ///< of the row's strongest
  };

  int numRows() const { return sizeOf(excess); }

  template <class Visit>
  void forEach(int row, const Visit& visit) const {
    for (int k = 0; k < length[row]; ++k) visit(all(start[row] + k));
  }

  /// Whether a coupling is strong beside the strongest at both its ends, as it is not across a
  /// jump.
  bool isMutual(int row, const Coupling& coupling) const {
    return coupling.share * coupling.share * strongest[row] >=
           squaredThreshold * strongest[coupling.column];
  }

  std::vector<std::size_t> start;
  std::vector<int> length;
  Array<Coupling, Kokkos::HostSpace> all;
  std::vector<double> strongest;  ///< of each row and ghost
  std::vector<float>
      excess;  ///< the sum of the row, where it has the diagonal's sign, over its strongest
  double squaredThreshold;

 private:
  template <class Scalar>
  void takeRow(const HostRows<Scalar>& rows, int row, const RowSizes& sizes, double threshold,
               bool mayCancel);
};

inline constexpr Address noAggregate{-1, -1};

/// The rows of the next level, each of which stands for some strongly coupled rows.
struct Aggregates {
  /// Collective.
  Aggregates(const StrongCouplings& strong, const Distribution& where);

  /// Each block of this rank's rows is one. Collective.
  Aggregates(const Blocks& blocks, int numRows, const Distribution& where);

  int count = 0;            ///< on this rank
  std::vector<Address> of;  ///< each row and ghost; none for a row that a sweep solves by itself
};

}  // namespace Bathmos::Details
