#pragma once

#include <Bathmos_Coarsening.hpp>
#include <Bathmos_Method.hpp>
#include <Bathmos_MultilevelOptions.hpp>

namespace Bathmos::Details {

/// The levels on the present ranks, and what solves below them. All but the getters is collective.
template <class Scalar, class Device>
class Cycle {
 public:
  using Matrix = ProfiledMatrix<Scalar, Device>;
  using Solver = std::unique_ptr<Method<Scalar, Device>>;

  virtual ~Cycle() = default;

  /// Appends a level, and the way from it to the one before, if there is one. `graph` is that of
  /// the nodes, or if there are none, of the rows. Without a smoother it has the stair sweeps. If
  /// `twice`, each visit of the level before makes two of it.
  virtual void add(const Matrix& A, const NodeTable* nodes, const Graph& graph,
                   const Interpolation* P, Solver smoother, bool twice) = 0;

  /// Appends the last level, which has a solver in place of a smoother.
  virtual void close(const Matrix& A, const NodeTable* nodes, const Interpolation* P,
                     Solver solver) = 0;

  /// About the least eigenvalue of diag(A)^{-1} A, for the matrix A of the second level. The levels
  /// must be complete.
  virtual double leastEigenvalue(const Matrix& A) const = 0;

  /// From now on it is a V cycle.
  virtual void visitOnlyOnce() = 0;

  /// Lets go of what only the set-up needs, and with `once` of what refill() does.
  virtual void finish(bool once) = 0;

  /// Takes new values for a level, on the graph that it had.
  virtual void refill(int depth, const Matrix& A, const NodeTable* nodes, const Graph& graph) = 0;

  /// Has the levels below the first stand for their matrices times a factor.
  virtual void scaleCoarseLevels(double factor) = 0;

  virtual void apply(Panel<const Scalar, Device> B, Panel<Scalar, Device> X,
                     bool transpose) const = 0;
  virtual std::size_t bytes() const = 0;
};

/// A cycle for levels of which A is the first.
template <class Scalar, class Device>
std::unique_ptr<Cycle<Scalar, Device>> makeCycle(const ProfiledMatrix<Scalar, Device>& A,
                                                 Storage storage);

}  // namespace Bathmos::Details
