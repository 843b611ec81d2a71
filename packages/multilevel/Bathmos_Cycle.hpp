#pragma once

#include <Bathmos_Method.hpp>
#include <Bathmos_MultilevelOptions.hpp>
#include <Bathmos_Prolongator.hpp>

namespace Bathmos::Details {

/// The levels on the present ranks, and what solves below them. All but the getters is collective.
template <class Scalar, class Device>
class Cycle {
 public:
  using Matrix = ProfiledMatrix<Scalar, Device>;
  using Solver = std::unique_ptr<Method<Scalar, Device>>;

  virtual ~Cycle() = default;

  /// Appends a level, and the prolongator from it to the one before, if there is one. Without a
  /// smoother it has the stair sweeps. If `twice`, each visit of the level before makes two of it.
  virtual void add(const Matrix& A, const Prolongator* P, Solver smoother, bool twice) = 0;

  /// Appends the last level, which has a solver in place of a smoother.
  virtual void close(const Matrix& A, const Prolongator* P, Solver solver) = 0;

  virtual void apply(const Array<const Scalar, Device>& b, const Array<Scalar, Device>& x,
                     bool transpose) const = 0;
  virtual std::size_t bytes() const = 0;
};

/// A cycle for levels of which A is the first.
template <class Scalar, class Device>
std::unique_ptr<Cycle<Scalar, Device>> makeCycle(const ProfiledMatrix<Scalar, Device>& A,
                                                 Storage storage);

}  // namespace Bathmos::Details
