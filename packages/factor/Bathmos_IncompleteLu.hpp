#pragma once

#include <Bathmos_FillPattern.hpp>
#include <Bathmos_PivotReport.hpp>
#include <Bathmos_SparseFactors.hpp>

#include <vector>

namespace Bathmos::Details {

/// ILU(k) of diagonal blocks of consecutive rows. It is computed on the host.
template <class Scalar, class Device>
class IncompleteLu {
 public:
  /// Finds the pattern: the entries of each block whose level of fill is at most that block's.
  /// `blockStart` holds the first row of each block, and one more.
  IncompleteLu(const Graph& graph, const std::vector<int>& blockStart,
               const std::vector<int>& levels);

  /// Entries of `rows` outside the pattern are ignored. `relax` times the fill that a row discards
  /// goes to its diagonal. If `symmetric`, places without a mirror image stay empty: one-sided
  /// stored zeros make those.
  PivotReport factor(const HostRows<Scalar>& rows, bool symmetric, double relax = 0);

  /// Multiplies what a solve gives in each block by a number, until the next factor().
  void scaleInverse(const std::vector<int>& blockStart, const std::vector<double>& scales);

  const SparseFactors<Scalar, Device>& factors() const { return factors_; }
  std::size_t bytes() const { return factors_.bytes(); }

 private:
  /// A triangle on the host. On a CPU the factors are these same arrays.
  struct Triangle {
    Array<const std::uint32_t, Kokkos::HostSpace> start;
    Array<const int, Kokkos::HostSpace> column;
    Array<Scalar, Kokkos::HostSpace> value;

    Graph::Neighbours columnsOf(int row) const {
      return {column.data() + start(row), column.data() + start(row + 1)};
    }
  };

  void eliminate(int i, Scalar* const* entryAt) const;
  void publish();

  Triangle lower_;
  Triangle upper_;
  bool mirrored_ = false;  ///< the patterns of the two are each other's transposes
  Array<Scalar, Kokkos::HostSpace> inversePivots_;
  SparseFactors<Scalar, Device> factors_;
};

}  // namespace Bathmos::Details
