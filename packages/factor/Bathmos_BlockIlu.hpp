#pragma once

#include <Bathmos_Overlap.hpp>

#include <optional>

namespace Bathmos::Details {

/// Parts of a matrix, one after another, with their rows node by node.
template <class Scalar>
struct PartsOfNodes {
  int numParts() const { return sizeOf(partStart) - 1; }
  int numNodes() const { return sizeOf(rowOfPlace) / size; }

  /// Calls body(part, placeOfRow) for each part, on the host's threads. A row of another part has a
  /// lower place than the part's first, or -1.
  template <class Body>
  void forEachPart(const char* label, const Body& body) const {
    forEachShare(label, {0, numParts()}, [&](Range parts) {
      auto placeOfRow = longVector(A.numColumns(), -1);
      for (int part = parts.begin; part < parts.end; ++part) {
        for (int place = partStart[part]; place < partStart[part + 1]; ++place) {
          if (rowOfPlace[place] >= 0) placeOfRow[rowOfPlace[place]] = place;
        }
        body(part, placeOfRow);
      }
    });
  }

  Range nodesOf(int part) const { return {partStart[part] / size, partStart[part + 1] / size}; }

  const Overlap<Scalar>& A;
  int size;
  const std::vector<int>& rowOfPlace;  ///< -1 where a node lacks an unknown
  const std::vector<int>& partStart;   ///< the first place of each, and one more
};

/// ILU(k) on the blocks between nodes, with pivots within each node:
///
///     A ~ D (I + L) (I + U).
///
/// The entries of L and U are ratios of couplings to their pivots, so single precision holds them
/// in any units of the equations. It is computed on the host.
template <class Scalar, class Device>
class BlockIlu {
 public:
  /// `graph` has the blocks of the parts that are to count, and `levels` the k of each part.
  static std::unique_ptr<BlockIlu> make(const PartsOfNodes<Scalar>& parts, const Graph& graph,
                                        const std::vector<int>& levels, bool rounds);
  virtual ~BlockIlu() = default;

  /// First brings each diagonal entry up to `raise` times the row's couplings within its component.
  /// Returns the first place without a pivot, if there is one.
  virtual std::optional<int> factor(const PartsOfNodes<Scalar>& parts, double raise) = 0;

  /// Multiplies what a solve gives in each part by a number, until the next factor().
  virtual void scaleInverse(const std::vector<double>& scales) = 0;

  /// x must not be b.
  virtual void solve(const Scalar* b, Scalar* x, bool transpose) const = 0;

  virtual std::size_t bytes() const = 0;
};

}  // namespace Bathmos::Details
