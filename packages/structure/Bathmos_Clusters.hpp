#pragma once

#include <Bathmos_Partition.hpp>
#include <Bathmos_RowSizes.hpp>

namespace Bathmos::Details {

/// Groups of rows that are coupled more strongly within than to the rest. For the vector v that is
/// 1 on a group and 0 elsewhere, A v may be tiny, so that no residual shows an error along it.
struct Clusters : Partition {
  using Partition::Partition;

  std::vector<double> rows;
  std::vector<double> energy;  ///< |v^T A v|, and infinity for a part that floats
  std::vector<double> noise;   ///< what rounding leaves in v^T A x, for entries of x near 1
  /// The mean coupling to softer rows, for a cluster that may bend or turn at no cost of its own,
  /// as a stiff part of a solid. Otherwise it is infinity.
  std::vector<double> softness;
  bool anySoft = false;  ///< on any rank
};

/// Whether the constant on an uncoupled part is a null vector.
enum class Floats : char {
  no,
  exactly,
  blurred  ///< but for rounding to single precision, or to six digits or more
};

/// What rounding to six digits leaves of a sum, as a share of its terms.
inline constexpr double mostBlur = 5e-6;

/// How a matrix hangs together. Stored zeros are no couplings.
struct Cohesion {
  const Clusters& parts() const { return levels.back(); }
  bool floats(int part) const { return right[part] != Floats::no || left[part] != Floats::no; }
  /// Its rows and its columns sum to zero, but not both exactly.
  bool isBlurred(int part) const {
    return std::min(right[part], left[part]) != Floats::no &&
           std::max(right[part], left[part]) == Floats::blurred;
  }

  /// Each joins clusters of the one before across weaker couplings. The last has the uncoupled
  /// parts.
  std::vector<Clusters> levels;
  std::vector<Floats> right;  ///< the rows of each part sum to zero
  std::vector<Floats> left;   ///< its columns do

  // These hold for all ranks.
  bool symmetric = true;
  bool anyFloats = false;
  bool anyBlurred = false;
  bool anyCoupledFloats = false;  ///< and is not just an empty row
  /// The least energy of a cluster, as a share of the sizes of its rows. It bounds the least
  /// eigenvalue of the equilibrated matrix from above.
  double looseness = HUGE_VAL;
};

/// Collective.
template <class Scalar>
Cohesion cohesionOf(const HostRows<Scalar>& rows, const Distribution& where, const RowSizes& sizes,
                    bool symmetric);

}  // namespace Bathmos::Details
