#pragma once

#include <Bathmos_Schedule.hpp>

#include <memory>

namespace Bathmos::Details {

/// The factors L D U of a sparse matrix, by the multifrontal method of Duff and Reid. Pivots are on
/// the diagonal, and a bad one is delayed to the parent. All but the getters is collective.
class Multifrontal {
 public:
  /// Of S A S, whose entries should be of order 1, with S on the rank's rows. Returns null if the
  /// diagonal has too few good pivots, as in a singular matrix.
  template <class Scalar>
  static std::unique_ptr<Multifrontal> factor(const FrontPlan& plan, const HostRows<Scalar>& rows,
                                              const Distribution& where, std::vector<double> scales,
                                              FrontWork kind);
  virtual ~Multifrontal() = default;

  /// With A, in place, for columns of the rank's rows that follow each other.
  virtual void solve(double* columns, int numColumns, bool transpose) const = 0;

  virtual bool hasPositivePivots() const = 0;
  virtual long long numDelays() const = 0;
  virtual std::size_t bytes() const = 0;
};

}  // namespace Bathmos::Details
