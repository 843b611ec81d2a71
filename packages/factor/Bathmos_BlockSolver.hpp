#pragma once

#include <Bathmos_BlockLayout.hpp>
#include <Bathmos_DeviceMemory.hpp>
#include <Bathmos_Errors.hpp>
#include <Bathmos_LocalMatrix.hpp>
#include <Bathmos_PivotReport.hpp>
#include <Bathmos_SparseFactors.hpp>

#include <Teuchos_ParameterList.hpp>

#include <memory>
#include <optional>

namespace Bathmos::Details {

enum class Precision { single, full };

/// How the blocks are factored.
struct BlockFactoring {
  std::optional<int>
      level;  ///< of ILU; without one the factors are bands, to which the rest applies
  Precision precision = Precision::full;
  double shift = 0;  ///< the share by which the diagonal is raised
};

/// Solves with the diagonal blocks D of one rank, or with an approximation of them, in slot order.
template <class Scalar, class Device>
class BlockSolver {
 public:
  using Vector = Array<Scalar, Device>;
  using ConstVector = Array<const Scalar, Device>;

  /// The blocks' bands must have been measured.
  static std::unique_ptr<BlockSolver> create(const Graph& graph, const Blocks& blocks,
                                             const BlockFactoring& how);

  virtual ~BlockSolver() = default;

  virtual PivotReport factor(const LocalMatrix<Scalar, Device>& A, bool symmetric) = 0;

  /// x = D^{-1} b in some batches. x may be b.
  virtual void solve(Range batches, const ConstVector& b, const Vector& x,
                     bool transpose) const = 0;

  virtual const DeviceLayout<Device>& layout() const = 0;
  virtual std::size_t factorBytes() const = 0;

  /// Null if the factors are bands.
  virtual const SparseFactors<Scalar, Device>* sparseFactors() const { return nullptr; }

  const BlockLayout& hostLayout() const { return hostLayout_; }
  std::size_t bytes() const {
    return factorBytes() + layout().bytes() +
           bytesOf(hostLayout_.rowOfSlot, hostLayout_.slotOfColumn);
  }

 protected:
  BlockSolver(const Graph& graph, const Blocks& blocks, int lanes)
      : hostLayout_(blocks, std::vector<int>(blocks.count()), 1, graph.numColumns - graph.numRows,
                    lanes) {}

 private:
  BlockLayout hostLayout_;
};

/// Returns the layout, if its band factors fit.
template <class Device, class Stored>
const BlockLayout& affordableOn(const BlockLayout& layout) {
  requireMemoryOn<Device>(2.0 * sizeof(Stored) * layout.numMultipliers,
                          "the exact factors of the blocks",
                          "use smaller blocks, or incomplete factors");
  return layout;  // NOLINT(bugprone-return-const-ref-from-parameter)
}

/// The number of blocks, the largest and the widest band, on all ranks.
Teuchos::ParameterList figuresOf(const Blocks& blocks, const Comm& comm);

inline SetupError zeroPivot(const Distribution& distribution, int row) {
  return {Cause::zeroPivot, distribution.rowName(row) + " has a zero pivot in its diagonal block",
          "such a matrix needs a method that pivots across all of it, such as IULBF"};
}

}  // namespace Bathmos::Details
