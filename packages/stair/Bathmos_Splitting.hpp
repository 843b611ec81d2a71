#pragma once

#include <Bathmos_BlockSolver.hpp>
#include <Bathmos_LocalMatrix.hpp>
#include <Bathmos_StairOptions.hpp>
#include <Bathmos_StairPhases.hpp>

#include <memory>

namespace Bathmos::Details {

/// A stair splitting: the step x -> x + G (b - A x), on vectors in an order of its own choosing.
template <class Scalar, class Device>
class Splitting {
 public:
  using Vector = Array<Scalar, Device>;
  using ConstVector = Array<const Scalar, Device>;

  /// The entries of a vector that a step reads and writes.
  struct Extent {
    Range owned;
    Range held;  ///< the owned entries and the ghosts; it ends where the vectors do
  };

  virtual ~Splitting() = default;

  /// Takes new values, and tells whether all pivots are positive on all ranks.
  virtual bool factor(const LocalMatrix<Scalar, Device>& A, bool symmetric) = 0;

  /// The values that it last took, to rounding, on the graph that they came on.
  virtual ConstVector valuesOn(const SparseRows<Scalar, Device>& graph) const = 0;

  virtual void toOwnOrder(const ConstVector& x, const Vector& own) const = 0;
  virtual void fromOwnOrder(const ConstVector& own, const Vector& x) const = 0;

  /// z = x + G (scale b - A x). Without x, it is taken to be zero.
  virtual void step(StairForm form, Scalar scale, const ConstVector& b, const Vector* x,
                    const Vector& z) const = 0;

  /// Fills in the entries that steps leave out, for an x that is a combination of results of step()
  /// whose weights sum to `scale`.
  virtual void complete(StairForm form, Scalar scale, const ConstVector& b,
                        const Vector& x) const = 0;

  virtual Extent extent(StairForm form) const = 0;

  /// Whether E is not empty, on some rank.
  virtual bool couplesWithinPhases() const = 0;

  virtual std::size_t bytes() const = 0;
};

/// The splitting that solves with band factors. Collective.
/// Unless it is `coupled`, it keeps the blocks alone.
template <class Scalar, class Device>
std::unique_ptr<Splitting<Scalar, Device>> makeBandSplitting(const LocalMatrix<Scalar, Device>& A,
                                                             const StairPhases& phases,
                                                             StairType type, bool coupled);

}  // namespace Bathmos::Details
