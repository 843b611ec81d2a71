#pragma once

#include <Bathmos_Capacitance.hpp>
#include <Bathmos_Cut.hpp>
#include <Bathmos_CutEntries.hpp>
#include <Bathmos_GhostExchange.hpp>
#include <Bathmos_LocalMatrix.hpp>
#include <Bathmos_NeighbourExchange.hpp>

namespace Bathmos::Details {

/// theta (B - Q), where B holds the entries outside the diagonal blocks and Q is their paired
/// Correction. Its products are collective.
template <class Scalar, class Device>
class Remainder {
 public:
  using Vector = Array<Scalar, Device>;

  /// `variableOfColumn` has the variable of each column of Z.
  Remainder(const Distribution& distribution, const BlockLayout& layout, const Cut& cut,
            const std::vector<int>& variableOfColumn, const CapacitanceVariables& variables,
            double theta);

  /// y = y - theta B x. Both have room for the ghosts after the slots.
  void subtractCut(const Vector& x, const Vector& y, bool transpose) const;

  /// Adds to c the coefficients for which -theta Q x is Z c, given t = Y^T x. These are the entries
  /// of t on the other side of each border.
  void addOtherSides(const Array<const Scalar, Kokkos::HostSpace>& t, std::vector<double>& c) const;

  std::size_t bytes() const {
    return B_.bytes() + ghosts_.bytes() + bytesOf(pairs_, shared_, sent_, received_);
  }

 private:
  double theta_;
  int numSlots_;
  CutEntries<Scalar, Device> B_;
  GhostExchange<Scalar, Device> ghosts_;
  std::vector<std::pair<int, int>> pairs_;  ///< of columns that face each other on this rank
  std::vector<int> shared_;                 ///< columns that face another rank
  std::optional<NeighbourExchange> exchange_;
  mutable std::vector<double> sent_, received_;
};

}  // namespace Bathmos::Details
