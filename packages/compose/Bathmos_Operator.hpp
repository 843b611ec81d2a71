#pragma once

#include <Bathmos_Panel.hpp>

#include <memory>

namespace Bathmos::Details {

/// A linear map on a rank's rows. Every method is one, and so is everything that methods are made
/// of.
template <class Scalar, class Device>
class Operator {
 public:
  using Input = Panel<const Scalar, Device>;
  using Output = Panel<Scalar, Device>;

  Operator() = default;
  Operator(const Operator&) = delete;
  Operator& operator=(const Operator&) = delete;
  virtual ~Operator() = default;

  /// Y = M X, or the same with M^T. The panels do not overlap. Collective.
  virtual void apply(Input X, Output Y, bool transpose) const = 0;

  /// What it holds on this rank, without the operators that it only refers to.
  virtual std::size_t bytes() const = 0;
};

template <class Scalar, class Device>
using OwnedOperator = std::unique_ptr<const Operator<Scalar, Device>>;

}  // namespace Bathmos::Details
